"""Driving and touching. Poses are in metres from the walls' bottom-left corner, along its sides."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, kernel
from warehouse.site.polygons import point_gap, polygon_gap

NOTHING, WALL = -1, -2
LONGEST_MOVE = 0.2
"""The share of its radius that a robot may drive in one `advance`, so that it jumps nothing."""
_PARTED = 0.25
"""The share of the radius that a gap needs to end a contact. A stall leaves less."""
_SQUARE = np.array([0, 1, 1 + 1j, 1j])


class Bodies(NamedTuple):
    """Holds the true poses, odometry and speeds of the simulated robots, a row for each."""

    poses: Array
    odometry: Array
    speeds: Array
    """v and w, as the wheels turn."""
    touching: Array
    """The other robot's number, WALL or NOTHING."""
    struck: Array
    """The same of a contact that has begun, until whoever lists the contacts resets it."""


class Builds(NamedTuple):
    """Holds the size and limits of the simulated robots, a row for each."""

    radii: Array
    """Of its disc, or to its farthest corner."""
    corners: Array
    """[robot, corner]: of its footprint. Only the first `counts` of them are."""
    counts: Array
    """0 for a disc."""
    wheel_separations: Array
    accelerations: Array
    turn_accelerations: Array


@kernel
def advance(
    bodies: Bodies,
    builds: Builds,
    targets: Array,
    grips: Array,
    solid: Array,
    pixel: float,
    dt: float,
) -> int:
    """Move every robot towards its target speeds, and return how many contacts began.

    `grips` is the share of each wheel's travel that moves the robot. No robot moves deeper into
    anything: it stalls. Two robots that meet make one contact.
    """
    contacts = 0
    for i in range(len(targets)):
        v0, w0 = bodies.speeds[i, 0], bodies.speeds[i, 1]
        v1 = _approach(v0, targets[i, 0], builds.accelerations[i] * dt)
        w1 = _approach(w0, targets[i, 1], builds.turn_accelerations[i] * dt)
        way, turn, separation = (v0 + v1) / 2 * dt, (w0 + w1) / 2 * dt, builds.wheel_separations[i]
        left = (way - turn * separation / 2) * grips[i, 0]
        right = (way + turn * separation / 2) * grips[i, 1]
        pose = bodies.poses[i]
        before = pose[0], pose[1], pose[2]
        _roll(pose, (left + right) / 2, (right - left) / separation)
        gap, other = _gap(bodies.poses, builds, i, (pose[0], pose[1], pose[2]), solid, pixel)
        if gap < 0:
            if bodies.touching[i] == NOTHING and (other == WALL or bodies.touching[other] != i):
                contacts, bodies.struck[i] = contacts + 1, other
            bodies.touching[i] = other
            if gap <= _gap(bodies.poses, builds, i, before, solid, pixel)[0]:
                pose[0], pose[1] = before[:2]
                way = v1 = 0.0
                if builds.counts[i]:  # Only a disc can still turn.
                    pose[2], turn, w1 = before[2], 0.0, 0.0
        elif other == NOTHING:
            bodies.touching[i] = NOTHING
        _roll(bodies.odometry[i], way, turn)
        bodies.speeds[i, 0], bodies.speeds[i, 1] = v1, w1
    return contacts


@kernel
def _approach(value: float, target: float, most: float) -> float:
    return min(max(target, value - most), value + most)


@kernel
def _roll(pose: Array, way: float, turn: float) -> None:
    pose[0] += way * math.cos(pose[2] + turn / 2)
    pose[1] += way * math.sin(pose[2] + turn / 2)
    pose[2] = (pose[2] + turn + math.pi) % (2 * math.pi) - math.pi


@kernel
def outline(builds: Builds, i: int, pose: tuple) -> tuple[Array, float]:
    """A robot at a pose: a polygon, and how far the body reaches beyond it. A disc's is a point."""
    centre = complex(pose[0], pose[1])
    if not builds.counts[i]:
        return np.full(1, centre), builds.radii[i]
    return centre + builds.corners[i, : builds.counts[i]] * cmath.exp(1j * pose[2]), 0.0


@kernel
def gaps_to(poses: Array, builds: Builds, polygon: Array) -> Array:
    """[robot]: from its hull to a polygon, which may be a point."""
    gaps = np.empty(len(poses))
    for i in range(len(poses)):
        body, rim = outline(builds, i, (poses[i, 0], poses[i, 1], poses[i, 2]))
        gaps[i] = polygon_gap(body, polygon) - rim
    return gaps


@kernel
def _gap(
    poses: Array, builds: Builds, i: int, pose: tuple, solid: Array, pixel: float
) -> tuple[float, int]:
    """From robot i, were it at that pose, to the nearest thing within _PARTED; and that thing."""
    (x, y, _), radius, (body, rim) = pose, builds.radii[i], outline(builds, i, pose)
    gap, nearest = _PARTED * min(radius, 0.4), NOTHING
    reach = radius + gap
    for row in range(math.floor((y - reach) / pixel), math.floor((y + reach) / pixel) + 1):
        for col in range(math.floor((x - reach) / pixel), math.floor((x + reach) / pixel) + 1):
            if not (0 <= row < solid.shape[0] and 0 <= col < solid.shape[1]) or solid[row, col]:
                dx = max(col * pixel - x, x - (col + 1) * pixel, 0.0)
                dy = max(row * pixel - y, y - (row + 1) * pixel, 0.0)
                apart = math.hypot(dx, dy) - radius
                if apart < gap and not rim:
                    apart = point_gap(body, complex(col + 0.5, row + 0.5) * pixel) - 0.71 * pixel
                    if apart < gap:
                        apart = polygon_gap(body, (complex(col, row) + _SQUARE) * pixel)
                if apart < gap:
                    gap, nearest = apart, WALL
    for j in range(len(poses)):
        squared, radii = (poses[j, 0] - x) ** 2 + (poses[j, 1] - y) ** 2, radius + builds.radii[j]
        if j != i and squared < (radii + max(gap, 0.0)) ** 2:
            other, other_rim = outline(builds, j, (poses[j, 0], poses[j, 1], poses[j, 2]))
            between = polygon_gap(body, other) - rim - other_rim
            if between < gap:
                gap, nearest = between, j
    return gap, nearest
