"""The robot's side of its lease: the cells that it holds, and those that are planned for it."""

import cmath
import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array
from warehouse.protocol import Grant
from warehouse.settings.shape import Shape
from warehouse.site.berths import Berth
from warehouse.site.grid.floor import NOWHERE, Floor, Pose
from warehouse.site.polygons import as_polygon
from warehouse.site.roadmap.roadmap import Roadmap
from warehouse.site.room import gap


@cache
def _rim(shape: Shape) -> Array:
    """Points round a robot's edge, as complex numbers."""
    if not shape.corners:
        return shape.radius * np.exp(1j * np.linspace(0, math.tau, 16, endpoint=False))
    corners = as_polygon(shape.corners)
    return np.linspace(corners, np.roll(corners, 1), 4, endpoint=False).ravel()


class RouteMove(NamedTuple):
    """Describes one move of a route: where it ends, and the cells that it takes beyond those."""

    last: int
    """The number of its last cell."""
    node: int
    sweep: tuple[int, ...] = ()

    def serves(self, berth: Berth) -> bool:
        """It ends with the berth's cells and node, so the robot may stand at that place."""
        return self.node == berth.node and self.sweep[-len(berth.cells) :] == berth.cells


class Route:
    """Keeps the cells that a robot holds, and those that traffic has planned for it beyond them.

    A cell's number is not its place on the grid, but a running index along all that the robot has
    driven since its start. The cells form moves, each of which ends with those under the robot on
    a node of its roadmap. The move to a place ends on the node from which that is approached.
    """

    def __init__(self, roadmap: Roadmap) -> None:
        self.roadmap = roadmap
        self.lease = self.first = 0
        self.cells: list[int] = []
        self.held = 0
        """How many of `cells` the robot may drive through."""
        self.at = 0
        """The place in `cells` of the last cell of the move that it has made last."""
        self.left = 0
        """The number of the first of `cells`."""
        self.heading = 0
        self.confirmed = False
        """Traffic has accepted the cells with which the lease began."""
        self._wide: dict[int, tuple[int, int]] = {}
        """For the last number of each move that is no step: its first number, and its node."""

    def restart(self, sweep: Sequence[int], node: int, heading: int) -> None:
        """Begin a lease on the cells between a standing robot and a node, on which it settles."""
        stand = self.roadmap.stand(node)
        self.left += len(self.cells)
        self.cells = [*(cell for cell in sweep if cell not in stand), *stand]
        self.held, self.at = len(self.cells), len(self.cells) - 1
        self.lease, self.first, self.heading = self.lease + 1, 0, heading
        self.confirmed, self._wide = False, {self.left + self.at: (self.left + self.held, node)}

    def continue_after(self, before: "Route") -> None:
        """Number the leases on from those of an earlier route, whose grants are then void."""
        self.lease = before.lease

    def give_back(self) -> None:
        """Begin a lease on the held cells, without those that are only planned."""
        del self.cells[self.held :]
        self._forget_planned()
        self.lease, self.first = self.lease + 1, 0

    def _forget_planned(self) -> None:
        end = self.left + self.held
        self._wide = {last: move for last, move in self._wide.items() if self.left <= last < end}

    def accept(self, grant: Grant) -> bool:
        """Take a grant for this lease, unless it is older than what the robot knows."""
        behind = self.first - grant.first
        cells = list(grant.route[behind:])
        if behind < 0 or grant.held - behind < self.held:
            return False
        if cells[: self.held] != self.cells[: self.held]:
            return False
        if self._wide:
            self._forget_planned()
        self.cells, self.held, self.heading = cells, grant.held - behind, grant.heading
        shift = self.left - self.first
        for first, last, state in zip(*(grant.moves[n::3] for n in range(3))):
            self._wide[last + shift] = first + shift, self.roadmap.node(state)
        self.confirmed = True
        return True

    def cell(self, number: int) -> int:
        return self.cells[number - self.left]

    def holds(self, number: int) -> bool:
        return number - self.left < self.held

    def node_at(self, number: int) -> int:
        """The node of the move that ends with this number."""
        return self._wide[number][1] if number in self._wide else self.cells[number - self.left]

    @property
    def node(self) -> int:
        """The one that the robot has last come to."""
        if not self._wide:
            return self.cells[self.at] if self.cells else NOWHERE
        return self.node_at(self.left + self.at)

    @property
    def end(self) -> int:
        return self.node_at(self.left + len(self.cells) - 1) if self._wide else self.cells[-1]

    @property
    def is_done(self) -> bool:
        """No move is left."""
        return self.at + 1 == len(self.cells)

    @property
    def is_settled(self) -> bool:
        """The robot has no cell but those under it on its node."""
        return self.is_done and len(self.cells) == len(self.roadmap.stand(self.node))

    def _move_to(self, last: int) -> RouteMove:
        first, node = self._wide[last]
        sweep = self.cells[max(first - self.left, 0) : last + 1 - self.left]
        return RouteMove(last, node, tuple(sweep[: -len(self.roadmap.stand(node))]))

    def moves_after(self, number: int) -> Iterator[RouteMove]:
        lasts = {first: last for last, (first, _) in self._wide.items() if last > number}
        while (number := number + 1) < self.left + len(self.cells):
            if number in lasts:
                yield self._move_to(number := lasts[number])
            else:
                yield RouteMove(number, self.cell(number))

    def lane(self) -> list[int]:
        """The nodes that are yet to be driven through, from the robot's own on."""
        steps_only = not self._wide or max(self._wide) <= self.left + self.at
        if steps_only and self.roadmap.on_cells:
            return self.cells[self.at :]
        nodes = [self.node]
        for move in self.moves_after(self.left + self.at):
            nodes += [move.node] * (move.node != nodes[-1])
        return nodes

    def leads_to(self, berth: Berth) -> bool:
        """It has the move to that place, and has not yet passed it."""
        ahead = (last for last in self._wide if last >= self.left + self.at)
        return any(self._move_to(last).serves(berth) for last in ahead)

    def covers(self, number: int, berth: Berth) -> bool:
        """The stride that ends with this number has the cells of the way to a place too."""
        return (
            self.roadmap.on_cells and number in self._wide and self._move_to(number).serves(berth)
        )

    def come_to(self, number: int) -> float:
        """Note that the robot has made the moves up to this cell. Return their length in cells."""
        driven = 0.0
        for move in self.moves_after(self.left + self.at) if number > self.left + self.at else ():
            if move.last > number:
                break
            driven += self._cells_between(self.node, move.node) if move.last in self._wide else 1
            self.at = move.last - self.left
        return driven

    def _cells_between(self, node: int, other: int) -> float:
        roadmap, floor = self.roadmap, self.roadmap.site.floor
        if roadmap.on_cells:
            return floor.apart(node, other)
        return math.dist(roadmap.pose(node)[:2], roadmap.pose(other)[:2]) / floor.cell_size

    def gap_behind(self, floor: Floor, pose: Pose) -> float:
        """Metres from the robot's centre to the first cell."""
        return gap(*floor.axes, *floor.cell(self.cells[0]), *floor.to_local(*pose[:2]))

    def is_left(self, floor: Floor, pose: Pose) -> bool:
        """The robot is in none of its cells: it was pushed or carried."""
        col, row = floor.cell_at(pose[0], pose[1])
        if 0 <= col < floor.width and row * floor.width + col in self.cells:
            return False
        cell = min(max(col, 0), floor.width - 1), min(max(row, 0), floor.height - 1)
        outside = max(abs(col - cell[0]), abs(row - cell[1]))
        return outside > 1 or floor.index(cell) not in self.cells

    def contains(self, pose: Pose) -> bool:
        """Return whether the robot's body would lie wholly in the cells that it holds."""
        floor, held = self.roadmap.site.floor, self.cells[: self.held]
        corners = _rim(self.roadmap.base.shape) * cmath.rect(1.0, pose[2]) + complex(*pose[:2])
        cells = {floor.cell_at(point.real, point.imag) for point in corners.tolist()}
        return all(floor.index(cell) in held for cell in cells if floor.contains(cell))

    def release(self) -> None:
        """Let go of the first cell, which lies behind the robot."""
        self._wide.pop(self.left, None)
        del self.cells[0]
        self.first, self.left = self.first + 1, self.left + 1
        self.held, self.at = self.held - 1, self.at - 1

    def release_behind(self) -> None:
        """Let go of all cells before those of the node that the robot has come to."""
        for _ in range(self.at + 1 - len(self.roadmap.stand(self.node))):
            self.release()
