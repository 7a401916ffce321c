"""The grid world W of the paper, and where it lies in the `map` frame."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Cell = tuple[int, int]
"""(col, row), from the top left. Algorithms use the index `row * width + col` instead."""

Point = tuple[float, float]
"""x and y in metres."""

Pose = tuple[float, float, float]
"""x and y in metres, and yaw in radians."""

HEADINGS = "ESWN"
OFFSETS = ((1, 0), (0, 1), (-1, 0), (0, -1))
NOWHERE = -1
WALL = 100
_Numbers = TypeVar("_Numbers", float, NDArray[np.floating])
_FAR = 1e8
"""Cells beyond the grid up to which its rows and columns go on."""


class Axis(NamedTuple):
    """Gives the centres and edges of a grid's columns, or of its rows.

    They are in metres of `Floor.to_local`, and rise with the number.
    """

    centres: NDArray[np.float64]
    edges: NDArray[np.float64]


def _between(value: _Numbers, known: NDArray[np.float64], found: NDArray[np.float64]) -> _Numbers:
    if isinstance(value, np.ndarray):
        return np.interp(value, known, found)
    return float(np.interp(value, known, found))


@dataclass(frozen=True, eq=False)
class Floor:
    """Divides a map into rows and columns of cells, each free or blocked.

    Everything outside the grid is blocked.
    """

    free: NDArray[np.bool_]
    """Indexed [row, col]."""
    cell_size: float = 1.0
    origin: Pose = (0.0, 0.0, 0.0)
    """The pose of the grid's bottom-left corner."""
    unknown: NDArray[np.bool_] | None = None
    """Of a SLAM map: what is not free only because nobody has seen it."""
    lines: tuple[tuple[float, ...], tuple[float, ...]] | None = None
    """Of a fitted grid: how far each column's centres lie to the right of the origin, and each
    row's above it. They are at least `cell_size` apart, and without `lines` exactly that."""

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

    @cached_property
    def axes(self) -> tuple[Axis, Axis]:
        size = self.cell_size
        even = (np.arange(self.width) + 0.5) * size, (np.arange(self.height, 0, -1) - 0.5) * size
        rights, ups = map(np.array, self.lines) if self.lines else even

        def axis(centres: NDArray[np.float64]) -> Axis:
            padded = np.concatenate([centres[:1] - size, centres, centres[-1:] + size])
            return Axis(centres, (padded[1:] + padded[:-1]) / 2)

        return axis(rights), axis(-ups)

    @cached_property
    def _graphs(self) -> list[tuple[NDArray[np.float64], NDArray[np.float64]]]:
        """For each axis: fractional numbers and their metres, to interpolate between."""
        graphs, far = [], _FAR * self.cell_size
        for centres, _ in self.axes:
            numbers = np.r_[-_FAR, : len(centres), len(centres) - 1 + _FAR] + 0.5
            graphs.append((numbers, np.r_[centres[0] - far, centres, centres[-1] + far]))
        return graphs

    def matches(self, other: Floor) -> bool:
        return self.lies_as(other) and np.array_equal(self.free, other.free)

    def lies_as(self, other: Floor) -> bool:
        """Each of its cells is where the other's of that number is."""
        own, others = ((f.free.shape, f.cell_size, f.origin, f.lines) for f in (self, other))
        return own == others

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

    def to_local(self, x: _Numbers, y: _Numbers) -> tuple[_Numbers, _Numbers]:
        """From the `map` frame to metres to the right of the origin, and below it."""
        (cos, sin), dx, dy = self._axis, x - self.origin[0], y - self.origin[1]
        return cos * dx + sin * dy, sin * dx - cos * dy

    def from_local(self, right: _Numbers, down: _Numbers) -> tuple[_Numbers, _Numbers]:
        cos, sin = self._axis
        return self.origin[0] + cos * right + sin * down, self.origin[1] + sin * right - cos * down

    def to_grid(self, x: _Numbers, y: _Numbers) -> tuple[_Numbers, _Numbers]:
        """Metres to fractional (col, row), for numbers or arrays. A centre ends in .5."""
        right, down = self.to_local(x, y)
        if not self.lines:
            return right / self.cell_size, self.height + down / self.cell_size
        (cols, rights), (rows, downs) = self._graphs
        return _between(right, rights, cols), _between(down, downs, rows)

    def to_map(self, col: _Numbers, row: _Numbers) -> tuple[_Numbers, _Numbers]:
        """The inverse of `to_grid`."""
        if not self.lines:
            return self.from_local(col * self.cell_size, (row - self.height) * self.cell_size)
        (cols, rights), (rows, downs) = self._graphs
        return self.from_local(_between(col, cols, rights), _between(row, rows, downs))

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
