"""A lidar scan, and its beams as the base sees them, however the lidar is mounted."""

import math
from collections import deque
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from warehouse.compiled import Array, lean_kernel
from warehouse.settings.hardware import LidarSettings
from warehouse.settings.shape import Shape

_STEP = 0.5
"""Seconds by which stamps must go back, to show that the sender's clock was set."""
_ROUNDING = 1e-6
"""Seconds."""
_RECENT = 50
"""Messages."""
_WIDEST, _FARTHEST = 100.0, 1e4
"""Radians and metres beyond which a scan's own figures are nonsense."""
_SEAM = 0.1
"""Radians by which a spinning lidar's sweep may fall short of the full circle."""


@dataclass(frozen=True, eq=False)
class Scan:
    """Holds the fields of `sensor_msgs/LaserScan` that the robot uses."""

    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    ranges: NDArray[np.float32]
    age: float = 0.0
    """Seconds by which it arrived late."""

    @property
    def view(self) -> tuple[float, ...]:
        """All but the ranges that tells where it sees, and how finely."""
        return (
            self.angle_min,
            self.angle_increment,
            self.range_min,
            self.range_max,
            len(self.ranges),
        )

    @property
    def usable(self) -> bool:
        """It has beams, and tells their directions and its age. Any other counts as no scan."""
        angles = abs(self.angle_min) < _WIDEST and 0 < abs(self.angle_increment) < _WIDEST
        return bool(len(self.ranges)) and angles and math.isfinite(self.age)


class Beams(NamedTuple):
    """Holds where each beam of a scan ends, in the base's frame.

    A beam with no return ends at the lidar's range.
    """

    x: NDArray[np.float64]
    y: NDArray[np.float64]
    hit: NDArray[np.bool_]


@lean_kernel
def _project(ranges: Array, limits: tuple, rays: tuple, mount: tuple, ends: tuple) -> None:
    nearest, farthest = limits
    for beam in range(len(ranges)):
        length = np.float32(nearest) if ranges[beam] == -math.inf else ranges[beam]
        ends[2][beam] = np.float32(nearest) <= length < np.float32(farthest)
        way = length if ends[2][beam] else farthest
        ends[0][beam] = mount[0] + way * rays[0][beam]
        ends[1][beam] = mount[1] + way * rays[1][beam]


def span(scan: Scan, lidar: LidarSettings) -> tuple[float, float]:
    """The least and the greatest range of a return. The settings stand in for odd values."""
    nearest = max(scan.range_min, 1e-3) if scan.range_min < _FARTHEST else lidar.range_min
    farthest = scan.range_max if nearest < scan.range_max < _FARTHEST else lidar.range_max
    return float(nearest), float(farthest)


def beams(scan: Scan, lidar: LidarSettings) -> Beams:
    """0, NaN, +inf and all else out of range mean no return; -inf means too near (REP 117)."""
    count = len(scan.ranges)
    rays = directions(scan.angle_min, scan.angle_increment, count, lidar.yaw, lidar.upside_down)
    ends = np.empty(count), np.empty(count), np.empty(count, bool)
    _project(scan.ranges, span(scan, lidar), rays, (lidar.x, lidar.y), ends)
    return Beams(*ends)


def covers(scan: Scan, lidar: LidarSettings, bearing: float) -> bool:
    """Whether the field of view includes a direction, given in the base's frame."""
    angle = (bearing - lidar.yaw) * (-1 if lidar.upside_down else 1)
    middle = scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1) / 2
    half = abs(scan.angle_increment) * (len(scan.ranges) + 1) / 2
    return abs((angle - middle + math.pi) % math.tau - math.pi) <= half + _SEAM


def unseen(scan: Scan, lidar: LidarSettings, shape: Shape, sense: float) -> float:
    """Metres ahead of the hull, or with a `sense` of -1 behind it, that are too near to measure."""
    return max(
        sense * lidar.x + span(scan, lidar)[0] - shape.extent(0 if sense > 0 else math.pi), 0.0
    )


@lru_cache(maxsize=64)
def directions(
    first: float, increment: float, count: int, yaw: float, upside_down: bool
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The cosine and sine of each beam's angle in the base's frame. Do not write to them."""
    angles = yaw + (-1 if upside_down else 1) * (first + increment * np.arange(count))
    return np.cos(angles), np.sin(angles)


class Lateness:
    """Measures how late a message is, against the quickest recent one.

    The sender's clock need not agree with ours.
    """

    def __init__(self) -> None:
        self._quickest: deque[tuple[int, float]] = deque()
        """The number and delay of each recent message that no later one has matched."""
        self._count, self._stamp = 0, 0.0

    def aged(self, scan: Scan, stamp: float, now: float) -> Scan:
        age = self.measure(stamp, now)
        return replace(scan, age=age) if age > _ROUNDING else scan

    def measure(self, stamp: float, now: float) -> float:
        if stamp == 0:  # The driver does not stamp its messages.
            return 0.0
        if stamp < self._stamp - _STEP:
            self._quickest.clear()
        quickest, delay = self._quickest, now - stamp
        self._count, self._stamp = self._count + 1, stamp
        while quickest and quickest[-1][1] >= delay:
            quickest.pop()
        quickest.append((self._count, delay))
        if quickest[0][0] <= self._count - _RECENT:
            quickest.popleft()
        return delay - quickest[0][1]
