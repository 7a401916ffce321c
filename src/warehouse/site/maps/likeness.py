"""Whether two maps show one building, before and after an edit or a new scan."""

import numpy as np
from scipy import ndimage

from warehouse.compiled import Array
from warehouse.site.grid.floor import Floor
from warehouse.site.room import room

_ALIKE = 0.7
"""The share of one map's floor, and of its walls, that the other must have too."""
_SHIFT = 0.3
"""Metres by which a wall may lie elsewhere in a new scan."""
_SAMPLES = 5000


def is_same_building(one: Floor, other: Floor) -> bool:
    """Either may show only a part of the other. Both must have the same `map` frame."""
    return max(_contained(one, other), _contained(other, one)) >= _ALIKE


def _some(image: Floor, mask: Array) -> tuple[Array, Array]:
    """Of a mask with a border of one pixel."""
    rows, cols = np.nonzero(mask)
    some = np.random.default_rng(0).permutation(len(rows))[:_SAMPLES]
    return image.to_map(cols[some] - 0.5, rows[some] - 0.5)


def _contained(part: Floor, whole: Floor) -> float:
    free = np.pad(part.free, 1)
    if not free.any():
        return 0.0
    floor = room(whole, *_some(part, free), _SHIFT) > 0
    faces = _some(part, ~free & ndimage.binary_dilation(free))
    return float(min(floor.mean(), (room(whole, *faces, _SHIFT) < _SHIFT - 1e-9).mean()))
