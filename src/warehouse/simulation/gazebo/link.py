"""What a stepped gz-sim sends, and what is asked of whatever carries its topics."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from warehouse.floor.grid import Pose
from warehouse.robot.scan import Scan
from warehouse.simulation.gazebo.channels import Channel


class Motion(NamedTuple):
    """The content of an odometry message."""

    pose: Pose
    speed: float
    turn_rate: float


Touches = list[tuple[str, str]]
"""The names of collision shapes that touch, in pairs."""
Reading = Motion | Scan | Touches
Listener = Callable[[Channel, str, int, Reading], None]
"""Takes a reading's channel, its robot, its stamp in nanoseconds, and the reading."""


class Link(Protocol):
    """Carries the topics in `channels` between gz-sim and a `Listener`."""

    def command(self, robot: str, speed: float, turn_rate: float) -> None:
        """Send a command to a robot's drive."""

    def run_to(self, nanoseconds: int) -> None:
        """Ask Gazebo to run until this simulated time, and then to pause."""

    def receive(self) -> bool:
        """Give the listener a reading, if one comes soon. Return whether one did."""

    def close(self) -> None:
        """Let go of Gazebo."""
