"""Any map as a lidar would have surveyed it, which is what a localiser needs."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import binary_erosion

from warehouse.site.grid.floor import WALL, Floor

_FINE, _COARSEST = 0.025, 0.05
"""Metres a pixel: of a map that is drawn anew, and the most that a map keeps."""
_MOST_PIXELS = 16_000_000
"""A map that is drawn anew gets larger pixels rather than more."""
_UNKNOWN = -1


def surveyed(walls: Floor) -> Floor:
    """With small pixels along the `map` frame's axes, and only surfaces as walls.

    AMCL ignores the yaw of a map's origin, and scores a beam that ends deep in a wall as perfect.
    """
    upright = abs(math.remainder(walls.origin[2], math.tau)) < 1e-9
    if upright and walls.cell_size <= _COARSEST + 1e-9:
        values, size, origin = walls.occupancy.copy(), walls.cell_size, walls.origin[:2]
    else:
        values, size, origin = _redrawn(walls)
    values[binary_erosion(values == WALL, np.ones((3, 3)), border_value=True)] = _UNKNOWN
    return Floor(free=values == 0, cell_size=size, origin=(*origin, 0.0), unknown=values < 0)


def _redrawn(walls: Floor) -> tuple[NDArray[np.int8], float, tuple[float, float]]:
    """The values, their size and origin. A wall stands where the map is open at its edge."""
    corners = [walls.to_map(col, row) for col in (0, walls.width) for row in (0, walls.height)]
    low, extent = np.min(corners, axis=0), np.ptp(corners, axis=0)
    finest = max(_FINE, math.sqrt(extent.prod() / _MOST_PIXELS))
    size = walls.cell_size / max(math.floor(walls.cell_size / finest + 1e-9), 1)
    width, height = np.ceil(extent / size - 1e-6).astype(int) + 2
    left, bottom = (low - size).tolist()
    fenced = np.pad(walls.occupancy, 1, mode="edge")
    for edge in (fenced[0], fenced[-1], fenced[:, 0], fenced[:, -1]):
        edge[edge == 0] = WALL
    values, x = np.empty((height, width), np.int8), left + (np.arange(width) + 0.5) * size
    for row in range(height):
        cols, rows = walls.to_grid(x, np.full(width, bottom + (height - row - 0.5) * size))
        cols, rows = cols.clip(-1, walls.width) + 1, rows.clip(-1, walls.height) + 1
        values[row] = fenced[rows.astype(int), cols.astype(int)]
    return values, size, (left, bottom)
