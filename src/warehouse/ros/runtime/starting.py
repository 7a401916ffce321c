"""Tells a node that is still compiling from one that has fallen silent."""

import os
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rclpy.node import Node
from rclpy.parameter import Parameter
from std_msgs.msg import String

from warehouse.ros.enclaves import DEVICES, VEHICLES, role_in_force
from warehouse.ros.runtime.specs import NodeSpec
from warehouse.ros.wire import topics
from warehouse.ros.wire.ports import Outlet, listen

_PERIOD, _MEMORY = 0.5, 4.0


def herald() -> Node:
    """A node to speak for those that are not made yet. Its name hides it from `ros2 node list`."""
    return Node(
        f"_starting_{os.getpid()}",
        enable_rosout=False,
        start_parameter_services=False,
        parameter_overrides=[Parameter("use_sim_time", value=False)],
    )


@contextmanager
def announcing(node: Node, specs: Sequence[NodeSpec]) -> Iterator[None]:
    """Repeat these nodes' full names until the block ends."""
    own = node.get_namespace().strip("/")
    names = " ".join(f"{spec.namespace or own}/{spec.kind}" for spec in specs)
    robot = specs[0].namespace or own
    if not robot and role_in_force() in (VEHICLES, DEVICES):  # Nobody waits for these adapters.
        yield
        return
    outlet, started = Outlet(node, topics.sent_by(robot, topics.STARTING)), threading.Event()

    def repeat() -> None:
        while not started.wait(_PERIOD):
            outlet.send(String(data=names))

    thread = threading.Thread(target=repeat, name="starting", daemon=True)
    thread.start()
    try:
        yield
    finally:
        started.set()
        thread.join()


class Starters:
    """Keeps the nodes that are still compiling, so that the status does not call them silent."""

    def __init__(self, node: Node) -> None:
        self._heard: dict[str, float] = {}
        listen(node, topics.STARTING, self._hear)

    def _hear(self, names: String) -> None:
        self._heard.update(dict.fromkeys(names.data.split(), time.monotonic()))

    def namespaces(self, kind: str) -> set[str]:
        """Where a node of this kind is starting. The server's namespace is empty."""
        now = time.monotonic()
        self._heard = {name: at for name, at in self._heard.items() if now - at < _MEMORY}
        return {name.rpartition("/")[0] for name in self._heard if name.endswith(f"/{kind}")}
