"""What stands between a robot's errands and whatever drives it."""

from typing import NamedTuple, Protocol

from warehouse.floor.berths import Berth
from warehouse.floor.grid import NOWHERE, Pose
from warehouse.robot.route import Route


class Aim(NamedTuple):
    """What the robot's errand asks of its driving."""

    goal: int = NOWHERE
    halt: int = NOWHERE
    """The robot stops on this cell if it comes by it, even if its route goes on."""
    berth: Berth | None = None
    """Where exactly it is to stand."""
    facing: int = NOWHERE
    """The neighbour to which it turns while it waits."""

    def stays(self, berth: Berth, route: Route) -> bool:
        """Whether a robot that stands at a berth is to remain there."""
        return self.berth == berth and (self.halt != NOWHERE or route.at + 1 == route.held)


class Driver(Protocol):
    """It drives only through the held cells of the route, and lets go of those behind."""

    resting: bool
    """It stands on the centre of the route's cell `at`."""
    docked: Berth | None
    """It stands at this berth's place."""
    driven: int
    """Cells, since its start."""

    @property
    def in_berth(self) -> bool:
        """It stands at a berth's place, and can drive on from there without turning back."""

    def lead(self, pose: Pose) -> float:
        """Metres to the end of the route."""

    def bend(self, lane: list[int]) -> int:
        """1 or 2 if the robot may cut to the right or the left across the last but one cell."""
