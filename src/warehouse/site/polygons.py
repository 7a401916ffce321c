"""Distances between convex polygons, points and a map's pixels.

A polygon is an array of its corners, anticlockwise, as complex numbers. It may be a single point.
"""

import math

import numpy as np

from warehouse.compiled import Array, lean_kernel
from warehouse.settings.shape import Corners


def as_polygon(corners: Corners) -> Array:
    return np.array([complex(*corner) for corner in corners])


@lean_kernel
def _to_side(start: complex, end: complex, point: complex) -> float:
    side, offset = end - start, point - start
    length = side.real**2 + side.imag**2
    along = (offset.real * side.real + offset.imag * side.imag) / length if length else 0.0
    rest = offset - side * min(max(along, 0.0), 1.0)
    return math.sqrt(rest.real**2 + rest.imag**2)


@lean_kernel
def _beyond(start: complex, end: complex, point: complex) -> float:
    """How far a point lies outside the line through one side; -inf if that has no length."""
    side, offset = end - start, point - start
    length = math.sqrt(side.real**2 + side.imag**2)
    return (offset.real * side.imag - offset.imag * side.real) / length if length else -math.inf


@lean_kernel
def point_gap(polygon: Array, point: complex) -> float:
    """From a polygon to a point. Inside, it is the depth, and negative."""
    depth, gap = -math.inf, math.inf
    for corner in range(len(polygon)):
        start, end = polygon[corner - 1], polygon[corner]
        beyond = _beyond(start, end, point)
        depth = max(depth, beyond)
        if beyond > 0 or len(polygon) == 1:
            gap = min(gap, _to_side(start, end, point))
    return depth if gap == math.inf else gap


@lean_kernel
def _parting(one: Array, other: Array) -> float:
    """The widest gap across any side of `one`."""
    widest = -math.inf
    for corner in range(len(one)):
        least = math.inf
        for point in other:
            least = min(least, _beyond(one[corner - 1], one[corner], point))
        widest = max(widest, least)
    return widest


@lean_kernel
def polygon_gap(one: Array, other: Array) -> float:
    """Between two polygons. Where they overlap, it is the depth, and negative."""
    parting = max(_parting(one, other), _parting(other, one))
    if parting <= 0 and len(one) + len(other) > 2:
        return parting
    gap = math.inf
    for point in other:
        gap = min(gap, point_gap(one, point))
    for point in one:
        gap = min(gap, point_gap(other, point))
    return gap


@lean_kernel
def _is_near(polygon: Array, point: complex, margin: float) -> bool:
    for corner in range(len(polygon)):
        if _beyond(polygon[corner - 1], polygon[corner], point) >= margin:
            return False
    return point_gap(polygon, point) < margin


@lean_kernel
def is_clear(free: Array, polygon: Array, margin: float) -> bool:
    """No corner of a blocked pixel is within `margin` of a polygon.

    All is in pixels, from the image's bottom-left corner. What lies beyond the image is blocked.
    """
    left = bottom = math.inf
    right = top = -math.inf
    for point in polygon:
        left, right = min(left, point.real), max(right, point.real)
        bottom, top = min(bottom, point.imag), max(top, point.imag)
    height, width = free.shape
    for y in range(math.floor(bottom - margin), math.floor(top + margin) + 1):
        for x in range(math.floor(left - margin), math.floor(right + margin) + 1):
            if 0 <= y < height and 0 <= x < width and free[height - 1 - y, x]:
                continue
            if _is_near(polygon, complex(x + 0.5, y + 0.5), margin + 0.71):
                for corner in (0j, 1 + 0j, 1j, 1 + 1j):
                    if _is_near(polygon, complex(x, y) + corner, margin):
                        return False
    return True
