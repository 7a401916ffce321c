"""Takes stray beams out of scans: dust comes and goes, while a thin leg stays where it is."""

import math
from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, kernel, lean_kernel
from warehouse.robot.perception.scan import Scan, directions, span
from warehouse.settings.hardware import LidarSettings

_GAP = 0.06
"""Metres by which a return must differ from the beams beside it, to stand apart."""
_NOISE = 0.03
"""Metres by which a thing may seem to move between scans, beyond the robot's own motion."""
_SCANS, _KEPT = 3, 64
"""Of so many scans, up to so many returns from thin things are remembered."""
_RIM = 2
"""Beams to each side that a return is compared with."""
_MEMORY = 0.7
"""Seconds."""


class _Past(NamedTuple):
    """Holds the single-beam returns of recent scans, and bounds on the robot's motion since."""

    spots: Array
    """[scan, number]: x and y from the lidar. An x of inf ends a scan's."""
    times: Array
    now: float
    speed: float
    turn_rate: float
    spacing: float
    """Radians between beams."""


@lean_kernel
def _unroll(ranges: Array, nearest: float, farthest: float, lengths: Array) -> None:
    """Each beam's range, or inf with no return, after the last beams' and before the first."""
    for beam, length in enumerate(ranges):
        lengths[_RIM + beam] = length if nearest <= length < farthest else math.inf
    for beam in range(_RIM):
        lengths[_RIM + len(ranges) + beam] = lengths[_RIM + beam]
        lengths[_RIM - 1 - beam] = lengths[_RIM + len(ranges) - 1 - beam]


@lean_kernel
def _stands_out(lengths: Array, at: int, width: int) -> bool:
    return lengths[at] + _GAP < min(lengths[at - width], lengths[at + width])


@lean_kernel
def _floats(lengths: Array, at: int, side: int) -> bool:
    """It lies behind an edge on that side, and before all else. A slanted wall has no edge."""
    length, edge = lengths[at], lengths[at + side]
    apart = edge + _GAP < length and length + _GAP < lengths[at - side]
    return apart and 3 * abs(edge - lengths[at + 2 * side]) < length - edge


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


@kernel
def _sift(ranges: Array, limits: tuple, rays: tuple, earlier: tuple, slot: int) -> Array | None:
    """The ranges with each stray beam's replaced by its nearer neighbour's, if there are strays.

    `earlier` has the fields of a `_Past`, since plain tuples are passed faster. This scan's thin
    things are put into that `slot` of it.
    """
    past, lengths = _Past(*earlier), np.empty(len(ranges) + 2 * _RIM)
    _unroll(ranges, limits[0], limits[1], lengths)
    cleaned, thin, strays, kept = ranges.copy(), past.spots[slot], 0, 0
    for beam in range(len(ranges)):
        at = _RIM + beam
        side = -1 if lengths[at - 1] < lengths[at + 1] else 1
        alone = _stands_out(lengths, at, 1) or _floats(lengths, at, side)
        if not (alone or _stands_out(lengths, at, 2)):
            continue
        x, y = lengths[at] * rays[0][beam], lengths[at] * rays[1][beam]
        if kept < _KEPT:
            thin[kept, 0], thin[kept, 1], kept = x, y, kept + 1
        if alone and not _was_there(past, x, y):
            cleaned[beam], strays = ranges[(beam + side) % len(ranges)], strays + 1
    if kept < _KEPT:
        thin[kept, 0] = math.inf
    return cleaned if strays else None


class SpeckleFilter:
    """Removes stray returns, such as dust, from scans, and keeps thin obstacles.

    A return of a single beam counts only if one of the last scans had one there too. With no recent
    scan to compare, every return counts.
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
        speed, turn_rate, spacing = float(motion[0]), abs(motion[1]), abs(scan.angle_increment)
        past = self._spots, self._times, float(taken), speed, float(turn_rate), float(spacing)
        cleaned = _sift(scan.ranges, span(scan, lidar), rays, past, slot)
        self._times[slot] = taken
        return replace(scan, ranges=cleaned) if cleaned is not None and comparable else scan
