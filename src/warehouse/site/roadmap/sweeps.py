"""Whether a footprint keeps off the walls while it drives straight, or turns on the spot."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from warehouse.compiled import Array, kernel, lean_kernel
from warehouse.settings.shape import Shape
from warehouse.site.grid.floor import Floor, Pose
from warehouse.site.polygons import as_polygon, is_clear
from warehouse.site.room import STEP, pixel_room
from warehouse.site.zones import finer

_ROUNDING = 1e-3
"""Metres. A fit is stored to the millimetre."""
_COARSEST = 0.1
"""Metres. Larger pixels are divided, since a corner could jut out between theirs."""


@lean_kernel
def _drives(free: Array, body: Array, move: tuple, margin: float, room: Array) -> bool:
    """The hull of the body at both ends of a straight move is clear. `room` is working memory."""
    start, end, yaw = move
    turned, shift = cmath.exp(1j * yaw), end - start
    for corner in range(len(body)):
        first, second = start + body[corner - 1] * turned, start + body[corner] * turned
        leading = ((second - first) * shift.conjugate()).imag > 0
        room[2 * corner], room[2 * corner + 1] = first + leading * shift, second + leading * shift
    return is_clear(free, room, margin)


@lean_kernel
def _turns(free: Array, body: Array, turn: tuple, margin: float, room: Array) -> bool:
    centre, first, last, step = turn
    parts = math.ceil(abs(last - first) / step)
    for part in range(1, parts + 1):
        yaw = first + (last - first) * part / parts
        if not _drives(free, body, (centre, centre, yaw), margin, room):
            return False
    return True


@kernel
def _check(free: Array, body: Array, moves: Array, sizes: tuple) -> Array:
    """For each row of x, y and yaw at a move's start and then at its end: whether it is clear."""
    radius, margin, step = sizes
    clear, room = np.ones(len(moves), np.bool_), np.empty(2 * len(body), np.complex128)
    for number in range(len(moves)):
        x, y, yaw, to_x, to_y, to_yaw = moves[number]
        start, end = complex(x, y), complex(to_x, to_y)
        ample = radius + margin + abs(end - start) / 2
        col, row = (x + to_x) / 2, len(free) - (y + to_y) / 2
        if ample < 3 * radius and pixel_room(free, col, row, ample) >= ample - 1e-9:
            continue  # So far from the walls, the outline does not matter.
        clear[number] = _drives(free, body, (start, end, yaw), margin, room) and _turns(
            free, body, (end, yaw, to_yaw, step), margin, room
        )
    return clear


class Sweeps:
    """Checks the moves of one shape against a map, and finds the cells that they overlap."""

    def __init__(self, bounds: Floor, grid: Floor, shape: Shape) -> None:
        self._image = finer(bounds) if bounds.cell_size > _COARSEST else bounds
        self._free = np.ascontiguousarray(self._image.free)
        self._grid, self._shape, self._body = grid, shape, as_polygon(shape.polygon)

    def are_clear(self, starts: Array, ends: Array, margin: float) -> Array:
        """For rows of poses: the robot can drive straight from each start, and turn at the end."""
        image, shape, moves = self._image, self._shape, np.empty((len(starts), 6))
        for poses, part in ((starts, moves[:, :3]), (ends, moves[:, 3:])):
            cols, rows = image.to_grid(poses[:, 0], poses[:, 1])
            part.T[:] = cols, image.height - rows, poses[:, 2] - image.origin[2]
        pixel, step = image.cell_size, STEP / shape.radius if shape.corners else math.inf
        sizes = shape.radius / pixel, (margin - _ROUNDING) / pixel, step
        return _check(self._free, self._body / pixel, moves, sizes)

    def is_way_clear(self, way: Sequence[Pose], margin: float) -> bool:
        """The yaws of a way have no jump: each turn is by the difference of two."""
        poses = np.array([way[0], *way])
        return bool(self.are_clear(poses[:-1], poses[1:], margin).all())

    def spans(self, poses: Array, margin: float) -> tuple[Array, Array]:
        """[pose]: the first and last of the columns, and of the rows, that the robot overlaps."""
        grid, radius = self._grid, self._shape.radius
        body = self._body if self._shape.corners else radius * np.array([1, 1j, -1, -1j])
        yaws = poses[:, 2:] if self._shape.corners else np.full((len(poses), 1), grid.origin[2])
        corners = poses[:, :1] + 1j * poses[:, 1:2] + body * np.exp(1j * yaws)
        spans = []
        for axis, metres in zip(grid.axes, grid.to_local(corners.real, corners.imag)):
            ends = np.column_stack((metres.min(axis=1) - margin, metres.max(axis=1) + margin))
            numbers = np.searchsorted(axis.edges, ends + (_ROUNDING, -_ROUNDING)) - 1
            spans.append(numbers.clip(0, len(axis.centres) - 1))
        return spans[0], spans[1]

    def cells(self, way: Sequence[Pose], margin: float) -> list[int]:
        """The cells, free or not, that the robot overlaps along a way, in that order."""
        dense = [np.array(way[:1])]
        for start, end in pairwise(way):
            travel = math.dist(start[:2], end[:2]) + abs(end[2] - start[2]) * self._shape.radius
            dense.append(np.linspace(start, end, math.ceil(travel / STEP) + 2))
        boxes = np.hstack(self.spans(np.concatenate(dense), margin)).tolist()
        found = (
            row * self._grid.width + col
            for left, right, top, bottom in dict.fromkeys(map(tuple, boxes))
            for row in range(top, bottom + 1)
            for col in range(left, right + 1)
        )
        return list(dict.fromkeys(found))
