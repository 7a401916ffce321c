"""Drives a differential base along straight lines, turning on the spot between them."""

import math

from warehouse.floor.grid import Pose
from warehouse.robot.response import Motion
from warehouse.settings.hardware import BaseSettings

Point = tuple[float, float]

_BRAKING = 0.6
"""The share of the base's limits that is planned for. The rest is left to the safety node."""
_LAG = 0.25
"""Seconds from a measurement until the base has acted on it."""
_SET_OFF, _GO_ON = 0.08, 0.5
"""The heading errors, in radians, at which a robot may start to drive and must stop to turn."""
_STEERING = 3.0
_STILL = 0.08
"""The share of its top speed below which a robot counts as standing."""
_WARY = 0.3
"""The share of its top speed at which the least sure robot drives."""


def _approach(distance: float, acceleration: float, limit: float) -> float:
    """The highest speed from which the base stops within a distance."""
    lag = _BRAKING * acceleration * _LAG
    return min(math.sqrt(lag * lag + 2 * _BRAKING * acceleration * max(distance, 0)) - lag, limit)


def braking_distance(base: BaseSettings) -> float:
    return base.max_speed * _LAG + base.max_speed**2 / (2 * _BRAKING * base.max_acceleration)


def top_speed(base: BaseSettings, doubt: float) -> float:
    """Lower, once the pose may be off by more than half the room that a cell leaves."""
    room = base.cell_size / 2 - base.radius
    return base.max_speed * (max(room / (2 * doubt), _WARY) if 2 * doubt > room else 1.0)


def is_still(base: BaseSettings, speed: float) -> bool:
    return speed < _STILL * base.max_speed


def left_to_go(pose: Pose, end: Point, direction: float) -> float:
    return (end[0] - pose[0]) * math.cos(direction) + (end[1] - pose[1]) * math.sin(direction)


def face(base: BaseSettings, pose: Pose, direction: float) -> tuple[float, float]:
    """The command that turns a standing robot so far that it could set off in a direction."""
    error = math.remainder(direction - pose[2], math.tau)
    turn = _approach(abs(error), base.max_turn_acceleration, base.max_turn_rate)
    return 0.0, math.copysign(turn, error) if abs(error) > _SET_OFF / 2 else 0.0


def follow_line(
    base: BaseSettings, motion: Motion, end: Point, direction: float, doubt: float
) -> tuple[float, float]:
    """The speed and turn rate that bring the robot along a line to a stop at its end."""
    pose, speed, turn_rate = motion
    aside = left_to_go(pose, end, direction + math.pi / 2)
    aim = direction + math.atan2(aside, base.cell_size * 0.6)
    error = math.remainder(aim - pose[2], math.tau)
    standing = is_still(base, speed)
    swinging = standing and abs(turn_rate) > 0.25 * base.max_turn_rate
    if swinging or abs(error) > (_SET_OFF if standing else _GO_ON):
        turn = _approach(abs(error), base.max_turn_acceleration, base.max_turn_rate)
        return 0.0, math.copysign(turn, error) if standing else 0.0
    top = top_speed(base, doubt)
    forward = _approach(left_to_go(pose, end, direction), base.max_acceleration, top)
    limit = 0.2 * base.max_turn_rate
    return forward, min(max(_STEERING * error, -limit), limit)
