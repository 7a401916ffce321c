"""What a stepped gz-sim sends, and what is asked of whatever carries its topics."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from warehouse.robot.perception.scan import Scan
from warehouse.simulation.gazebo.channels import Channel
from warehouse.site.grid.floor import Pose


class OdometrySample(NamedTuple):
    """Holds the pose and speeds of one odometry message from gz-sim."""

    pose: Pose
    speed: float
    turn_rate: float


Touches = list[tuple[str, str]]
"""The names of collision shapes that touch, in pairs."""
Reading = OdometrySample | Scan | Touches
Listener = Callable[[Channel, str, int, Reading], None]
"""Takes a reading's channel, its robot, its stamp in nanoseconds, and the reading."""


class GazeboLink(Protocol):
    """Carries the topics in `channels` between gz-sim and a `Listener`."""

    def command(self, robot: str, speed: float, turn_rate: float) -> None:
        """Send a command to a robot's drive."""

    def run_to(self, nanoseconds: int) -> None:
        """Ask Gazebo to run until this simulated time, and then to pause."""

    def receive(self) -> bool:
        """Give the listener a reading, if one comes soon. Return whether one did."""

    def close(self) -> None:
        """Let go of Gazebo."""
