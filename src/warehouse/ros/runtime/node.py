"""What all our nodes share.

A node's constructor passes its keyword arguments on to `FleetNode`, and should compile what it
needs: the built-in simulator starts its clock only after every process is ready.
"""

import time
from collections.abc import Callable
from dataclasses import fields
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar

from rclpy.node import Node

from warehouse.inputs.config import load_settings
from warehouse.ros.runtime import parameters
from warehouse.ros.runtime.exchange import Exchange
from warehouse.ros.runtime.specs import Value
from warehouse.ros.wire.ports import Outlet, listen
from warehouse.ros.wire.topics import Topic
from warehouse.settings.section import Section
from warehouse.settings.tree import Settings

_Kind = TypeVar("_Kind")
_Options = TypeVar("_Options", bound=Section)


@cache
def _settings(config: str, hardware: str, overrides: tuple[tuple[str, Value], ...]) -> Settings:
    return load_settings(config or None, hardware or None, dict(overrides))


class FleetNode(Node):
    """Gives all our nodes their settings, clock, state folder and topics."""

    def __init__(self, name: str, exchange: Exchange | None = None, **options: Any) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True, **options)
        self.exchange = exchange
        self.simulated = bool(self.get_parameter("use_sim_time").value)
        self.now: Callable[[], float] = self._ros_time if self.simulated else time.monotonic
        """Seconds for time-outs, which setting the computer's clock does not disturb. The host
        replaces it with its process's one clock."""
        self.given = parameters.take_overrides(self)
        self._shows_parameters = options.get("start_parameter_services", True)
        self.process = self.options(parameters.ProcessOptions)
        if exchange and self.process.process:
            exchange.join_simulator(self, self.process.process)
        overrides = tuple((key, value) for key, value in self.given.items() if "." in key)
        self.settings = _settings(self.process.config, self.process.hardware, overrides)
        for section in fields(self.settings) if self._shows_parameters else ():
            parameters.declare(self, getattr(self.settings, section.name), f"{section.name}.")

    def use_clock(self, now: Callable[[], float], simulated: bool) -> None:
        self.now, self.simulated = now, simulated

    def _ros_time(self) -> float:
        return self.get_clock().now().nanoseconds / 1e9

    def stamp_time(self) -> float:
        """Seconds for a message's stamp."""
        return self.now() if self.simulated else self._ros_time()

    def options(self, kind: type[_Options]) -> _Options:
        """Read and declare a group of parameters."""
        values = parameters.read_options(kind, self.given)
        if self._shows_parameters:
            parameters.declare(self, values)
        return values

    @cached_property
    def state_folder(self) -> Path | None:
        """Read and declare the parameter `state`."""
        state = self.options(parameters.StateOptions).state
        return Path(state).expanduser() if state else None

    @property
    def robot(self) -> str:
        """The name of the robot in whose namespace this node runs."""
        return self.get_namespace().strip("/")

    def outlet(self, topic: Topic[_Kind]) -> Outlet[_Kind]:
        return self.exchange.outlet(self, topic) if self.exchange else Outlet(self, topic)

    def listen(self, topic: Topic[_Kind], callback: Callable[[_Kind], object]) -> None:
        (self.exchange.listen if self.exchange else listen)(self, topic, callback)

    def tick(self, now: float) -> None:
        """Called ten times a second of the process's clock. Use it instead of a timer."""

    def poll(self) -> None:
        """Called every 20 ms of wall time, clock or no clock.

        Only for nodes that override it: the simulator paces itself here.
        """

    @property
    def busy(self) -> bool:
        """True while a thread of this node does work that simulated time should wait for."""
        return False

    def close(self) -> None:
        """Called once before the process ends."""


def robot_file(state: Path | None, robot: str, kind: str) -> Path | None:
    return state and state / f"{robot.replace('/', '.')}.{kind}.json"
