"""Ray casting, in the frame of `motion`."""

import math
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, kernel
from warehouse.simulation.physical.motion import Bodies, Builds, outline


class Lidar(NamedTuple):
    """Holds the mounting and the beams that the lidars of one type share, for ray casting."""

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
    bodies: Bodies, builds: Builds, robots: Array, lidar: Lidar, things: tuple, pixel: float
) -> Array:
    """[robot, beam] for these robots: the range to whatever is there; inf beyond the farthest.

    `things` has the solid pixels, rows of x, y and radius for people's legs, and the share of each
    robot's size that a lidar sees.
    """
    (solid, legs, visible), poses, count = things, bodies.poses, len(lidar.ahead)
    ranges, rays = np.empty((len(robots), count), np.float32), np.empty((4, count))
    x, y, dx, dy = rays[0], rays[1], rays[2], rays[3]
    for row, i in enumerate(robots):
        _aim(poses[i], bodies.speeds[i], lidar, rays)
        for k in range(count):
            way = _to_wall(solid, x[k] / pixel, y[k] / pixel, dx[k], dy[k], lidar.farthest / pixel)
            ranges[row, k] = way * pixel
        for j in range(len(poses)):
            pose, radius = (poses[j, 0], poses[j, 1], poses[j, 2]), builds.radii[j] * visible[j]
            if j == i or math.hypot(pose[0] - x[-1], pose[1] - y[-1]) >= lidar.farthest + radius:
                continue
            if builds.counts[j]:
                centre = complex(pose[0], pose[1])
                seen = centre + (outline(builds, j, pose)[0] - centre) * visible[j]
                _cut_by_polygon(ranges[row], rays, seen, lidar.farthest)
            else:
                _cut_by_disc(ranges[row], rays, (pose[0], pose[1], radius), lidar.farthest)
        for leg in legs:
            _cut_by_disc(ranges[row], rays, (leg[0], leg[1], leg[2]), lidar.farthest)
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
def _cut_by_polygon(ranges: Array, rays: Array, polygon: Array, farthest: float) -> None:
    for k in range(len(ranges)):
        start, ahead = complex(rays[0, k], rays[1, k]), complex(rays[2, k], rays[3, k])
        enters, leaves = 0.0, min(ranges[k], farthest)
        for corner in range(len(polygon)):
            outward = (1j * (polygon[corner - 1] - polygon[corner])).conjugate()
            beyond, closing = ((start - polygon[corner]) * outward).real, -(ahead * outward).real
            if closing > 0:
                enters = max(enters, beyond / closing)
            elif closing < 0 or beyond > 0:
                leaves = min(leaves, beyond / closing if closing else -1.0)
        if enters < leaves:
            ranges[k] = enters


@kernel
def _cut_by_disc(ranges: Array, rays: Array, disc: tuple, farthest: float) -> None:
    centre_x, centre_y, radius = disc
    for k in range(len(ranges)):
        x, y = centre_x - rays[0, k], centre_y - rays[1, k]
        along, tangent_squared = x * rays[2, k] + y * rays[3, k], x * x + y * y - radius * radius
        if along * along > tangent_squared and along > 0:
            way = max(along - math.sqrt(along * along - tangent_squared), 0.0)
            if way < min(ranges[k], farthest):
                ranges[k] = way
