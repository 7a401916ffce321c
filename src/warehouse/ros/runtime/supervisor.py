"""Starts, restarts and ends the processes of a run, on a machine with no `ros2 launch`."""

import os
import subprocess
import sys
import time

from warehouse.ros.runtime import entry
from warehouse.ros.runtime.signals import on_ending
from warehouse.ros.runtime.specs import Processes, for_child
from warehouse.waiting import explained

_RESTARTS, _FORGIVEN = 3, 600.0
"""A process that ends by itself so often in so many seconds ends the run. A kill does not count."""
_GRACE = 5.0


class Restarts:
    """Counts each process's failures, to decide whether it is started again."""

    def __init__(self) -> None:
        self._failures: dict[str, list[float]] = {}

    def allow(self, name: str, status: int) -> bool:
        """Whether to start a process again that has ended. Says which on standard error."""
        if status == 2 or name == "monitor":  # It has told the bad input, or the outcome, itself.
            return False
        now = time.monotonic()
        failures = [when for when in self._failures.get(name, ()) if now - when < _FORGIVEN]
        self._failures[name] = failures = failures + [now] * (status != -9)
        fatal = name in ("simulator", "bridge") or len(failures) >= _RESTARTS
        outcome = "the run ends" if fatal else "starting it again"
        print(f"warehouse: {name} ended with status {status}; {outcome}", file=sys.stderr)
        return not fatal


class Supervisor:
    def __init__(self, processes: Processes) -> None:
        self._described = processes
        self._running: dict[str, subprocess.Popen[bytes]] = {}
        self._restarts = Restarts()

    def __enter__(self) -> "Supervisor":
        for name in self._described:
            self._start(name)
        return self

    def _start(self, name: str) -> None:
        # The name is for `ps`. A session of its own keeps Ctrl-C from the child: we end it.
        command = [*entry.COMMAND, "-", name]
        threads = {"OPENBLAS_NUM_THREADS": "1"}
        process = self._running[name] = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=sys.__stderr__,
            env={**threads, **os.environ},
            start_new_session=True,
        )
        assert process.stdin
        with process.stdin:
            process.stdin.write(for_child(self._described[name]).encode())

    def check(self) -> None:
        """Restart what has ended, or raise SystemExit if the run cannot go on."""
        for name, process in self._running.items():
            if (status := process.poll()) is None:
                continue
            if not self._restarts.allow(name, status):
                raise SystemExit(2 if status == 2 else 1)
            self._start(name)

    def __exit__(self, *_: object) -> None:
        for process in self._running.values():
            process.terminate()
        deadline = time.monotonic() + _GRACE
        with explained("waiting for the nodes to end"):
            for process in self._running.values():
                try:
                    process.wait(max(deadline - time.monotonic(), 0))
                except subprocess.TimeoutExpired:
                    process.kill()
                    process.wait()


def supervise(processes: Processes) -> int:
    """Keep the processes running until a signal comes; return the exit status."""
    signalled: list[bool] = []
    on_ending(lambda: signalled.append(True))
    with Supervisor(processes) as supervisor:
        try:
            while not signalled:
                supervisor.check()
                time.sleep(0.1)
        except SystemExit as end:
            return int(end.code or 0)
    return 0
