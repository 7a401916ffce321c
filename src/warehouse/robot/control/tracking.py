"""Drives a differential base along a curve, and turns it on the spot."""

import math
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, kernel, lean_kernel
from warehouse.robot.control.base_response import TICK, MotionState
from warehouse.robot.control.curve import CURVATURE, HEADING, LIMIT, WAY, nearest, offset
from warehouse.settings.hardware import BaseSettings

Command = tuple[float, float]

_BRAKING = 0.8
"""The share of the base's limits that is planned for. The rest is left to the safety node."""
_BRAKING_IN_CURVE = 0.4
"""Towards a stop, since the outer wheel must also shed the turn."""
_CORNERING = 0.9
"""The share of its top turn rate at which a robot takes a curve."""
_EASING = 0.5
"""Cells over which a robot may build up the turn rate of a curve."""
_EARLY = 0.3
"""Seconds before a curve at which braking ends, since braking wheels can hardly steer."""
_LAG, _TURN_LAG = 0.15, 0.2
"""Seconds in which the last of a distance, or of an angle, is closed."""
SET_OFF, _SET_OFF_NEAR = 0.5, 0.06
"""The heading errors, in radians, at which a robot may always start to drive, and may do so if it
has less than half a cell to go."""
_GO_ON = 0.2
"""Radians beyond the error at which it may start, at which it must stop to turn."""
_STEERING = 3.5
_PREVIEW, _SMOOTHING = 0.11, 0.22
"""A curve is steered as it will be in so many seconds, averaged over so many to each side."""
_STILL = 0.08
"""The share of its top speed below which a robot counts as standing."""
_STRAIGHT = 0.5
"""Radians a second, of the turn that is asked and the present one together."""
_WARY = 0.3
"""The share of its top speed at which the least sure robot drives."""


class Limits(NamedTuple):
    """Holds the speed and acceleration limits of `BaseSettings` for the compiled loops."""

    speed: float
    acceleration: float
    turn_rate: float
    turn_acceleration: float
    cell_size: float


class DriveStyle(NamedTuple):
    """Says how a curve is to be driven: how fast, and whether backwards."""

    top_speed: float
    backwards: bool
    begun: bool
    """The robot has set off, so it need not first settle on its heading."""
    slack: float = 0.0
    """Radians by which it may miss its heading beyond the usual, before it sets off."""
    set_off: float = SET_OFF
    """The heading error at which it sets off. A larger one needs room for the `swing`."""


def limits_of(base: BaseSettings) -> Limits:
    return Limits(
        speed=base.max_speed,
        acceleration=base.max_acceleration,
        turn_rate=base.max_turn_rate,
        turn_acceleration=base.max_turn_acceleration,
        cell_size=base.cell_size,
    )


@lean_kernel
def _approach(distance: float, acceleration: float, lag: float, final: float) -> float:
    """The highest speed from which the base slows to `final` within a distance."""
    lead = _BRAKING * acceleration * lag
    reach = (lead + final) ** 2 + 2 * _BRAKING * acceleration * max(distance - final * lag, 0.0)
    return math.sqrt(reach) - lead


def braking_distance(base: BaseSettings) -> float:
    return base.max_speed * _LAG + base.max_speed**2 / (2 * _BRAKING * base.max_acceleration)


def swing(base: BaseSettings, error: float) -> float:
    """Metres to the side of its line that a robot gets, at most, if it sets off while it turns."""
    rate = min(base.max_turn_rate, math.sqrt(base.max_turn_acceleration * error))
    return 1.5 * base.max_acceleration * (error - math.sin(error)) / rate**2


def top_speed(base: BaseSettings, uncertainty: float) -> float:
    """Lower, once the pose may be off by more than half the room that a lane leaves."""
    room = max(base.clearance, 0.01)
    return base.max_speed * (
        max(room / (2 * uncertainty), _WARY) if 2 * uncertainty > room else 1.0
    )


def is_still(base: BaseSettings, speed: float) -> bool:
    return abs(speed) < _STILL * base.max_speed


@kernel
def _swings(samples: Array, reach: float) -> Array:
    """By how much the curvature changes within reach of each sample of a bend."""
    swings = np.full(len(samples), 1e-9)
    for n in np.flatnonzero(np.abs(samples[:, CURVATURE]) > 1e-6):
        near = samples[np.abs(samples[:, WAY] - samples[n, WAY]) <= reach, CURVATURE]
        swings[n] = max(abs(samples[n, CURVATURE]), np.abs(near - samples[n, CURVATURE]).max())
    return swings


