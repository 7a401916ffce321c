"""The latest scan of each of a robot's lidars, and which of them look ahead or behind."""

import math
from collections.abc import Sequence
from dataclasses import replace

from warehouse.robot.perception.range_smoothing import smoothed
from warehouse.robot.perception.scan import Beams, Scan, beams, covers, span
from warehouse.robot.perception.speckle_filter import SpeckleFilter
from warehouse.settings.hardware import LidarSettings


class LidarFeed:
    """Keeps one lidar's mounting, its latest scan without stray beams, and when that was taken."""

    def __init__(self, lidar: LidarSettings) -> None:
        self.lidar, self.taken = lidar, -math.inf
        self._speckle_filter = SpeckleFilter()
        self._outline: tuple[Scan, Beams] | None = None

    @property
    def scan(self) -> Scan:
        return self._speckle_filter.latest

    @property
    def outline(self) -> Beams:
        """The scan's beams, with the noise along straight surfaces evened out."""
        scan = self.scan
        if not self._outline or self._outline[0] is not scan:
            even = smoothed(scan.ranges, *span(scan, self.lidar), abs(scan.angle_increment))
            self._outline = (
                scan,
                beams(scan if even is None else replace(scan, ranges=even), self.lidar),
            )
        return self._outline[1]

    def on_mounting(self, lidar: LidarSettings) -> None:
        self.lidar, self._outline = lidar, None

    def on_scan(self, scan: Scan, motion: tuple[float, float], now: float) -> None:
        """`motion` has the highest speed and turn rate that the robot may lately have had."""
        self.taken = now - scan.age
        self._speckle_filter.add(scan, self.lidar, self.taken, motion)


def age_of(feeds: Sequence[LidarFeed], now: float) -> float:
    """Seconds since the oldest of their scans. A clock that was set back makes nothing fresh."""
    return max([abs(now - feed.taken) for feed in feeds])


def looking(feeds: Sequence[LidarFeed], sense: float) -> list[LidarFeed]:
    """Those that look ahead, or with a `sense` of -1 behind."""
    bearing = 0.0 if sense > 0 else math.pi
    return [feed for feed in feeds if covers(feed.scan, feed.lidar, bearing)]
