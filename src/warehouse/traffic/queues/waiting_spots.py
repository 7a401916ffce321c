"""Where the robots of one queue wait."""

from collections.abc import Sequence, Set

from scipy import ndimage

from warehouse.compiled import Array
from warehouse.site.grid.distances import distances_from, nearest_first
from warehouse.site.grid.floor import NOWHERE, Floor
from warehouse.site.grid.spaces import Space, Spaces
from warehouse.site.grid.standing import Standing
from warehouse.traffic.queues.visitor import Visitor

_LOOKED_AT = 250
"""The nearest cells, among which a place is sought."""
_NAMED_REACH = 20
"""Cells within which a site's own waiting place serves a queue."""
_NARROWING, _NO_STRAIGHT_EXIT, _AHEAD, _OFF_LINE, _WALL = 3.0, 2.0, 5.0, 0.7, 0.6
"""What counts against a place, or for one along a wall, in cells of distance."""


class WaitingSpots:
    """Chooses the cells on which the robots of one queue wait.

    The first spot adjoins the station's gate, and each later one is near the one before. The spots
    never disconnect the floor, even while the station is occupied.
    """

    def __init__(self, floor: Floor, spaces: Spaces, space: Space, named: Sequence[int]) -> None:
        self._floor, self._space, self._standing = floor, space, Standing(floor)
        self.distances: Array = distances_from(floor.neighbours, floor.passable, space.gate)
        near = nearest_first(self.distances, _LOOKED_AT)
        self._candidates = [cell for cell in near[1:] if not spaces.way_out(cell)]
        named = [cell for cell in named if self.distances[cell] <= _NAMED_REACH]
        self._named = sorted(named, key=self.distances.__getitem__)
        without = floor.passable.copy()
        without[space.mouth] = False
        self._sides = ndimage.label(without.reshape(floor.free.shape))[0].ravel()
        self.cells: list[int] = []
        self._checked: tuple[Set[int], Set[int]] | None = None

    def provide(
        self, waiting: Sequence[Visitor], served: Visitor | None, taken: Set[int], wanted: Set[int]
    ) -> bool:
        """Find each a place, or return False. `taken` cells are impassable, `wanted` only busy."""
        del self.cells[len(waiting) :]
        if (taken, wanted) == self._checked and len(self.cells) == len(waiting):
            return True
        self._checked = taken, wanted
        former, self.cells = self.cells, []
        for number, visitor in enumerate(waiting):
            blocked = {*taken, *self.cells}
            cell = former[number] if number < len(former) else NOWHERE
            kept = cell != NOWHERE and self._is_on_side(cell, visitor)
            if not (kept and self._suits(cell, blocked, wanted)):
                cell = self._choose(visitor, served, blocked, wanted)
            if cell == NOWHERE:
                return False
            self.cells.append(cell)
        return True

    @property
    def exit(self) -> int:
        """The cell by which a robot leaves that drives straight through, from the first place."""
        sides = self._floor.neighbours[self._space.gate].tolist()
        if self._space.dead_end or not self.cells or self.cells[0] not in sides:
            return NOWHERE
        return sides[(sides.index(self.cells[0]) + 2) % 4]

    def facing(self, number: int) -> int:
        """The cell to which the robot on this place moves up, if that is its neighbour."""
        ahead = self.cells[number - 1] if number else self._space.gate
        return ahead if self._floor.apart(ahead, self.cells[number]) == 1 else NOWHERE

    def _suits(self, cell: int, blocked: Set[int], wanted: Set[int]) -> bool:
        if cell in blocked or cell in wanted:
            return False
        if cell in self._named:
            return True
        mouth, cuts_nothing_off = self._space.mouth, self._standing.cuts_nothing_off
        return cuts_nothing_off(cell, blocked) and cuts_nothing_off(cell, blocked | {mouth})

    def _choose(
        self, visitor: Visitor, served: Visitor | None, blocked: Set[int], wanted: Set[int]
    ) -> int:
        for cell in self._named:
            if self._is_on_side(cell, visitor) and self._suits(cell, blocked, wanted):
                return cell
        best, least = NOWHERE, float("inf")
        for cell in self._candidates:
            distance = int(self.distances[cell])
            if distance / 2 - 2 * _WALL > least:
                break
            if self._is_way_out(cell) or not self._is_on_side(cell, visitor):
                continue
            if self._suits(cell, blocked, wanted):
                cost = distance / 2 + self._drawbacks(cell, served, blocked)
                cost += 0.02 * self._floor.apart(cell, visitor.end)
                if cost < least:
                    best, least = cell, cost
        return best

    def _is_on_side(self, cell: int, visitor: Visitor) -> bool:
        """The robot can get there without passing the place, which may be a doorway."""
        side = self._sides[visitor.end]
        return self._space.dead_end or side in (0, self._sides[cell])

    def _is_way_out(self, cell: int) -> bool:
        """The cell straight on from a dead end, and every side of the gate but the first taken."""
        space = self._space
        straight_on = space.dead_end and cell == 2 * space.entrance - space.mouth
        return straight_on or (bool(self.cells) and self.distances[cell] == 1)

    def _drawbacks(self, cell: int, served: Visitor | None, blocked: Set[int]) -> float:
        floor, gate = self._floor, self._space.gate
        line = [gate, *self.cells]
        cost = floor.apart(cell, line[-1]) - _WALL * self._standing.walls(cell)
        cost += _NARROWING * self._standing.narrows(cell, blocked | {self._space.mouth})
        if self.cells:
            return cost + _OFF_LINE * (cell != 2 * line[-1] - line[-2])
        if self._space.dead_end or self.distances[cell] > 1:
            return cost + 1.5 * (self.distances[cell] > 1) * _NO_STRAIGHT_EXIT
        # A robot that drives on straight clears the place in half the time of one that turns.
        sides = floor.neighbours[gate].tolist()
        beyond = sides[(sides.index(cell) + 2) % 4]
        straight = beyond != NOWHERE and floor.passable[beyond] and beyond not in blocked
        ahead = served is not None and sides[served.heading] == cell
        return cost + _NO_STRAIGHT_EXIT * (not straight) + _AHEAD * ahead
