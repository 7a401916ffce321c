"""Takes stray beams out of scans: dust comes and goes, while a thin leg stays where it is."""

import math
from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, lean_kernel
from warehouse.robot.scan import Scan, directions, span
from warehouse.settings.hardware import LidarSettings

_GAP = 0.06
"""Metres by which a return must differ from the beams beside it, to stand apart."""
_NOISE = 0.03
"""Metres by which a thing may seem to move between scans, beyond the robot's own motion."""
_SCANS, _KEPT = 3, 64
"""Of so many scans, up to so many returns from thin things are remembered."""
_MEMORY = 0.7
"""Seconds."""


class _Fan(NamedTuple):
    """A scan, with its directions in the base's frame."""

    ranges: Array
    nearest: float
    farthest: float
    ahead: Array
    left: Array


class _Past(NamedTuple):
    """Where thin things were, and how the robot may have moved since."""

    spots: Array
    """[scan, number]: x and y from the lidar. An x of inf ends a scan's."""
    times: Array
    now: float
    speed: float
    turn_rate: float
    spacing: float
    """Radians between beams."""


@lean_kernel
def _range(fan: _Fan, beam: int) -> float:
    if not 0 <= beam < len(fan.ranges):  # Dividing takes longer than all the rest.
        beam %= len(fan.ranges)
    length = fan.ranges[beam]
    return length if fan.nearest <= length < fan.farthest else math.inf


@lean_kernel
def _stands_out(fan: _Fan, beam: int, width: int) -> bool:
    return _range(fan, beam) + _GAP < min(_range(fan, beam - width), _range(fan, beam + width))


@lean_kernel
def _floats(fan: _Fan, beam: int, side: int) -> bool:
    """It lies behind an edge on that side, and before all else. A slanted wall has no edge."""
    length, edge = _range(fan, beam), _range(fan, beam + side)
    apart = edge + _GAP < length and length + _GAP < _range(fan, beam - side)
    return apart and 3 * abs(edge - _range(fan, beam + 2 * side)) < length - edge


@lean_kernel
def _was_there(past: _Past, x: float, y: float) -> bool:
    length = math.hypot(x, y)
    for scan, time in enumerate(past.times):
        age = abs(past.now - time)
        way, near = past.speed * age, _NOISE + length * (past.spacing + past.turn_rate * age)
        for spot in range(_KEPT if age < _MEMORY else 0):
            if past.spots[scan, spot, 0] == math.inf:
                break
            nearer = past.spots[scan, spot, 0] - x
            driven = min(max(nearer, min(way, 0.0)), max(way, 0.0))
            if math.hypot(nearer - driven, past.spots[scan, spot, 1] - y) < near:
                return True
    return False


@lean_kernel
def _sift(scan: tuple, earlier: tuple, cleaned: Array, thin: Array) -> int:
    """Give each stray beam the range of its nearer neighbour, and return how many there were.

    It takes the fields of a `_Fan` and a `_Past`, since plain tuples are passed faster.
    """
    fan, past, strays, kept = _Fan(*scan), _Past(*earlier), 0, 0
    for beam in range(len(cleaned)):
        cleaned[beam], length = fan.ranges[beam], _range(fan, beam)
        side = -1 if _range(fan, beam - 1) < _range(fan, beam + 1) else 1
        alone = _stands_out(fan, beam, 1) or _floats(fan, beam, side)
        x, y = length * fan.ahead[beam], length * fan.left[beam]
        if kept < _KEPT and (alone or _stands_out(fan, beam, 2)):
            thin[kept, 0], thin[kept, 1], kept = x, y, kept + 1
        if alone and not _was_there(past, x, y):
            cleaned[beam], strays = fan.ranges[(beam + side) % len(cleaned)], strays + 1
    if kept < _KEPT:
        thin[kept, 0] = math.inf
    return strays


class Sieve:
    """A return of a single beam counts only if one of the last scans had one there too.

    With no recent scan to compare, every return counts.
    """

    def __init__(self) -> None:
        self._spots = np.full((_SCANS + 1, _KEPT, 2), math.inf)
        self._times = np.full(_SCANS + 1, -math.inf)
        self._slot = 0
        self._waiting: deque[tuple] = deque(maxlen=_SCANS + 1)
        self._latest = Scan(0.0, 0.0, 0.0, 0.0, np.empty(0, np.float32))

    def add(
        self, scan: Scan, lidar: LidarSettings, taken: float, motion: tuple[float, float]
    ) -> None:
        """Like `clean`, but the work waits until `latest` is asked for, which at rest is never."""
        self._waiting.append((scan, lidar, taken, motion))

    @property
    def latest(self) -> Scan:
        while self._waiting:
            self._latest = self.clean(*self._waiting.popleft())
        return self._latest

    def clean(
        self, scan: Scan, lidar: LidarSettings, taken: float, motion: tuple[float, float]
    ) -> Scan:
        """`motion` has the highest speed and turn rate that the robot may lately have had."""
        comparable = abs(taken - self._times[self._slot]) < _MEMORY
        self._slot = slot = (self._slot + 1) % len(self._times)
        self._times[slot], count = -math.inf, len(scan.ranges)
        rays = directions(scan.angle_min, scan.angle_increment, count, lidar.yaw, lidar.upside_down)
        fan = scan.ranges, *span(scan, lidar), *rays
        speeds, spacing = (
            (float(motion[0]), float(abs(motion[1]))),
            float(abs(scan.angle_increment)),
        )
        past = self._spots, self._times, float(taken), *speeds, spacing
        cleaned = np.empty(count, np.float32)
        strays = _sift(fan, past, cleaned, self._spots[slot])
        self._times[slot] = taken
        return replace(scan, ranges=cleaned) if strays and comparable else scan
