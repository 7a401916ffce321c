"""Where an idle robot stands clear of the busy places, if the site has no parking for it."""

from collections.abc import Collection, Set

from warehouse.site.grid.distances import distances_from, nearest_first
from warehouse.site.grid.floor import NOWHERE, Floor
from warehouse.site.grid.spaces import Spaces
from warehouse.site.grid.standing import Standing

CLEAR = 5
"""Cells round a busy place that are kept for its line and its ways out."""
_LOOKED_AT = 600
_NARROWING, _WALL, _CROWDING = 12.0, 4.0, 4.0
"""What counts against a place, or for one along a wall, in cells of driving."""


class LayBys:
    """Finds a cell where an idle robot is in nobody's way, on a site without enough parking."""

    def __init__(self, floor: Floor, spaces: Spaces) -> None:
        self._floor, self._spaces, self._standing = floor, spaces, Standing(floor)

    def nearness(self, cell: int, busy: Collection[int]) -> int:
        """By how many cells it is too near to a busy space, which `busy` names by their mouths."""
        if self._spaces.mouth(cell) in busy:
            return CLEAR
        gaps = (self._floor.apart(cell, self._spaces.of(mouth).gate) for mouth in busy)
        return max(CLEAR - min(gaps, default=CLEAR), 0)

    def find(self, start: int, busy: Collection[int], taken: Set[int], stops: Set[int]) -> int:
        """`taken` cells are blocked or kept for other robots, and tasks have `stops`."""
        floor, standing = self._floor, self._standing
        distances = distances_from(floor.neighbours, floor.passable, start)
        best, least = NOWHERE, float("inf")
        for cell in nearest_first(distances, _LOOKED_AT):
            if distances[cell] - 2 * _WALL > least:
                break
            if cell in taken or cell in stops or self._spaces.way_out(cell):
                continue
            if standing.cuts_nothing_off(cell, taken) and self._leaves_exits(cell, taken):
                cost = distances[cell] + _CROWDING * self.nearness(cell, busy)
                cost += _NARROWING * standing.narrows(cell, taken) - _WALL * standing.walls(cell)
                if cost < least:
                    best, least = cell, cost
        return best

    def _leaves_exits(self, cell: int, taken: Set[int]) -> bool:
        """No robot that rests beside it would be shut in."""
        floor = self._floor
        return all(
            any(
                way >= 0 and way != cell and floor.passable[way] and way not in taken
                for way in floor.neighbours[near].tolist()
            )
            for near in floor.neighbours[cell].tolist()
            if near in taken and near >= 0
        )
