"""The rules of a site that hold in areas: speed limits, one-way lanes, and no waiting."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components

from warehouse import limits
from warehouse.compiled import Array
from warehouse.site.frames import moved
from warehouse.site.grid.floor import OFFSETS, Floor, Point, Pose

_PIXEL = 0.05
"""Metres: the coarsest pixel on which zones are drawn."""
_ACROSS = math.sin(math.radians(10))
"""A move that is within this of a right angle to a one-way zone only crosses it."""
_DEAREST = 0.8 * 254 / 50
"""What the darkest grey of a keep-out mask adds to a way's cost, as in Nav2's NavFn planner."""
_AT_ONCE = 1_000_000
"""Pixels that are tested against an area, which needs about 100 bytes for each."""
_SAMPLES = np.linspace(0, 1, 9)
_Covered = tuple[tuple[slice, slice], NDArray[np.bool_]]


@dataclass(frozen=True)
class Area:
    """Outlines a zone as a polygon in the `map` frame."""

    corners: tuple[Point, ...]

    def contains(self, x: Array, y: Array, margin: float = 0.0) -> NDArray[np.bool_]:
        """Or has within `margin`."""
        inside, near, points = np.zeros(x.shape, bool), np.zeros(x.shape, bool), x + 1j * y
        for (x0, y0), (x1, y1) in zip(self.corners, self.corners[1:] + self.corners[:1]):
            if y0 != y1:
                inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
            if side := complex(x1 - x0, y1 - y0):
                seen = (points - complex(x0, y0)) / side
                near |= abs(seen - seen.real.clip(0, 1)) * abs(side) < margin
        return inside | near

    def on_sheet(self, frame: Pose) -> "Area":
        return Area(tuple((x, y) for x, y in (moved(frame, corner) for corner in self.corners)))

    def pixels(self, image: Floor) -> _Covered:
        """A window of the image, and those of its pixels that the area covers for the most part."""
        return self._covered(image, *self._window(image))

    def strips(self, image: Floor) -> Iterator[_Covered]:
        """Yield the same a few rows at a time, for an area that may be as large as the map."""
        (rows, cols), step = self._window(image), max(_AT_ONCE // image.width, 1)
        for first in range(rows.start, rows.stop, step):
            yield self._covered(image, slice(first, min(first + step, rows.stop)), cols)

    def _window(self, image: Floor) -> Iterator[slice]:
        cols, rows = image.to_grid(*np.array(self.corners).T)
        for at, size in ((rows, image.height), (cols, image.width)):
            yield slice(*np.clip([math.floor(at.min()), math.ceil(at.max())], 0, size).tolist())

    def _covered(self, image: Floor, rows: slice, cols: slice) -> _Covered:
        row, col = np.mgrid[rows, cols] + 0.5
        return (rows, cols), self.contains(*image.to_map(col, row), image.cell_size / 4)


@dataclass(frozen=True)
class OneWay:
    """Forbids robots within an area to move against a direction."""

    area: Area
    yaw: float

    def forbids(self, x: Array, y: Array, heading: Array | float) -> NDArray[np.bool_]:
        return self.area.contains(x, y) & (np.cos(heading - self.yaw) < -_ACROSS)


@dataclass(frozen=True, eq=False)
class Zones:
    """Holds a site's speed limits, one-way lanes and no-waiting areas. The default has none."""

    bounds: Floor | None = None
    """The map with its keep-out areas blocked."""
    speeds: NDArray[np.float32] | None = None
    """For each pixel of `bounds`: the metres a second of a robot whose centre is there."""
    one_way: tuple[OneWay, ...] = ()
    no_waiting: tuple[Area, ...] = ()
    costs: NDArray[np.int8] | None = None
    """For each pixel of `bounds`: the grey of the keep-out mask, from 0 to 99."""

    def _values_at(self, values: Array | None, x: Array, y: Array, usual: float) -> Array:
        if values is None or self.bounds is None:
            return np.full(x.shape, usual)
        cols, rows = self.bounds.to_grid(x, y)
        height, width = values.shape
        return values[rows.astype(int).clip(0, height - 1), cols.astype(int).clip(0, width - 1)]

    def speed_at(self, x: Array, y: Array) -> Array:
        return self._values_at(self.speeds, x, y, np.inf)

    def pace_at(self, x: Array, y: Array, top: float) -> Array:
        """The speed with which routes are costed: that of a robot, but less on a mask's grey."""
        grey = self._values_at(self.costs, x, y, 0.0)
        return np.minimum(self.speed_at(x, y), top) / (1 + _DEAREST / 100 * grey)

    def forbids(self, x: Array, y: Array, heading: Array | float) -> NDArray[np.bool_]:
        found = np.zeros(x.shape, bool)
        for zone in self.one_way:
            found |= zone.forbids(x, y, heading)
        return found

    def barred(self, floor: Floor) -> NDArray[np.bool_]:
        """[cell, heading]: the move to the next cell would go against a one-way zone."""
        barred = np.zeros((floor.size, 4), bool)
        for heading in range(4 if self.one_way else 0):
            moves = move_points(floor, heading)
            barred[:, heading] = self.forbids(*moves, floor.yaw(heading)).any(axis=1)
        return barred

    def unfit_for_waiting(self, floor: Floor) -> frozenset[int]:
        """The cells on which a robot would stand in a no-waiting zone, in whole or in part."""
        x, y = centres(floor)
        covered = (area.contains(x, y, floor.cell_size / 4) for area in self.no_waiting)
        return frozenset(cell for mask in covered for cell in np.flatnonzero(mask).tolist())


