"""Where one type of robot is in a door, and which cells a door that stays shut takes away."""

import math
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache

from warehouse.settings.shape import Shape
from warehouse.site.building import Door
from warehouse.site.grid.floor import Pose
from warehouse.site.room import along, touched
from warehouse.site.site import Site

_KEPT = 65_536
_BESIDE = 0.1
"""Metres from a door's line within which a cell counts as near it."""


@lru_cache(maxsize=4)
def cells_near_doors(site: Site) -> dict[int, frozenset[int]]:
    """Return for each cell that a door reaches into the numbers of those doors."""
    found: dict[int, frozenset[int]] = {}
    for number, door in enumerate(site.building.doors):
        for cell in _cells_of(site, door):
            found[cell] = found.get(cell, frozenset()) | {number}
    return found


def _cells_of(site: Site, door: Door) -> list[int]:
    return touched(site.floor, *along(door.ends), min(_BESIDE, site.floor.cell_size / 2))


class Doorways:
    """Tells which doors must be open for one type's moves."""

    def __init__(
        self,
        site: Site,
        shape: Shape,
        pose: Callable[[int], Pose],
        sweep: Callable[[int, int], list[int]],
    ) -> None:
        """`pose` and `sweep` are those of its roadmap."""
        self._site, self._shape, self._pose, self._sweep = site, shape, pose, sweep
        self._near = cells_near_doors(site)
        self._touched = lru_cache(_KEPT)(self._find)

    def passed(self, state: int, then: int) -> tuple[int, ...]:
        """Return the doors that the robot touches at any moment of a move."""
        return self._touched(state, then) if self._near else ()

    def at(self, state: int) -> tuple[int, ...]:
        """Return the doors in which a robot would stand."""
        return self.passed(state, state)

    def near(self, cells: Iterable[int]) -> set[int]:
        """Return every door that a robot within these cells could touch."""
        return {door for cell in cells for door in self._near.get(cell, ())}

    def _find(self, state: int, then: int) -> tuple[int, ...]:
        if self._near.keys().isdisjoint(self._sweep(state, then)):
            return ()
        start, (x, y, yaw) = self._pose(state), self._pose(then)
        end = x, y, start[2] + math.remainder(yaw - start[2], math.tau)
        return self._site.building.doors_touched(self._shape, (start, end))

    @cached_property
    def cells(self) -> frozenset[int]:
        """For a robot that fits into a cell: the free ones on which it would stand in a door."""
        passable = self._site.floor.passable
        return frozenset(cell for cell in self._near if passable[cell] and self.at(4 * cell))

    @cached_property
    def shutting(self) -> list[frozenset[int]]:
        """For the same robot, and each door: the fewest cells without which no lane passes it."""
        return [self._shutting(*each) for each in enumerate(self._site.building.doors)]

    def _shutting(self, number: int, door: Door) -> frozenset[int]:
        floor = self._site.floor

        def sides(cell: int) -> list[int]:
            return [c for c in floor.neighbours[cell].tolist() if c >= 0 and floor.passable[c]]

        near = [cell for cell in _cells_of(self._site, door) if floor.passable[cell]]
        cells = {cell for cell in near if number in self.at(4 * cell)}
        for step in ((cell, side) for cell in near for side in sides(cell)):
            if cells.isdisjoint(step) and number in self.passed(4 * step[0], 4 * step[1]):
                cells.add(min(step, key=lambda cell: len(sides(cell))))
        middle = floor.cell_at(*door.middle)
        return frozenset(cells or [floor.index(middle)] * floor.contains(middle))
