"""How much of the drivable floor robots reach from a grid."""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from warehouse.compiled import Array, kernel
from warehouse.site.berths import LONGEST
from warehouse.site.grid.floor import Floor
from warehouse.site.main_areas import main_areas
from warehouse.site.site import Site
from warehouse.site.zones import Zones, centres, finer

_AT_ONCE = 8_000_000
"""Pixels of a distance transform, which needs over 30 bytes for each."""


class Coverage(NamedTuple):
    """Marks the pixels of a map that a robot could drive on, and those that a grid reaches."""

    image: Floor
    drivable: NDArray[np.bool_]
    """Where the robot's centre may be, in the largest area that each level's walls leave it."""
    beside: NDArray[np.bool_]
    """Within a cell's length of driving from a connected cell."""
    reached: NDArray[np.bool_]
    """By a last approach."""

    def share(self, part: NDArray[np.bool_]) -> float:
        return float((part & self.drivable).sum() / max(self.drivable.sum(), 1))


def rooms(image: Floor, most: float) -> NDArray[np.float32]:
    """[row, col]: metres from each pixel's centre to the nearest blocked pixel, nearly exactly.

    A room of over `most` may come out smaller, but not below that.
    """
    found, rim = np.empty(image.free.shape, np.float32), math.ceil(most / image.cell_size) + 1
    for first in range(0, image.height, rows := max(_AT_ONCE // image.width, rim)):
        top = max(first - rim, 0)
        strip = np.pad(image.free[top : first + rows + rim], 1)
        pixels = ndimage.distance_transform_edt(strip)[1:-1, 1:-1][first - top :][:rows]
        found[first : first + rows] = np.maximum(pixels - 0.5, 0) * image.cell_size
    return found


@kernel
def spread(passable: Array, rows: Array, cols: Array) -> Array:
    """Steps from the nearest of these pixels, which may be diagonal every other time; else -1."""
    height, width = passable.shape
    steps, queue, tail = (
        np.full(passable.shape, -1, np.int32),
        np.empty(passable.size + len(rows), np.int32),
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

    def __init__(self, site: Site, reach: float, snug: float) -> None:
        """A lane needs a disc of radius `reach`, and a last approach one of `snug`."""
        self.image, self._building = finer(site.bounds), site.building
        self.extent = finer(site.with_cabins.bounds) if site.building.lifts else self.image
        """The pixels that a grid must span. A robot in a lift's cabin holds cells too."""
        self.rooms = rooms(self.image, 4 * reach)
        self.drivable = main_areas(self.image, self.rooms >= reach, self._building)
        self._passable, self._site, self._reach = self.rooms >= snug, site, reach

    @cached_property
    def _within_walls(self) -> NDArray[np.bool_]:
        """`drivable`, and the floor that is cut off from it only by what is kept out of."""
        if not self._site.zones.bounds:
            return self.drivable
        image = finer(replace(self._site, zones=Zones()).bounds)
        if np.array_equal(image.free, self.image.free):
            return self.drivable
        fits = rooms(image, self._reach) >= self._reach
        return main_areas(image, fits, self._building) & (self.rooms >= self._reach) | self.drivable

    def distances(self, floor: Floor) -> Array:
        """[row, col]: metres from the nearest connected cell; inf where no way leads."""
        connected, image = main_areas(floor, floor.free, self._building).ravel(), self.image
        cols, rows = image.to_grid(*(axis[connected] for axis in centres(floor)))
        steps = spread(self._passable, rows.astype(int), cols.astype(int))
        metres = steps * np.float32(image.cell_size)
        metres[steps < 0] = np.inf
        return metres

    def coverage(self, floor: Floor) -> Coverage:
        distances = self.distances(floor)
        return Coverage(
            image=self.image,
            drivable=self._within_walls,
            beside=distances <= floor.cell_size,
            reached=distances <= 0.9 * LONGEST,
        )