def widened(speeds: NDArray[np.float32], pixels: float) -> NDArray[np.float32]:
    """A limit holds as soon as any part of a robot with this radius may be in its zone."""
    return ndimage.minimum_filter(speeds, 2 * math.ceil(pixels) + 1, mode="nearest")


def centres(floor: Floor) -> tuple[Array, Array]:
    """[cell]: x and y."""
    rows, cols = np.divmod(np.arange(floor.size), floor.width)
    return floor.to_map(cols + 0.5, rows + 0.5)


def move_points(floor: Floor, heading: int, shares: Array = _SAMPLES) -> tuple[Array, Array]:
    """[cell, share]: x and y on the way to the next cell in that heading."""
    rows, cols = np.divmod(np.arange(floor.size)[:, None], floor.width)
    across, down = OFFSETS[heading]
    return floor.to_map(cols + 0.5 + across * shares, rows + 0.5 + down * shares)


def finer(walls: Floor) -> Floor:
    """A copy that zones can be drawn on, with no more pixels than a map may have."""
    times = math.ceil(walls.cell_size / _PIXEL - 1e-9)
    times = max(min(times, math.isqrt(limits.PIXELS // walls.size)), 1)
    free = walls.free.repeat(times, 0).repeat(times, 1)
    return replace(walls, free=free, cell_size=walls.cell_size / times, unknown=None)


def strong_components(onward: Array, passable: Array) -> Array:
    """[cell]: a number that cells share if each can be reached from the other."""
    cells, headings = np.nonzero(passable[:, None] & (onward >= 0) & passable[onward])
    edges = np.ones(len(cells)), (cells, onward[cells, headings])
    graph = sparse.csr_matrix(edges, shape=(len(passable),) * 2)
    return connected_components(graph, connection="strong")[1]


def cut_off_by_one_ways(floor: Floor, onward: Array, connected: Array) -> list[int]:
    """The `connected` cells that the zones keep robots from both reaching and leaving."""
    areas, parts = (strong_components(way, floor.passable) for way in (floor.neighbours, onward))
    kept = [np.bincount(parts[areas == area]).argmax() for area in np.unique(areas[connected])]
    return np.flatnonzero(connected & ~np.isin(parts, kept)).tolist()
