"""The main function of a process of nodes. It imports little, so that it takes signals at once."""

import gc
import json
import os
import sys
from pathlib import Path

from warehouse.errors import InputError
from warehouse.ros.runtime.processes.priority import never_interrupt
from warehouse.ros.runtime.processes.signals import ignore_ending, on_ending
from warehouse.ros.runtime.specs import NodeSpec
from warehouse.waiting import say

_START = f"import sys; del sys.path[0]; from {__name__} import main; sys.exit(main('host'))"
COMMAND = sys.executable, "-c", _START
"""Starts a `host`. With `-m`, a file in the current folder could be taken for a library."""


def main(kind: str) -> int:
    """Run one node. The kind `host` runs a group: it takes JSON, a file of it, or `-` for stdin."""
    on_ending(lambda: os._exit(0))  # Nothing is to be saved yet, and numba cannot be interrupted.
    specs, ros_args = [NodeSpec(kind)], sys.argv
    if kind == "host":
        source = sys.stdin.read() if sys.argv[1] == "-" else sys.argv[1]
        described = json.loads(source if source.startswith("[") else Path(source).read_text())
        specs, ros_args = [NodeSpec(**spec) for spec in described], []
    else:  # Whoever starts a host has done this.
        from warehouse.ros.security.startup import secure_node

        try:
            secure_node(ros_args)
        except InputError as error:
            say(str(error))
            return 2
    if specs[0].in_lockstep:  # Simulated time waits for all, so only the sum of the work counts.
        never_interrupt()
    from warehouse.ros.runtime.host import Host

    with Host(ros_args) as host:
        try:
            host.start(specs)
            host.spin()
        except InputError as error:
            say(str(error))
            host.end_with(2)
        ignore_ending()
    gc.freeze()  # Collecting numba's objects would be nine tenths of the time that it takes to end.
    return host.status
