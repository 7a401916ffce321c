"""The parts of a floor on which robots work: those with a lift, or else each level's largest."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from warehouse.site.building import Building, Cabin
from warehouse.site.grid.areas import label_areas
from warehouse.site.grid.floor import Floor

_FRONT, _SEARCHED = 0.6, 1.5
"""Metres in front of a cabin at which its area is sought, and how far round that point."""


def main_areas(grid: Floor, free: NDArray[np.bool_], building: Building) -> NDArray[np.bool_]:
    """Return the free cells or pixels, [row, col] of `grid`, that lie in such a part."""
    labels = label_areas(free)
    if len(building.levels) < 2:
        return np.asarray(labels == 1)
    largest: dict[int, int] = {}
    for label, (rows, cols) in enumerate(ndimage.find_objects(labels), 1):
        middle = grid.to_map((cols.start + cols.stop) / 2, (rows.start + rows.stop) / 2)
        largest.setdefault(building.number_at(*middle), label)
    chosen = np.zeros(labels.max(initial=0) + 1, bool)
    for cabin in (cabin for lift in building.lifts for cabin in lift.cabins):
        if served := _in_front(grid, labels, cabin):
            chosen[served] = True
            largest.pop(cabin.level, None)
    chosen[list(largest.values())] = True
    return chosen[labels]


def _in_front(grid: Floor, labels: NDArray[np.intp], cabin: Cabin) -> int:
    col, row = grid.to_grid(*cabin.outside(_FRONT))
    reach = int(_SEARCHED / grid.cell_size) + 1
    top, left = max(int(row) - reach, 0), max(int(col) - reach, 0)
    window = labels[top : max(int(row) + reach + 1, 0), left : max(int(col) + reach + 1, 0)]
    rows, cols = np.nonzero(window)
    if not len(rows):
        return 0
    nearest = np.hypot(rows + top + 0.5 - row, cols + left + 0.5 - col).argmin()
    return int(window[rows[nearest], cols[nearest]])
