"""The last turns and drives between a state of a lattice and a pose off it.

A way is a series of poses, each of which differs from the one before by a straight drive or by a
turn on the spot. Its yaws have no jump, so their difference tells the direction of a turn.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from warehouse.settings.hardware import BaseSettings
from warehouse.site.grid.floor import Pose
from warehouse.site.roadmap.lines import SAME
from warehouse.site.site import Exact

Way = tuple[Pose, ...]

BACKING = 1.6
"""How many times as long a drive counts backwards, so that robots back only where it pays."""
_WIDEST_TURN = 0.9
"""Radians off a state's heading. For more, the lattice's own turn comes first."""


def turning_time(base: BaseSettings, angle: float) -> float:
    """Seconds on the spot."""
    rate, acceleration = base.max_turn_rate, 0.8 * base.max_turn_acceleration
    if angle > rate * rate / acceleration:
        return angle / rate + rate / acceleration
    return 2 * math.sqrt(angle / acceleration)


def stopping_time(base: BaseSettings) -> float:
    """Seconds that are lost by braking from the top speed, and regaining it."""
    return base.max_speed / (0.8 * base.max_acceleration)


def is_backwards(start: Pose, end: Pose) -> bool:
    return (end[0] - start[0]) * math.cos(start[2]) + (end[1] - start[1]) * math.sin(start[2]) < 0


def way_seconds(base: BaseSettings, way: Sequence[Pose]) -> float:
    seconds = 0.0
    for start, end in pairwise(way):
        if start[2] != end[2]:
            seconds += turning_time(base, abs(end[2] - start[2])) + stopping_time(base)
        factor = BACKING if is_backwards(start, end) else 1.0
        seconds += factor * math.dist(start[:2], end[:2]) / base.max_speed
    return seconds


def facing(way: Way, yaw: float) -> Way:
    """The way, and then the shorter turn to a yaw."""
    x, y, before = way[-1]
    turn = math.remainder(yaw - before, math.tau)
    return (*way, (x, y, before + turn)) if abs(turn) > SAME / 2 else way


def direct_ways(start: Pose, place: Exact, backs: bool, play: float) -> Iterator[Way]:
    """Turn towards a place, drive there, and turn to its yaw.

    A place within `play` of the robot's own line needs no first turn, as steering makes up for it.
    """
    x, y, yaw = start
    offset = complex(place[0] - x, place[1] - y) * complex(math.cos(yaw), -math.sin(yaw))
    turn = 0.0 if abs(offset.imag) <= play else math.atan(offset.imag / (offset.real or 1e-9))
    if abs(turn) > _WIDEST_TURN or (offset.real < -play and not backs):
        return
    way = facing((start,), yaw + turn)
    if turn or abs(offset.real) > play:
        way = (*way, (place[0], place[1], way[-1][2]))
    yield facing(way, place[2]) if len(place) > 2 else way


def way_out(way: Way, backs: bool) -> Way:
    """From a way's end to its start: as it came, or else forwards after turning round."""
    if backs:
        return way[::-1]
    out = way[-1:]
    for x, y, _ in way[-2::-1]:
        if (x, y) != out[-1][:2]:
            out = facing(out, math.atan2(y - out[-1][1], x - out[-1][0]))
            out = (*out, (x, y, out[-1][2]))
    return facing(out, way[0][2])
