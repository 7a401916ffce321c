"""The parts of the floor that only one robot can use at a time."""

from dataclasses import dataclass

import numpy as np

from warehouse.site.grid.dead_ends import trace_dead_ends
from warehouse.site.grid.floor import NOWHERE, Floor

_LARGEST = 64
"""Cells. A larger dead end is a maze, in which many robots work at once."""


@dataclass(frozen=True)
class Space:
    """Describes a part of the floor that only one robot can use at a time.

    It is one cell, or a dead end of one-cell corridors. `mouth` is its first cell.
    """

    mouth: int
    entrance: int = NOWHERE
    """The cell outside a dead end's mouth."""

    @property
    def dead_end(self) -> bool:
        return self.entrance != NOWHERE

    @property
    def gate(self) -> int:
        """The cell next to which a robot stands ready."""
        return self.entrance if self.dead_end else self.mouth


class Spaces:
    """Finds the `Space` to which each cell belongs."""

    def __init__(self, floor: Floor) -> None:
        mouths, exits = trace_dead_ends(floor.neighbours, floor.passable)
        sizes = np.bincount(mouths[mouths >= 0], minlength=floor.size)
        cells = np.flatnonzero((mouths >= 0) & (exits[mouths] >= 0) & (sizes[mouths] <= _LARGEST))
        self._mouths = dict(zip(cells.tolist(), mouths[cells].tolist()))
        self._exits = dict(zip(cells.tolist(), exits[cells].tolist()))

    def mouth(self, cell: int) -> int:
        """It names the cell's space."""
        return self._mouths.get(cell, cell)

    def of(self, cell: int) -> Space:
        mouth = self.mouth(cell)
        return Space(mouth, self._exits.get(mouth, NOWHERE))

    def way_out(self, cell: int) -> list[int]:
        """From a cell of a dead end to its mouth, both included; empty for any other cell."""
        way = []
        while cell in self._exits:
            way.append(cell)
            cell = self._exits[cell]
        return way
