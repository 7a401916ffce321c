"""A path through points, with its corners rounded, as a table of samples."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, kernel, lean_kernel

X, Y, HEADING, CURVATURE, WAY, OWNER, LIMIT = range(7)
"""A sample's columns. `WAY` is in metres from the start, and `OWNER` the number of the first vertex
that is not wholly passed. `LIMIT` is for the speed."""
_SPACING = 0.04


class Vertex(NamedTuple):
    """Marks one corner of a path, and says how it is rounded or whether the robot stops there."""

    x: float
    y: float
    number: int = 0
    """Of the route's cell in which the robot is once it has passed here."""
    rounding: float = 0.0
    """Metres before and after it at which its curve begins and ends, if there is room."""
    halt: bool = False
    """The robot stops here, and turns on the spot."""
    backwards: bool = False
    """The robot drives here backwards."""


@lean_kernel
def _roundings(vertices: Array, lengths: Array, sizes: Array) -> None:
    """Two corners share the path between them. The first and the last are not rounded."""
    for n in range(1, len(vertices) - 1):
        own = vertices[n, 2]
        before = lengths[n - 1] / max(own + vertices[n - 1, 2], 1e-9)
        after = lengths[n] / max(own + vertices[n + 1, 2], 1e-9)
        sizes[n] = own * min(1.0, before, after)


@lean_kernel
def _add(samples: Array, count: int, points: tuple, owner: int) -> int:
    """Sample the parabola of three control points, without its end. Return the new count."""
    a, b, c = points
    pieces = math.ceil((abs(b - a) + abs(c - b)) / _SPACING - 1e-6)
    for piece in range(pieces):
        t = piece / pieces
        point, speed = a + 2 * t * (b - a) + t * t * (a - 2 * b + c), b - a + t * (a - 2 * b + c)
        bend = (speed.conjugate() * (a - 2 * b + c)).imag / (2 * max(abs(speed), 1e-9) ** 3)
        row = samples[count + piece]
        row[X], row[Y], row[OWNER] = point.real, point.imag, owner
        row[HEADING], row[CURVATURE] = math.atan2(speed.imag, speed.real), bend
    return count + pieces


@kernel
def _sample(vertices: Array) -> Array:
    points = vertices[:, 0] + 1j * vertices[:, 1]
    lengths, sizes = np.abs(points[1:] - points[:-1]), np.zeros(len(points))
    _roundings(vertices, lengths, sizes)
    samples, count = np.zeros((int(lengths.sum() / _SPACING) + 2 * len(points) + 1, 7)), 0
    ahead = (points[1:] - points[:-1]) / np.maximum(lengths, 1e-9)
    for n in range(1, len(points)):
        start, end = (
            points[n - 1] + sizes[n - 1] * ahead[n - 1],
            points[n] - sizes[n] * ahead[n - 1],
        )
        count = _add(samples, count, (start, (start + end) / 2, end), n)
        if sizes[n]:
            count = _add(samples, count, (end, points[n], points[n] + sizes[n] * ahead[n]), n)
    last = samples[count]
    last[X], last[Y], last[OWNER] = points[-1].real, points[-1].imag, len(points) - 1
    last[HEADING] = math.atan2(ahead[-1].imag, ahead[-1].real)
    for n in range(1, count + 1):
        row, before = samples[n], samples[n - 1]
        row[WAY] = before[WAY] + math.hypot(row[X] - before[X], row[Y] - before[Y])
        row[HEADING] -= math.tau * round((row[HEADING] - before[HEADING]) / math.tau)
    return samples[: count + 1]


def sample(vertices: Sequence[Vertex]) -> Array:
    """Of two vertices or more. The headings have no jump of a whole turn."""
    return _sample(np.array([(vertex.x, vertex.y, vertex.rounding) for vertex in vertices]))


@lean_kernel
def _apart(samples: Array, number: int, x: float, y: float) -> float:
    return math.hypot(samples[number, X] - x, samples[number, Y] - y)


@lean_kernel
def nearest(samples: Array, start: int, x: float, y: float) -> int:
    """From `start` on, the first sample after which the curve no longer comes nearer to a point."""
    while start + 1 < len(samples):
        if _apart(samples, start + 1, x, y) > _apart(samples, start, x, y):
            break
        start += 1
    return start


@lean_kernel
def offset(samples: Array, number: int, x: float, y: float) -> tuple[float, float]:
    """How far a point near this sample is along the curve, and to the left of it."""
    dx, dy, heading = x - samples[number, X], y - samples[number, Y], samples[number, HEADING]
    cos, sin = math.cos(heading), math.sin(heading)
    return samples[number, WAY] + dx * cos + dy * sin, dy * cos - dx * sin
