"""Which cells of any grid are free on a map: one that is turned, or whose lines are uneven."""

import math
from dataclasses import replace

import numpy as np

from warehouse.site.grid.floor import HEADINGS, Floor
from warehouse.site.maps.reduction import without_blocked_edges
from warehouse.site.room import STEP, room
from warehouse.site.zones import centres, move_points

_ROUNDING = 1e-3
"""Metres. A fit is stored to the millimetre."""


def with_free_cells(grid: Floor, bounds: Floor, reach: float) -> Floor:
    """Of the grid's free cells, keep those where a disc fits, and fits on the way to the next."""
    shape, least = grid.free.shape, reach - _ROUNDING
    fits = grid.passable.copy()
    x, y = (axis[fits] for axis in centres(grid))
    fits[fits] = room(bounds, x, y, reach) >= least
    widest = max(np.diff(axis.edges).max() for axis in grid.axes)
    shares, passes = np.linspace(0, 1, math.ceil(widest / STEP / 2) + 1)[1:-1], []
    for heading in map(HEADINGS.index, "NW"):
        joined = fits & fits[grid.neighbours[:, heading]]
        x, y = (axis[joined] for axis in move_points(grid, heading, shares))
        joined[joined] = room(bounds, x, y, reach).min(axis=1, initial=reach) >= least
        passes.append(joined.reshape(shape))
    return replace(grid, free=without_blocked_edges(fits.reshape(shape), *passes))
