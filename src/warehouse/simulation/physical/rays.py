"""Ray casting, in the frame of `motion`."""

import math
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, kernel


class Lidar(NamedTuple):
    """Holds the mounting and the beams that all the simulated lidars share, for ray casting."""

    x: float
    y: float
    ahead: Array
    left: Array
    """Each beam's direction in the base's frame."""
    farthest: float
    sweep: float
    """Seconds by which the first beam is older than the last."""


@kernel
def cast(
    poses: Array, speeds: Array, lidar: Lidar, discs: Array, solid: Array, pixel: float
) -> Array:
    """[robot, beam]: the range to a wall or a disc; inf beyond the farthest.

    `discs` has rows of x, y and radius, and begins with the robots.
    """
    count = len(lidar.ahead)
    ranges, rays = np.empty((len(poses), count), np.float32), np.empty((4, count))
    x, y, dx, dy = rays[0], rays[1], rays[2], rays[3]
    for i in range(len(poses)):
        _aim(poses[i], speeds[i], lidar, rays)
        for k in range(count):
            way = _to_wall(solid, x[k] / pixel, y[k] / pixel, dx[k], dy[k], lidar.farthest / pixel)
            ranges[i, k] = way * pixel
        for j in range(len(discs)):
            apart = math.hypot(discs[j, 0] - x[-1], discs[j, 1] - y[-1])
            if j != i and apart < lidar.farthest + discs[j, 2]:
                _shorten(ranges[i], rays, discs[j], lidar.farthest)
    return ranges


@kernel
def _aim(pose: Array, speed: Array, lidar: Lidar, rays: Array) -> None:
    """Fill `rays` with each beam's x, y, dx and dy, from where the robot was at its moment."""
    cos, sin, count = math.cos(pose[2]), math.sin(pose[2]), len(lidar.ahead)
    for k in range(count):
        ago = lidar.sweep * (1 - (k + 1) / count)
        if lidar.sweep:
            cos, sin = math.cos(pose[2] - speed[1] * ago), math.sin(pose[2] - speed[1] * ago)
        forward = lidar.x - speed[0] * ago
        rays[0, k] = pose[0] + cos * forward - sin * lidar.y
        rays[1, k] = pose[1] + sin * forward + cos * lidar.y
        rays[2, k] = cos * lidar.ahead[k] - sin * lidar.left[k]
        rays[3, k] = sin * lidar.ahead[k] + cos * lidar.left[k]


@kernel
def _to_wall(solid: Array, x: float, y: float, dx: float, dy: float, farthest: float) -> float:
    """Walk through every pixel that the ray crosses (Amanatides and Woo). Lengths are in pixels."""
    col, row = math.floor(x), math.floor(y)
    per_col, per_row = 1 / max(abs(dx), 1e-12), 1 / max(abs(dy), 1e-12)
    next_col = (col + 1 - x if dx >= 0 else x - col) * per_col
    next_row = (row + 1 - y if dy >= 0 else y - row) * per_row
    way = 0.0
    while way < farthest:
        if not (0 <= row < solid.shape[0] and 0 <= col < solid.shape[1]) or solid[row, col]:
            return way
        if next_col < next_row:
            way, next_col, col = next_col, next_col + per_col, col + (1 if dx >= 0 else -1)
        else:
            way, next_row, row = next_row, next_row + per_row, row + (1 if dy >= 0 else -1)
    return math.inf


@kernel
def _shorten(ranges: Array, rays: Array, disc: Array, farthest: float) -> None:
    """Cut the beams that meet a disc."""
    centre_x, centre_y, radius = disc[0], disc[1], disc[2]
    for k in range(len(ranges)):
        x, y = centre_x - rays[0, k], centre_y - rays[1, k]
        along, tangent_squared = x * rays[2, k] + y * rays[3, k], x * x + y * y - radius * radius
        if along * along > tangent_squared and along > 0:
            way = max(along - math.sqrt(along * along - tangent_squared), 0.0)
            if way < min(ranges[k], farthest):
                ranges[k] = way
