"""A robot's scans and pose, and whether they can be trusted."""

import math

import numpy as np

from warehouse.errors import InputError
from warehouse.robot.faults import Fault, FaultCause
from warehouse.robot.localisation.locator import Locator
from warehouse.robot.localisation.scan_match import ScanMatch, compare
from warehouse.robot.perception.lidar_feed import LidarFeed, age_of, looking
from warehouse.robot.perception.scan import Beams, Scan, beams, unseen
from warehouse.robot.safety.speed_limit import CRAWL, Resolution, sure_speed
from warehouse.settings.hardware import LidarSettings
from warehouse.settings.tree import Settings
from warehouse.site.building import Building
from warehouse.site.grid.floor import Floor, Pose
from warehouse.site.site import Site

_LOOK = 0.19
"""Least seconds between scans that are read into cells."""
_LOOK_AT_REST = 0.49
_UNCERTAINTY = 1.0
"""Seconds of scans that do not fit until the robot is lost."""
_RECOVERY = 3.0
"""Seconds of a steady pose and of scans that fit until it is found again."""
_USUAL_GAP, _LONGEST_GAP = 0.16, 0.5
"""Seconds between two ticks: the most that is in time, and the most that counts."""
_CALMING = 4.0
"""Seconds in which the uncertainty from a late tick falls to a third."""
_STEADY = 0.3
"""A scan taken while turning faster, in rad/s, cannot be placed well enough."""


