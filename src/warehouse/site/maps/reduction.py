"""From a map's pixels to the cells that a robot can stand on and drive between.

A cell is free if a disc fits at its centre, and fits all the way to each free neighbour. The
geometry is exact, with a pixel as a square. Lengths in this file are in pixels.
"""

import math
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from warehouse.site.grid.areas import largest_area
from warehouse.site.grid.floor import Floor

_Mask = NDArray[np.bool_]
_Lengths = NDArray[np.float64]

_MOST_OFFSETS = 16
_ROUNDING = 1e-6
_AISLE_WEIGHT = 8
"""Reaching one more part of the floor is worth this many cells in a part that is reached."""


def reduce_to_cells(walls: Floor, cell_size: float, reach: float) -> Floor:
    """Lay a grid over `walls` for a disc of radius `reach`, shifted to reach most of the floor."""
    side, radius = cell_size / walls.cell_size, reach / walls.cell_size - _ROUNDING
    count = min(max(round(side), 1), _MOST_OFFSETS)
    shifts = (np.arange(count) / count + 0.5) % 1  # The unshifted grid is first, and wins ties.
    free = walls.free[::-1]  # Rows count up from the origin, as y does.
    ys, xs = (
        (shifts[:, None] + np.arange(math.ceil(length / side - _ROUNDING))) * side
        for length in free.shape
    )
    fits, upward = _sweep(free, xs, ys, radius)
    _, sideways = _sweep(free.T, ys, xs, radius)
    roomy = fits.any(axis=(0, 1))

    def cells(shift: tuple[int, ...]) -> _Mask:
        i, j = shift
        return without_blocked_edges(fits[i, j], upward[i, j], sideways[j, i].T)

    def score(shift: tuple[int, ...]) -> int:
        area = largest_area(cells(shift))
        return _AISLE_WEIGHT * (ndimage.maximum_filter(area, 3) & roomy).sum() + area.sum()

    i, j = max(product(range(count), repeat=2), key=score)
    x, y = walls.to_map(xs[i, 0] - side / 2, walls.height - (ys[j, 0] - side / 2))
    origin = (round(float(x), 9), round(float(y), 9), walls.origin[2])
    return Floor(free=np.ascontiguousarray(cells((i, j))[::-1]), cell_size=cell_size, origin=origin)


def _sweep(free: _Mask, xs: _Lengths, ys: _Lengths, radius: float) -> tuple[_Mask, _Mask]:
    """[x shift, y shift, row, col]: the disc fits there; it can come there from the row before."""
    padded = np.pad(free, 1)
    borders = np.flatnonzero(padded.ravel()[1:] != padded.ravel()[:-1]) + 1
    shape = (len(xs), len(ys), ys.shape[1], xs.shape[1])
    fits, passes = np.zeros(shape, bool), np.zeros(shape, bool)
    if not len(borders):
        return fits, passes
    rows = np.arange(-1, len(free) + 1)[:, None]
    under = np.minimum(ys.astype(int), len(free)) + 1
    for shift, columns in enumerate(xs):
        room = _room_in_rows(padded, borders, columns)
        # A row of pixels with too little room bars the disc's centre from a stretch of the column.
        overhang = np.where(room < radius, np.sqrt(np.maximum(radius**2 - room**2, 0)), -np.inf)
        lowest = np.maximum.accumulate(rows + 1 + overhang)[under]
        highest = np.minimum.accumulate((rows - overhang)[::-1])[::-1][under]
        fits[shift] = (lowest <= ys[..., None]) & (ys[..., None] <= highest)
        passes[shift, :, 1:] = lowest[:, 1:] <= ys[:, :-1, None]
    return fits, passes


def _room_in_rows(padded: _Mask, borders: NDArray[np.intp], xs: _Lengths) -> _Lengths:
    """[row, x]: the distance along each row of pixels from x to the nearest blocked one."""
    height, width = padded.shape
    places = np.arange(height)[:, None] * width + np.minimum(xs + 1, width - 1)
    pixels = places.astype(int)
    after = np.searchsorted(borders, pixels, side="right").clip(1, len(borders) - 1)
    room = np.minimum(places - borders[after - 1], borders[after] - places)
    return np.where(padded.ravel()[pixels], room, 0.0)


def without_blocked_edges(fits: _Mask, upward: _Mask, sideways: _Mask) -> _Mask:
    """Of two neighbours with an obstacle between them, block the one with fewer other ways.

    `upward` and `sideways` say whether a disc can come from the row and the column before.
    """
    ways = np.zeros(fits.shape, np.int8)
    free = fits.copy()
    axes = ((free, upward, ways), (free.T, sideways.T, ways.T))
    for cells, passes, counts in axes:
        joined = cells[1:] & cells[:-1] & passes[1:]
        counts[1:] += joined
        counts[:-1] += joined
    for cells, passes, counts in axes:
        parted = cells[1:] & cells[:-1] & ~passes[1:]
        later = counts[1:] <= counts[:-1]
        cells[1:] &= ~(parted & later)
        cells[:-1] &= ~(parted & ~later)
    return free
