"""The grid world W of the paper, and where it lies in the `map` frame."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Cell = tuple[int, int]
"""(col, row), from the top left. Algorithms use the index `row * width + col` instead."""

Pose = tuple[float, float, float]
"""x and y in metres, and yaw in radians."""

HEADINGS = "ESWN"
OFFSETS = ((1, 0), (0, 1), (-1, 0), (0, -1))
NOWHERE = -1
WALL = 100
_Numbers = TypeVar("_Numbers", float, NDArray[np.float64])


@dataclass(frozen=True, eq=False)
class Floor:
    """Square cells, free or blocked. Everything outside is blocked."""

    free: NDArray[np.bool_]
    """Indexed [row, col]."""
    cell_size: float = 1.0
    origin: Pose = (0.0, 0.0, 0.0)
    """The pose of the grid's bottom-left corner."""
    unknown: NDArray[np.bool_] | None = None
    """Of a SLAM map: what is not free only because nobody has seen it."""

    @classmethod
    def from_rows(cls, rows: Sequence[str], cell_size: float = 1.0) -> Floor:
        """Build a floor from rows as a trace has them: `.` is free."""
        return cls(np.array([[mark == "." for mark in row] for row in rows]), cell_size)

    def rows(self) -> list[str]:
        return ["".join(row) for row in np.where(self.free, ".", "@")]

    @cached_property
    def width(self) -> int:
        return self.free.shape[1]

    @cached_property
    def height(self) -> int:
        return self.free.shape[0]

    @cached_property
    def size(self) -> int:
        return self.free.size

    @cached_property
    def passable(self) -> NDArray[np.bool_]:
        """`free`, by index."""
        return np.ascontiguousarray(self.free).ravel()

    @cached_property
    def occupancy(self) -> NDArray[np.int8]:
        """[row, col], as ROS has it: 0 is free, 100 a wall, and -1 unknown."""
        values = np.where(self.free, 0, WALL).astype(np.int8)
        if self.unknown is not None:
            values[self.unknown] = -1
        return values

    @cached_property
    def neighbours(self) -> NDArray[np.int32]:
        """[index, heading]: the adjacent index, free or not, or NOWHERE beyond the edge."""
        indices = np.arange(self.size, dtype=np.int32).reshape(self.free.shape)
        padded = np.pad(indices, 1, constant_values=NOWHERE)
        shifted = [np.roll(padded, (-row, -col), (0, 1))[1:-1, 1:-1] for col, row in OFFSETS]
        return np.stack(shifted, axis=-1).reshape(self.size, 4)

    @cached_property
    def _axis(self) -> tuple[float, float]:
        return math.cos(self.origin[2]), math.sin(self.origin[2])

    def matches(self, other: Floor) -> bool:
        frames = (self.cell_size, self.origin) == (other.cell_size, other.origin)
        return frames and np.array_equal(self.free, other.free)

    def contains(self, cell: Cell) -> bool:
        return 0 <= cell[0] < self.width and 0 <= cell[1] < self.height

    def is_free(self, cell: Cell) -> bool:
        return self.contains(cell) and bool(self.free[cell[1], cell[0]])

    def index(self, cell: Cell) -> int:
        return int(cell[1] * self.width + cell[0])

    def cell(self, index: int) -> Cell:
        row, col = divmod(int(index), self.width)
        return col, row

    def apart(self, one: int, other: int) -> int:
        """The Manhattan distance between two indices."""
        (row, col), (other_row, other_col) = divmod(one, self.width), divmod(other, self.width)
        return abs(row - other_row) + abs(col - other_col)

    def to_grid(self, x: _Numbers, y: _Numbers) -> tuple[_Numbers, _Numbers]:
        """Metres to fractional (col, row), for numbers or arrays. A centre ends in .5."""
        cos, sin = self._axis
        dx, dy = (x - self.origin[0]) / self.cell_size, (y - self.origin[1]) / self.cell_size
        return cos * dx + sin * dy, self.height - (cos * dy - sin * dx)

    def to_map(self, col: _Numbers, row: _Numbers) -> tuple[_Numbers, _Numbers]:
        """The inverse of `to_grid`."""
        cos, sin = self._axis
        dx, dy = col * self.cell_size, (self.height - row) * self.cell_size
        return self.origin[0] + cos * dx - sin * dy, self.origin[1] + sin * dx + cos * dy

    def centre(self, cell: Cell) -> tuple[float, float]:
        return self.to_map(cell[0] + 0.5, cell[1] + 0.5)

    def cell_at(self, x: float, y: float) -> Cell:
        """The cell under a point. It may lie outside the grid."""
        col, row = self.to_grid(x, y)
        return math.floor(col), math.floor(row)

    def yaw(self, heading: int) -> float:
        """The yaw of a robot that faces HEADINGS[heading]."""
        return self.origin[2] - heading * math.pi / 2

    def heading(self, yaw: float) -> int:
        """The heading nearest to a yaw."""
        return round((self.origin[2] - yaw) / (math.pi / 2)) % 4
