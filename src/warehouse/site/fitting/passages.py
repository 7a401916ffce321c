"""Finds the doorways and aisles that a robot fits only along their middle, and puts lines there."""

import bisect
import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from warehouse.compiled import Array
from warehouse.settings.shape import Shape
from warehouse.site.grid.floor import Floor
from warehouse.site.site import FittedType
from warehouse.site.zones import finer

_STRIDE = 0.2
"""Metres between the places at which a passage's width is measured."""
_AMPLE = 0.15
"""Metres to spare on both sides, with which a line need not be nearer to the middle."""
_CLOSEST = 0.01
"""Metres between two lines."""
_MOST_LINES = 3
"""For each of the grid's own, since clutter on a map has gaps without number."""
_ROWS = 256
"""Of the map that are turned at a time, to save memory."""


class _Passage(NamedTuple):
    """Holds where a robot's centre may be across a passage, all along it."""

    low: float
    high: float
    length: int


def _along_grid(image: Floor, grid: Floor) -> tuple[Array, tuple[float, float]]:
    """The blocked pixels, turned as the grid is, and their top-left corner in its local metres."""
    pixel = image.cell_size
    corners = [(col, row) for col in (0, image.width) for row in (0, image.height)]
    rights, downs = grid.to_local(*image.to_map(*np.array(corners, float).T))
    if math.isclose(image.origin[2], grid.origin[2], abs_tol=1e-9):
        return ~image.free, (rights.min(), downs.min())
    across, down = (
        np.arange(ends.min(), ends.max(), pixel) + pixel / 2 for ends in (rights, downs)
    )
    blocked = np.ones((len(down), len(across)), bool)
    for first in range(0, len(down), _ROWS):
        cols, rows = image.to_grid(*grid.from_local(across, down[first : first + _ROWS, None]))
        inside = (cols >= 0) & (cols < image.width) & (rows >= 0) & (rows < image.height)
        free = image.free[rows[inside].astype(int), cols[inside].astype(int)]
        blocked[first : first + _ROWS][inside] = ~free
    return blocked, (rights.min(), downs.min())


def _passages(blocked: Array, length: float, half: float, sizes: tuple) -> list[_Passage]:
    """Of a robot that drives along the rows. All is in pixels, from the first row's edge."""
    stride, widest = sizes
    walls = ndimage.maximum_filter1d(blocked, int(length) | 1, axis=1, mode="constant", cval=True)
    found, growing = list[_Passage](), list[_Passage]()
    for column in np.pad(walls[:, ::stride].T, ((0, 1), (1, 1)), constant_values=True):
        lows, highs = np.flatnonzero(column[1:] != column[:-1]).reshape(-1, 2).T + [[half], [-half]]
        narrow, grown = (lows <= highs + 1e-6) & (highs - lows < widest), []
        for low, high in zip(lows[narrow].tolist(), highs[narrow].tolist()):
            before = next(
                (p for p in growing if p.low <= high + 1e-6 and low <= p.high + 1e-6), None
            )
            if before:
                growing.remove(before)
                low, high = max(low, before.low), min(high, before.high)
            grown.append(_Passage(low, high, 1 + (before.length if before else 0)))
        found, growing = found + growing, grown
    return found


def _lines(passages: list[_Passage], given: Array) -> tuple[float, ...]:
    """The lines that the passages need beyond the given ones. The tightest choose first."""
    longest = sorted(passages, key=lambda passage: -passage.length)
    lines, added = given.tolist(), []
    for low, high, length in sorted(longest, key=lambda p: round(p.high - p.low, 2)):
        middle, play = (low + high) / 2, (high - low) / 2
        place = bisect.bisect(lines, middle)
        nearest = min(abs(line - middle) for line in lines[max(place - 1, 0) : place + 1])
        if nearest > max(play - _AMPLE, play / 4, min(play, _CLOSEST), 1e-3):
            lines.insert(place, middle)
            added.append((length, round(float(middle), 3)))
    return tuple(sorted(line for _, line in sorted(added)[-_MOST_LINES * len(given) :]))


def fit_type(bounds: Floor, grid: Floor, name: str, shape: Shape) -> FittedType:
    """Find the lines that a type needs to drive through each passage, and to turn in it."""
    if shape.fits_cell(grid.cell_size):
        return FittedType(name, shape)
    image = finer(bounds) if bounds.cell_size > 0.1 else bounds
    pixel, (blocked, corner), lines = image.cell_size, _along_grid(image, grid), []
    driving = shape.extent(0) + shape.extent(math.pi), shape.half_width + shape.clearance
    turning = shape.radius, shape.radius + shape.clearance
    sizes = max(round(_STRIDE / pixel), 1), 2 * grid.cell_size / pixel
    for mask, edge, axis in zip((blocked.T, blocked), corner, grid.axes):
        passages = [
            _Passage(edge + low * pixel, edge + high * pixel, steps)
            for length, half in (driving, turning)
            for low, high, steps in _passages(mask, length / pixel, half / pixel, sizes)
        ]
        lines.append(_lines(passages, axis.centres))
    return FittedType(name, shape, columns=lines[0], rows=tuple(-down for down in lines[1]))
