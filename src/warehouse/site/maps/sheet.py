"""Lays the maps of several levels side by side, as one map."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from warehouse import limits
from warehouse.compiled import Array
from warehouse.site.frames import IDENTITY, compose, invert
from warehouse.site.grid.floor import Floor, Point, Pose
from warehouse.site.polygons import as_polygon, polygon_gap

_GAP = 3
"""Cells between two levels."""
_ROWS = 256
"""Of the sheet that are drawn at a time, to save memory."""
_WITHIN = 0.3
"""Pixels from a pixel's centre to each of the four points at which a level is looked up."""


def extent_of(image: Floor, frame: Pose = IDENTITY) -> tuple[Point, ...]:
    """Return the corners of a map that lies in a frame, anticlockwise."""
    corners = (0, image.height), (image.width, image.height), (image.width, 0), (0, 0)
    placed = (compose(frame, (*image.to_map(*corner), 0.0)) for corner in corners)
    return tuple((round(x, 6), round(y, 6)) for x, y, _ in placed)


def _span(first: Floor, corners: Sequence[Point]) -> tuple[Array, Array]:
    """Metres to the right of the first level's origin, and below it."""
    return first.to_local(*np.array(corners).T)


def lay_out(images: Sequence[Floor], directions: Sequence[float], cell_size: float) -> list[Pose]:
    """Return each map's frame on the sheet: in a row, and turned to the first one's direction."""
    first, frames = images[0], [IDENTITY]
    top, right = -first.height * first.cell_size, first.width * first.cell_size
    pixel = min(image.cell_size for image in images)
    for image, direction in zip(images[1:], directions[1:]):
        turned = 0.0, 0.0, round(directions[0] - direction, 6)
        rights, downs = _span(first, extent_of(image, turned))
        left = round(math.ceil(right / cell_size + _GAP) * cell_size / pixel) * pixel
        shift = complex(left - rights.min(), downs.min() - top) * cmath.exp(1j * first.origin[2])
        frames.append((round(shift.real, 6), round(shift.imag, 6), turned[2]))
        right = left + float(np.ptp(rights))
    return frames


def are_apart(images: Sequence[Floor], frames: Sequence[Pose], cell_size: float) -> bool:
    """Return whether no robot on one map could be taken for one on another."""
    extents = [as_polygon(extent_of(*each)) for each in zip(images, frames)]
    return all(polygon_gap(*pair) >= cell_size for pair in combinations(extents, 2))


def blank_sheet(images: Sequence[Floor], frames: Sequence[Pose], source: object) -> Floor:
    """Return a blocked map that holds them all, with the finest pixels, along the first one's."""
    first, pixel = images[0], min(image.cell_size for image in images)
    rights, downs = _span(first, [c for each in zip(images, frames) for c in extent_of(*each)])
    left, bottom = (math.floor(at.min() / pixel + 1e-3) for at in (rights, -downs))
    right, top = (math.ceil(at.max() / pixel - 1e-3) for at in (rights, -downs))
    size = top - bottom, right - left
    limits.check_limit(size[0] * size[1], limits.PIXELS, "pixels on all levels together", source)
    x, y = first.from_local(left * pixel, -bottom * pixel)
    return Floor(np.zeros(size, bool), pixel, (round(x, 9), round(y, 9), first.origin[2]))


def paste(sheet: Floor, target: Array, image: Floor, values: Array, frame: Pose) -> None:
    """Draw an image's values into the sheet's `target`. A pixel gets the least that it covers."""
    placed = replace(image, origin=compose(frame, image.origin))
    cols, rows = sheet.to_grid(*np.array(extent_of(placed)).T)
    left, right = (
        max(math.floor(cols.min() + 1e-3), 0),
        min(math.ceil(cols.max() - 1e-3), sheet.width),
    )
    top, bottom = (
        max(math.floor(rows.min() + 1e-3), 0),
        min(math.ceil(rows.max() - 1e-3), sheet.height),
    )
    for first in range(top, bottom, _ROWS):
        window = np.s_[first : min(first + _ROWS, bottom), left:right]
        row, col = np.mgrid[window] + 0.5
        found = []
        for across, down in ((i, j) for i in (-_WITHIN, _WITHIN) for j in (-_WITHIN, _WITHIN)):
            at_col, at_row = placed.to_grid(*sheet.to_map(col + across, row + down))
            inside = (
                (at_col >= 0) & (at_col < image.width) & (at_row >= 0) & (at_row < image.height)
            )
            part = target[window].copy()
            part[inside] = values[at_row[inside].astype(int), at_col[inside].astype(int)]
            found.append(part)
        target[window] = np.min(found, axis=0)


def cut_out(sheet: Floor, extent: Sequence[Point], frame: Pose) -> Floor:
    """Return the part of the sheet that has one level, in that level's own frame."""
    cols, rows = sheet.to_grid(*np.array(extent).T)
    left, right, top, bottom = (
        int(np.clip(round(float(at)), 0, size))
        for ends, size in ((cols, sheet.width), (rows, sheet.height))
        for at in (ends.min(), ends.max())
    )
    values = sheet.occupancy[top:bottom, left:right]
    origin = compose(invert(frame), (*sheet.to_map(left, bottom), sheet.origin[2]))
    return Floor(values == 0, sheet.cell_size, origin, values < 0)
