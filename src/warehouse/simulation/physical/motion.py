"""Driving and touching. Poses are in metres from the walls' bottom-left corner, along its sides."""

import math
from typing import NamedTuple

from warehouse.compiled import Array, kernel

NOTHING, WALL = -1, -2
LONGEST_MOVE = 0.2
"""The share of its radius that a robot may drive in one `advance`, so that it jumps nothing."""
_PARTED = 0.25
"""The share of the radius that a gap needs to end a contact. A stall leaves less."""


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


class Build(NamedTuple):
    """Holds the size and limits that all the simulated robots share."""

    radius: float
    wheel_separation: float
    acceleration: float
    turn_acceleration: float


@kernel
def advance(
    bodies: Bodies,
    build: Build,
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
        v1 = _approach(v0, targets[i, 0], build.acceleration * dt)
        w1 = _approach(w0, targets[i, 1], build.turn_acceleration * dt)
        way, turn = (v0 + v1) / 2 * dt, (w0 + w1) / 2 * dt
        left = (way - turn * build.wheel_separation / 2) * grips[i, 0]
        right = (way + turn * build.wheel_separation / 2) * grips[i, 1]
        x, y = bodies.poses[i, 0], bodies.poses[i, 1]
        _roll(bodies.poses[i], (left + right) / 2, (right - left) / build.wheel_separation)
        gap, other = _gap(
            bodies.poses, i, bodies.poses[i, 0], bodies.poses[i, 1], build.radius, solid, pixel
        )
        if gap < 0:
            if bodies.touching[i] == NOTHING and (other == WALL or bodies.touching[other] != i):
                contacts, bodies.struck[i] = contacts + 1, other
            bodies.touching[i] = other
            if gap <= _gap(bodies.poses, i, x, y, build.radius, solid, pixel)[0]:
                bodies.poses[i, 0], bodies.poses[i, 1] = x, y
                way = v1 = 0.0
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
def _gap(
    poses: Array, i: int, x: float, y: float, radius: float, solid: Array, pixel: float
) -> tuple[float, int]:
    """From robot i, were it at (x, y), to the nearest thing within _PARTED; and that thing."""
    gap, nearest = _PARTED * radius, NOTHING
    reach = radius + gap
    for row in range(math.floor((y - reach) / pixel), math.floor((y + reach) / pixel) + 1):
        for col in range(math.floor((x - reach) / pixel), math.floor((x + reach) / pixel) + 1):
            if not (0 <= row < solid.shape[0] and 0 <= col < solid.shape[1]) or solid[row, col]:
                dx = max(col * pixel - x, x - (col + 1) * pixel, 0.0)
                dy = max(row * pixel - y, y - (row + 1) * pixel, 0.0)
                if math.hypot(dx, dy) - radius < gap:
                    gap, nearest = math.hypot(dx, dy) - radius, WALL
    for j in range(len(poses)):
        squared = (poses[j, 0] - x) ** 2 + (poses[j, 1] - y) ** 2
        if j != i and squared < (2 * radius + gap) ** 2:
            gap, nearest = math.sqrt(squared) - 2 * radius, j
    return gap, nearest
