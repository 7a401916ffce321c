"""What stands between a robot's task executor and whatever drives it."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple, Protocol

from warehouse.robot.navigation.route import Route
from warehouse.site.berths import Berth
from warehouse.site.grid.floor import NOWHERE, Pose


class DriveGoal(NamedTuple):
    """Tells a driver where the task executor wants the robot to go, and whether to stop there."""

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


class Advance(Enum):
    """Names the ways in which a path grows at its end."""

    DRIVE = auto()
    """It goes on to the next reserved cell."""
    DOCK = auto()
    """It leaves the lane for the berth at which the robot is to stand, and ends there."""
    SKIP = auto()
    """It passes over the cells of a berth that the robot no longer needs."""


def walk_reserved(route: Route, number: int, aim: DriveGoal) -> Iterator[tuple[Advance, int]]:
    """Yield each way in which a path that ends on the route's cell `number` may grow, with the
    number at which it then ends.

    Every driver builds its path from this, so none leads beyond the reserved cells.
    """
    berth = aim.berth
    while True:
        cell, loop = route.cell(number), route.loop(number)
        after = number + len(loop) + bool(loop)
        if berth and berth.cell == cell and berth.cells in ((), loop):
            yield Advance.DOCK, after
            return
        if loop:
            yield Advance.SKIP, (number := after)
        elif (cell == aim.halt and not berth) or not route.holds(number + 1):
            return
        else:
            yield Advance.DRIVE, (number := number + 1)


class Driver(Protocol):
    """Moves a robot through the cells that it holds, and releases those behind it.

    The path follower and the VDA 5050 order builder implement it.
    """

    driven: int
    """Cells, since its start."""

    @property
    def resting(self) -> bool:
        """The robot stands on the centre of the route's cell `at`."""

    @property
    def docked(self) -> Berth | None:
        """The berth at whose place the robot stands, if it does."""

    @property
    def in_berth(self) -> bool:
        """It stands at a berth's place, and can drive on from there without turning back."""

    def lead(self, pose: Pose) -> float:
        """Metres to the end of the route."""

    def bend(self, lane: list[int]) -> int:
        """1 or 2 if the robot may cut to the right or the left across the last but one cell."""