def curve_speeds(base: BaseSettings, samples: Array) -> Array:
    """At which the base can turn as fast as the curve does, and get to that rate in time."""
    bends = np.maximum(np.abs(samples[:, CURVATURE]), 1e-9)
    turning = _CORNERING * base.max_turn_rate / bends
    easing = _EASING * base.cell_size
    beginning = np.sqrt(base.max_turn_acceleration * easing / _swings(samples, 1.5 * easing))
    left = samples[-1, WAY] - samples[:, WAY] + base.cell_size / 20
    ending = np.sqrt(2 * _BRAKING_IN_CURVE * base.max_acceleration * left)
    beginning = np.where(bends * base.cell_size > 1, np.minimum(beginning, ending), beginning)
    # A base that turns on the spot with its wheels at their top speed has none to spare.
    lever = base.wheel_separation / 2
    spent = base.max_turn_rate * lever > 0.9 * base.max_speed
    return np.minimum(np.minimum(turning, beginning), base.max_speed / (1 + spent * lever * bends))


@lean_kernel
def _turn(limits: Limits, error: float) -> float:
    rate = min(_approach(abs(error), limits.turn_acceleration, _TURN_LAG, 0.0), limits.turn_rate)
    return math.copysign(rate, error)


def face(limits: Limits, yaw: float, direction: float, tolerance: float) -> Command:
    """The command that turns a standing robot to a direction."""
    error = math.remainder(direction - yaw, math.tau)
    return 0.0, _turn(limits, error) if abs(error) > tolerance else 0.0


@lean_kernel
def allowed_speed(limits: Limits, samples: Array, number: int, way: float) -> float:
    """From which the robot keeps every limit ahead, and stops at the end."""
    speed = _approach(samples[-1, WAY] - way, limits.acceleration, _LAG, 0.0)
    for row in samples[number:]:
        if _approach(row[WAY] - way, limits.acceleration, _LAG, 0.0) > 1.2 * limits.speed:
            break
        braking = row[WAY] - way - _EARLY * min(row[LIMIT], limits.speed)
        speed = min(speed, _approach(braking, limits.acceleration, _LAG, row[LIMIT]))
    return min(speed, limits.speed)


@lean_kernel
def _heading_at(samples: Array, number: int, way: float) -> float:
    while number > 0 and samples[number, WAY] > way:
        number -= 1
    while number + 1 < len(samples) and samples[number + 1, WAY] <= way:
        number += 1
    beyond = min(max(way, 0.0), samples[-1, WAY]) - samples[number, WAY]
    return samples[number, HEADING] + beyond * samples[number, CURVATURE]


@lean_kernel
def _follow(limits: Limits, samples: Array, number: int, state: tuple, top: float) -> Command:
    x, y, yaw, speed, turn_rate, begun, slack, set_off = state
    number = nearest(samples, number, x, y)
    way, aside = offset(samples, number, x, y)
    span = speed * _SMOOTHING / 2
    heading = _heading_at(samples, number, way - span) + _heading_at(samples, number, way + span)
    aim = heading / 2 - math.atan2(aside, 0.6 * limits.cell_size)
    error = (aim - yaw + math.pi) % math.tau - math.pi
    if speed < _STILL * limits.speed:
        far = samples[-1, WAY] - way > limits.cell_size / 2
        swinging = turn_rate * error < -0.1 if far else abs(turn_rate) > 0.2 * limits.turn_rate
        tolerance = slack + (set_off if far or begun else _SET_OFF_NEAR)
        if (swinging and not begun) or abs(error) > tolerance:
            return 0.0, _turn(limits, error) if abs(error) > slack else 0.0
    elif abs(error) > _GO_ON + set_off:
        return 0.0, _turn(limits, error)
    wanted = min(allowed_speed(limits, samples, number, way), max(top, speed))
    step = limits.acceleration * TICK
    soon = min(max(wanted, speed - step), speed + step)
    near = _heading_at(samples, number, way + soon * (_PREVIEW - _SMOOTHING))
    far_heading = _heading_at(samples, number, way + soon * (_PREVIEW + _SMOOTHING))
    correction = math.copysign(min(_STEERING * abs(error), abs(_turn(limits, error))), error)
    rate = (far_heading - near) / (2 * _SMOOTHING) + correction
    if abs(rate) + abs(turn_rate) < _STRAIGHT:  # A lower top speed is no cause to lose the curve.
        wanted = min(wanted, max(top, speed - _BRAKING_IN_CURVE * step))
    # The safety node slows a turn as it slows the speed, so the two must be in proportion.
    return min(wanted, speed + 1.3 * step), min(max(rate, -limits.turn_rate), limits.turn_rate)


def follow(
    limits: Limits, samples: Array, number: int, motion: MotionState, style: DriveStyle
) -> Command:
    """The command that brings the robot along the curve, from that sample on, to a stop."""
    (x, y, yaw), sense = motion.pose, -1.0 if style.backwards else 1.0
    yaw += math.pi * style.backwards
    speeds = abs(motion.speed), float(motion.turn_rate)
    state = x, y, yaw, *speeds, style.begun, style.slack, style.set_off
    speed, rate = _follow(limits, samples, number, state, style.top_speed)
    return sense * speed, rate
