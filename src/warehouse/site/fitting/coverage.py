"""How much of the drivable floor robots reach from a grid."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from warehouse.compiled import Array, kernel
from warehouse.site.berths import LONGEST
from warehouse.site.grid.areas import largest_area
from warehouse.site.grid.floor import Floor
from warehouse.site.zones import centres, finer


class Coverage(NamedTuple):
    """Marks the pixels of a map that a robot could drive on, and those that a grid reaches."""

    image: Floor
    drivable: NDArray[np.bool_]
    """The largest area in which the robot's centre may be."""
    beside: NDArray[np.bool_]
    """Within a cell's length of driving from a connected cell."""
    reached: NDArray[np.bool_]
    """By a last approach."""

    def share(self, part: NDArray[np.bool_]) -> float:
        return float((part & self.drivable).sum() / max(self.drivable.sum(), 1))


def rooms(image: Floor) -> NDArray[np.float32]:
    """[row, col]: metres from each pixel's centre to the nearest blocked pixel, nearly exactly."""
    pixels = ndimage.distance_transform_edt(np.pad(image.free, 1))[1:-1, 1:-1]
    return (np.maximum(pixels - 0.5, 0) * image.cell_size).astype(np.float32)


@kernel
def spread(passable: Array, rows: Array, cols: Array) -> Array:
    """Steps from the nearest of these pixels, which may be diagonal every other time; else -1."""
    height, width = passable.shape
    steps, queue, tail = (
        np.full(passable.shape, -1, np.int32),
        np.empty(passable.size + len(rows), np.int64),
        0,
    )
    for row, col in zip(rows, cols):
        steps[row, col], queue[tail], tail = 0, row * width + col, tail + 1
    head = 0
    while head < tail:
        (row, col), head = divmod(queue[head], width), head + 1
        for r in range(max(row - 1, 0), min(row + 2, height)):
            for c in range(max(col - 1, 0), min(col + 2, width)):
                allowed = r == row or c == col or steps[row, col] % 2 == 1
                if allowed and passable[r, c] and steps[r, c] < 0:
                    steps[r, c], queue[tail], tail = steps[row, col] + 1, r * width + c, tail + 1
    return steps


class CoverageMeter:
    """Measures how much of one map's floor a robot reaches from each grid that is tried."""

    def __init__(self, bounds: Floor, reach: float, snug: float) -> None:
        """A lane needs a disc of radius `reach`, and a last approach one of `snug`."""
        self.image = finer(bounds)
        self.rooms = rooms(self.image)
        self.drivable, self._passable = largest_area(self.rooms >= reach), self.rooms >= snug

    def distances(self, floor: Floor) -> Array:
        """[row, col]: metres from the nearest connected cell; inf where no way leads."""
        connected, image = largest_area(floor.free).ravel(), self.image
        cols, rows = image.to_grid(*(axis[connected] for axis in centres(floor)))
        steps = spread(self._passable, rows.astype(int), cols.astype(int))
        return np.where(steps < 0, np.inf, steps * np.float32(image.cell_size))

    def coverage(self, floor: Floor) -> Coverage:
        distances = self.distances(floor)
        return Coverage(
            image=self.image,
            drivable=self.drivable,
            beside=distances <= floor.cell_size,
            reached=distances <= 0.9 * LONGEST,
        )
