"""Where a robot can stand without being in anyone's way."""

from collections.abc import Container
from itertools import pairwise

from warehouse.site.grid.floor import Floor

_RING = ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1))
"""The eight cells round one, in order. Every second is a neighbour."""


class Standing:
    """Tells whether a robot could stand on a cell without blocking others.

    It judges a cell by its surroundings alone, so a lane round a rack counts as the only way.
    """

    def __init__(self, floor: Floor) -> None:
        self._floor = floor

    def _is_open(self, col: int, row: int, taken: Container[int]) -> bool:
        floor = self._floor
        return floor.is_free((col, row)) and row * floor.width + col not in taken

    def _ring(self, cell: int, taken: Container[int]) -> list[bool]:
        col, row = self._floor.cell(cell)
        return [self._is_open(col + i, row + j, taken) for i, j in _RING]

    def cuts_nothing_off(self, cell: int, taken: Container[int]) -> bool:
        """It has a free neighbour, and all its free neighbours reach each other round it."""
        ring = self._ring(cell, taken)
        sides = ring[::2]
        links = sum(a and b and c for (a, b), c in zip(pairwise(sides + sides[:1]), ring[1::2]))
        return any(sides) and sum(sides) - links <= 1

    def narrows(self, cell: int, taken: Container[int]) -> bool:
        """It leaves a single lane between itself and the next wall or robot."""
        col, row = self._floor.cell(cell)
        return any(
            self._is_open(col + i, row + j, taken)
            and not self._is_open(col + 2 * i, row + 2 * j, taken)
            for i, j in _RING[::2]
        )

    def walls(self, cell: int) -> int:
        """How many of its sides are blocked on the map."""
        return 4 - sum(self._ring(cell, ())[::2])