class Senses:
    """Combines a robot's scans and pose, and finds the faults that make them untrustworthy."""

    def __init__(self, settings: Settings, start: Pose, level: str = "") -> None:
        self.settings = settings
        self.locator = Locator(settings, start, level)
        self._building = Building()
        self._unknown_level = ""
        """Why the robot's level is none of the site's."""
        self._walls: Floor | None = None
        self.feeds = [LidarFeed(lidar) for lidar in settings.lidar.all]
        self._fresh: set[int] = set()
        """The lidars whose scans have come in time since the last update."""
        self._looked = [-math.inf] * len(self.feeds)
        self._views: object = None
        """The lidars' mountings and fields of view, as last looked at."""
        self._misfitted = self._blinded = -math.inf
        self._swung = self._updated = -math.inf
        self._missed = 0.0
        self._uncertain = math.inf
        self.unseen_behind = math.inf
        """Metres behind the hull in which the lidar would miss an obstacle."""
        self.top_speed = math.inf
        """From which the robot can stop for whatever its lidar is sure to see."""
        self.fault: Fault | None = Fault(FaultCause.STALE_POSE)

    @property
    def uncertainty(self) -> float:
        """Metres by which it may be off: by its localiser, or as a busy computer skips ticks."""
        return max(self.locator.uncertainty, self._missed * self.settings.base.max_speed)

    def on_site(self, site: Site) -> None:
        """Take the map against which the scans are checked, and its levels."""
        self._walls, self._building, self._unknown_level = site.walls, site.building, ""
        try:
            name = self.locator.level if site.building.levels else ""
            self.locator.on_level(site.building.level_called(name))
        except InputError as error:
            self._unknown_level = str(error)

    def locate(self, pose: Pose, level: str = "") -> None:
        """The robot stands here now, on the level that it was on unless another is named.

        InputError means that the site has no such level.
        """
        if not level:
            self.locator.locate(pose)
        else:
            self.locator.arrive(self._building.level_called(level), pose)
            self._unknown_level = ""

    def on_mounting(self, lidar: LidarSettings, number: int = 0) -> None:
        """Take a lidar's mounting as tf2 has it, in place of the settings'."""
        self.feeds[number].on_mounting(lidar)

    def on_scan(self, scan: Scan, now: float, number: int = 0) -> None:
        """`number` is the lidar's place in `LidarSettings.all`."""
        if scan.usable:
            motion = 1.5 * self.locator.velocity, self.locator.turn_rate
            self.feeds[number].on_scan(scan, motion, now)
            (self._fresh.add if scan.age < 0.05 else self._fresh.discard)(number)

    def update(self, now: float) -> Beams | None:
        """Set `fault`. Return the beams of the scans that are new, and good to read into cells."""
        locator, fresh, self._fresh = self.locator, self._fresh, set()
        gap, self._updated = min(abs(now - self._updated), _LONGEST_GAP), now
        missed = gap - _USUAL_GAP if locator.speed > 0.01 else 0.0
        self._missed = max(self._missed * math.exp(-gap / _CALMING), missed)
        placed = locator.update(now)
        self._swung = now if abs(locator.turn_rate) >= _STEADY else self._swung
        on_map = placed and not (locator.pinned or self._unknown_level)
        due = [number for number in sorted(fresh) if self._is_due(number, now)] if on_map else []
        seen = self._look(due, now) if due else None
        if self._unknown_level:
            self.fault, locator.pose = Fault(FaultCause.NO_LEVEL, self._unknown_level), None
        elif not placed:
            self.fault = Fault(FaultCause.STALE_POSE)
        elif age_of(self.feeds, now) > self.settings.safety.scan_timeout:
            self.fault = Fault(FaultCause.STALE_SCAN)
        elif locator.pinned:
            self.fault = None
        elif locator.adrift:
            self.fault = Fault(FaultCause.ADRIFT)
        elif abs(now - self._blinded) < _RECOVERY:
            self.fault = Fault(FaultCause.BLIND)
        elif abs(now - self._misfitted) < _RECOVERY:
            self.fault = Fault(FaultCause.MISFIT)
        else:
            self.fault = Fault(FaultCause.JUMPED) if abs(now - locator.jumped) < _RECOVERY else None
        return None if self.fault or self._uncertain < math.inf else seen

    def _is_due(self, number: int, now: float) -> bool:
        sweep = 1 / self.feeds[number].lidar.rate - 0.05
        period = _LOOK if self.locator.speed > 0.01 else _LOOK_AT_REST
        return (
            abs(now - self._swung) > max(sweep, 0.0) and abs(now - self._looked[number]) >= period
        )

    def _look(self, numbers: list[int], now: float) -> Beams:
        seen = []
        for number in numbers:
            self._looked[number], feed = now, self.feeds[number]
            seen.append((feed, beams(feed.scan, feed.lidar)))
        views = [(feed.lidar, feed.scan.view) for feed in self.feeds]
        if views != self._views:
            self._views = views
            self.note_blind_spots()
        self._check_fit(seen, now)
        if len(seen) == 1:
            return seen[0][1]
        return Beams(*map(np.concatenate, zip(*(each for _, each in seen))))

    def _sure_speed(self, feed: LidarFeed, sense: float) -> float:
        resolution = Resolution.of_scan(feed.scan, feed.lidar)
        return sure_speed(resolution, self.settings, feed.lidar, sense)

    def note_blind_spots(self) -> None:
        """Set `top_speed` and `unseen_behind` by the latest scans."""
        heard, shape = [feed for feed in self.feeds if feed.scan.usable], self.settings.base.shape
        self.top_speed = max(CRAWL, *(self._sure_speed(f, 1) for f in looking(heard, 1) or heard))
        behind = (feed for feed in looking(heard, -1) if self._sure_speed(feed, -1) > CRAWL)
        self.unseen_behind = min(
            (unseen(f.scan, f.lidar, shape, -1) for f in behind), default=math.inf
        )

    def _check_fit(self, seen: list[tuple[LidarFeed, Beams]], now: float) -> None:
        limits, pose, clearance = (
            self.settings.robot,
            self.locator.pose,
            self.settings.base.clearance,
        )
        if not (self._walls and pose):
            return
        matches = [compare(self._walls, pose, each, feed, clearance) for feed, each in seen]
        fit = ScanMatch(*map(max, zip(*matches)))
        if fit.unseen > limits.unseen:  # At once, since the safety node sees nothing either.
            self._blinded = now
        fits = fit.through <= limits.misfit or not self.settings.planner.prior_map
        self._uncertain = math.inf if fits else min(self._uncertain, now)
        if now - self._uncertain >= _UNCERTAINTY:
            self._misfitted = now
