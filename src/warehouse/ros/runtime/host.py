"""Runs nodes in a process."""

import gc
import importlib
import os
from collections.abc import Sequence
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from warehouse import limits
from warehouse.ros.runtime import starting
from warehouse.ros.runtime.exchange import Exchange
from warehouse.ros.runtime.node import FleetNode
from warehouse.ros.runtime.pacing import LockstepPacer, Pacer
from warehouse.ros.runtime.processes.deadline import exit_if_stuck
from warehouse.ros.runtime.processes.signals import on_ending
from warehouse.ros.runtime.specs import NodeSpec

_YOUNG = 20_000
"""New objects between two collections. Most of a tick's objects are gone before so many gather."""


def _create_node(spec: NodeSpec, exchange: Exchange | None) -> FleetNode:
    """Nodes that share an `exchange` are a crowd, and do without services and `/rosout`."""
    module = importlib.import_module(f"warehouse.ros.nodes.{spec.kind}")
    return getattr(module, f"{spec.kind.title()}Node")(
        namespace=spec.namespace,
        parameter_overrides=[Parameter(key, value=value) for key, value in spec.parameters.items()],
        start_parameter_services=not exchange,
        enable_rosout=not exchange,
        exchange=exchange,
    )


def _executor() -> Any:
    """The events executor takes a tenth of the time a message; Humble does not have it."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()


class Host:
    """Starts ROS in a process, and spins its nodes.

    On leaving it, the nodes save and report before ROS is shut down.
    """

    def __init__(self, ros_args: Sequence[str] = ()) -> None:
        rclpy.init(args=list(ros_args), signal_handler_options=SignalHandlerOptions.NO)
        self._herald = starting.herald()
        self._executor = _executor()
        self._stopped = False
        self.nodes: list[FleetNode] = []
        self.status = 0
        """What the process is to exit with."""

    def __enter__(self) -> "Host":
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        for node in self.nodes:
            node.close()
        everyone: list[Node] = [*self.nodes, self._herald]
        with exit_if_stuck(1 if failure else self.status):
            self._executor.shutdown()
            for each in everyone:
                each.destroy_node()
            rclpy.shutdown()

    def end_with(self, status: int) -> None:
        self.status = status

    def start(self, specs: Sequence[NodeSpec]) -> None:
        exchange = Exchange() if len(specs) > limits.CROWD else None
        with starting.announcing(self._herald, specs):
            for spec in specs:
                self.nodes.append(_create_node(spec, exchange))
        gc.freeze()  # A full collection would go through all of numba, and take longer than a tick.
        gc.set_threshold(_YOUNG)
        on_ending(lambda: setattr(self, "_stopped", True))

    def spin(self) -> None:
        """Run until a signal comes, the `parent` ends, or a node raises SystemExit."""
        nodes, own = self.nodes, self.nodes[0].process
        pacer = (
            LockstepPacer(nodes, own.process, own.after.split()) if own.process else Pacer(nodes)
        )
        pollers = [node for node in nodes if type(node).poll is not FleetNode.poll]
        for node in nodes:
            self._executor.add_node(node)
        timeout = 0.02 if pollers else 0.2
        try:
            while not self._stopped and own.parent in (0, os.getppid()):
                # Coming back after each message would take a third of the time.
                self._executor.spin_until_future_complete(Future(), timeout_sec=timeout)
                for node in pollers:
                    node.poll()
                pacer.poll()
        except SystemExit as end:
            self.status = int(end.code or 0)
