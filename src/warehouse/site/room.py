"""How much room a point has: to the nearest blocked pixel, or within some cells."""

import math
from collections.abc import Collection

import numpy as np

from warehouse.compiled import Array, kernel, lean_kernel
from warehouse.site.grid.floor import Axis, Floor, Point

STEP = 0.04
"""Metres between the points at which a line is checked."""


@lean_kernel
def pixel_room(free: Array, col: float, row: float, most: float) -> float:
    """In pixels, each of which is a square, and up to `most`."""
    least = most * most
    for r in range(math.floor(row - most), math.floor(row + most) + 1):
        dy = max(r - row, row - r - 1, 0.0)
        for c in range(math.floor(col - most), math.floor(col + most) + 1):
            if not (0 <= r < free.shape[0] and 0 <= c < free.shape[1] and free[r, c]):
                dx = max(c - col, col - c - 1, 0.0)
                least = min(least, dx * dx + dy * dy)
    return math.sqrt(least)


@kernel
def _pixel_rooms(free: Array, cols: Array, rows: Array, most: float) -> Array:
    rooms = np.empty(len(cols))
    for i in range(len(cols)):
        rooms[i] = pixel_room(free, cols[i], rows[i], most)
    return rooms


def room(walls: Floor, x: Array, y: Array, most: float) -> Array:
    """Metres from each point to the nearest blocked pixel, up to `most`."""
    cols, rows = walls.to_grid(np.ravel(x).astype(float), np.ravel(y).astype(float))
    rooms = _pixel_rooms(np.ascontiguousarray(walls.free), cols, rows, most / walls.cell_size)
    return rooms.reshape(np.shape(x)) * walls.cell_size


def along(points: Collection[Point]) -> tuple[Array, Array]:
    """The x and y of points, a `STEP` apart at most, on the lines through these."""
    corners = np.array([complex(*point) for point in points])
    ways = np.r_[0, np.cumsum(np.abs(np.diff(corners)))]
    dense = np.interp(np.union1d(ways, np.arange(0, ways[-1], STEP)), ways, corners)
    return dense.real, dense.imag


def has_room(walls: Floor, points: Collection[Point], radius: float) -> bool:
    """A disc can slide along the lines through these points."""
    return bool(room(walls, *along(points), radius).min() >= radius - 1e-6)


@lean_kernel
def gap(columns: Axis, rows: Axis, col: int, row: int, right: float, down: float) -> float:
    """Metres from a point, as `Floor.to_local` gives it, to a cell."""
    dx = max(columns.edges[col] - right, right - columns.edges[col + 1], 0.0)
    return math.hypot(dx, max(rows.edges[row] - down, down - rows.edges[row + 1], 0.0))


@kernel
def _touched(columns: Axis, rows: Axis, rights: Array, downs: Array, radii: Array) -> list[int]:
    width, height, cells = len(columns.centres), len(rows.centres), []
    for i in range(len(rights)):
        col = np.searchsorted(columns.edges, rights[i]) - 1
        row = np.searchsorted(rows.edges, downs[i]) - 1
        for r in range(max(row - 1, 0), min(row + 2, height)):
            for c in range(max(col - 1, 0), min(col + 2, width)):
                touches = gap(columns, rows, c, r, rights[i], downs[i]) < radii[i] - 1e-9
                if touches and r * width + c not in cells:
                    cells.append(r * width + c)
    return cells


def touched(floor: Floor, x: Array, y: Array, radius: float | Array) -> list[int]:
    """The cells, free or not, that discs at these points overlap. No disc is larger than a cell."""
    rights, downs = floor.to_local(np.array(x, float), np.array(y, float))
    return _touched(*floor.axes, rights, downs, radius + np.zeros(len(rights)))
