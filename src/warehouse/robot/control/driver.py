"""What stands between a robot's task executor and whatever drives it."""

from collections.abc import Iterator
from enum import Enum, auto
from itertools import chain
from typing import NamedTuple, Protocol

from warehouse.robot.navigation.route import Route, RouteMove
from warehouse.site.berths import Berth
from warehouse.site.grid.floor import NOWHERE, Pose
from warehouse.site.roadmap.hops import Hop
from warehouse.site.roadmap.strides import stride_cells


class DriveGoal(NamedTuple):
    """Tells a driver where the task executor wants the robot to go, and whether to stop there."""

    goal: int = NOWHERE
    halt: int = NOWHERE
    """The robot stops on this node if it comes by it, even if its route goes on."""
    berth: Berth | None = None
    """Where exactly it is to stand."""
    facing: int = NOWHERE
    """The neighbour to which it turns while it waits."""
    hop: Hop | None = None
    """Its direct way to the berth, for which it waits where it stands."""

    def stays(self, berth: Berth, route: Route) -> bool:
        """Whether a robot that stands at a berth is to remain there."""
        if self.hop:
            return True
        return self.berth == berth and (self.halt != NOWHERE or route.at + 1 == route.held)

    def granted_hop(self, route: Route) -> int | None:
        """The number at which the hop ends, if it is the robot's next move and is held."""
        move = next(route.moves_after(route.left + route.at), None)
        is_hop = move and self.hop and move.sweep == self.hop.cells
        return move.last if move and is_hop and route.holds(move.last) else None


class Advance(Enum):
    """Names the ways in which a path grows at its end."""

    DRIVE = auto()
    """It goes on to the next node."""
    DOCK = auto()
    """It leaves the lane for the berth at which the robot is to stand, and ends there."""
    SKIP = auto()
    """It passes over the cells of a berth that the robot no longer needs."""


def walk_reserved(route: Route, number: int, aim: DriveGoal) -> Iterator[tuple[Advance, int]]:
    """Yield each way in which a path that ends on the route's cell `number` may grow, with the
    number at which it then ends.

    Every driver builds its path from this, so none leads beyond the reserved cells.
    """
    if not aim.berth and not route.holds(number + 1):
        return
    berth, node = aim.berth, route.node_at(number)
    for move in () if aim.hop else chain(route.moves_after(number), [None]):
        if berth and berth.node == node and (not berth.cells or route.covers(number, berth)):
            yield Advance.DOCK, number
            return
        if not move or not route.holds(move.last) or is_hop(route, node, move):
            return
        if move.node == node and berth and move.serves(berth):
            yield Advance.DOCK, move.last
            return
        if move.node == node:
            yield Advance.SKIP, move.last
        elif node == aim.halt and not berth:
            return
        else:
            yield Advance.DRIVE, move.last
        number, node = move.last, move.node


def is_hop(route: Route, start: int, move: RouteMove) -> bool:
    """The move leads from one node to another, but not along the line between them."""
    if not (route.roadmap.on_cells and move.sweep) or move.node == start:
        return False
    line = stride_cells(route.roadmap, start, move.node)
    return not (line and line <= {start, *move.sweep, move.node})


class Driver(Protocol):
    """Moves a robot through the cells that it holds, and releases those behind it.

    The followers of cells and of lattices implement it, and so does the VDA 5050 order builder.
    """

    driven: float
    """Cells, since its start."""

    @property
    def laid(self) -> int:
        """The number of the route's cell up to which its path is laid."""

    @property
    def resting(self) -> bool:
        """The robot stands on the route's `node`."""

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
