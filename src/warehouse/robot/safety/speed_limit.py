"""The speed from which a robot can stop for the thinnest obstacle that its lidar must see.

A thin thing falls between the beams until it is near, so a coarse lidar limits the speed.
"""

import math
from typing import NamedTuple

from warehouse.robot.perception.scan import Scan, span
from warehouse.settings.hardware import LidarSettings
from warehouse.settings.tree import Settings

CRAWL = 0.02
"""A base that may not go faster than this, in m/s, is stopped."""
_SCANS = 2
"""A thing may come within range just after a scan, and a lone return counts at its second."""


class Resolution(NamedTuple):
    """Tells how far a lidar is sure to see a thin obstacle, from the spacing of its beams."""

    spacing: float
    """Radians between beams."""
    farthest: float

    @staticmethod
    def of_scan(scan: Scan, lidar: LidarSettings) -> "Resolution":
        return Resolution(abs(scan.angle_increment), span(scan, lidar)[1])

    @staticmethod
    def simulated(lidar: LidarSettings) -> "Resolution":
        gaps = lidar.beams - (lidar.field_of_view < 360)
        return Resolution(math.radians(lidar.field_of_view) / gaps, lidar.range_max)

    def sure_range(self, width: float) -> float:
        """Within so many metres, a beam meets every round thing of this width."""
        gap = math.sin(min(self.spacing, math.pi) / 2)
        return min(width / 2 / gap - width / 2, self.farthest) if width and gap else self.farthest


def stopping_speed(room: float, delay: float, acceleration: float) -> float:
    """From which a base stops within `room` metres, if it begins to brake after `delay` seconds."""
    lag = acceleration * delay
    return math.sqrt(lag * lag + 2 * acceleration * max(room, 0.0)) - lag


def sure_speed(
    resolution: Resolution, settings: Settings, lidar: LidarSettings, sense: float = 1.0
) -> float:
    """The limit for driving forwards, or with a `sense` of -1 backwards."""
    base, rules = settings.base, settings.safety
    front = base.shape.extent(0.0 if sense > 0 else math.pi)
    hull = front + rules.margin * base.clearance - sense * lidar.x + abs(lidar.y)
    room = resolution.sure_range(rules.thinnest_obstacle) - hull
    return stopping_speed(room, rules.reaction_time + _SCANS / lidar.rate, base.max_acceleration)


def speed_note(resolution: Resolution, settings: Settings) -> str:
    """Says so if the lidar keeps the robot below its top speed."""
    speed, width = (
        sure_speed(resolution, settings, settings.lidar),
        settings.safety.thinnest_obstacle,
    )
    if speed >= settings.base.max_speed:
        return ""
    effect = f"limits the speed to {speed:.2f} m/s, of {settings.base.max_speed:g} m/s"
    sure = resolution.sure_range(width)
    cause = f"it sees only {sure:.1f} m far"
    if sure < resolution.farthest:
        cause = (
            f"with {math.degrees(resolution.spacing):.2g} degrees between its beams, it is sure "
            f"of a thing of {width:g} m (safety.thinnest_obstacle) only within {sure:.1f} m"
        )
    return f"the lidar {effect if speed >= CRAWL else 'keeps the robot from driving'}: {cause}"
