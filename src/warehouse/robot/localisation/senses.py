"""A robot's scans and pose, and whether they can be trusted."""

import math
from dataclasses import replace

from warehouse.robot.faults import Fault, FaultCause
from warehouse.robot.localisation.locator import Locator
from warehouse.robot.localisation.scan_match import compare
from warehouse.robot.perception.scan import Beams, Scan, beams, covers, span, unseen
from warehouse.robot.perception.speckle_filter import SpeckleFilter
from warehouse.robot.safety.speed_limit import CRAWL, Resolution, sure_speed
from warehouse.settings.hardware import LidarSettings
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Floor, Pose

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

    def __init__(self, settings: Settings, start: Pose) -> None:
        self.settings = settings
        self.locator = Locator(settings, start)
        self._walls: Floor | None = None
        self._scan: Scan | None = None
        self._scanned = self._looked = self._misfitted = self._blinded = -math.inf
        self._speckle_filter = SpeckleFilter()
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

    def on_map(self, walls: Floor) -> None:
        """Take the map against which the scans are checked."""
        self._walls = walls

    def on_mounting(self, lidar: LidarSettings) -> None:
        """Take the lidar's mounting as tf2 has it, in place of the settings'."""
        self.settings = replace(self.settings, lidar=lidar)

    def on_scan(self, scan: Scan, now: float) -> None:
        if scan.usable:
            self._scanned = now - scan.age
            motion = 1.5 * self.locator.velocity, self.locator.turn_rate
            self._scan = self._speckle_filter.clean(
                scan, self.settings.lidar, self._scanned, motion
            )

    def update(self, now: float) -> Beams | None:
        """Set `fault`. Return the beams of a scan that is new, and good to read into cells."""
        locator, scan, seen = self.locator, self._scan, None
        gap, self._updated = min(abs(now - self._updated), _LONGEST_GAP), now
        missed = gap - _USUAL_GAP if locator.speed > 0.01 else 0.0
        self._missed = max(self._missed * math.exp(-gap / _CALMING), missed)
        placed, self._scan = locator.update(now), None
        self._swung = now if abs(locator.turn_rate) >= _STEADY else self._swung
        sweep = 1 / self.settings.lidar.rate - 0.05
        usable = scan and scan.age < 0.05 and abs(now - self._swung) > max(sweep, 0.0)
        period = _LOOK if locator.speed > 0.01 else _LOOK_AT_REST
        if placed and scan and usable and abs(now - self._looked) >= period:
            self._looked, seen = now, beams(scan, self.settings.lidar)
            self._note_blind_spots(scan)
            self._check_fit(seen, span(scan, self.settings.lidar)[0], now)
        if not placed:
            self.fault = Fault(FaultCause.STALE_POSE)
        elif abs(now - self._scanned) > self.settings.safety.scan_timeout:
            self.fault = Fault(FaultCause.STALE_SCAN)
        elif locator.adrift:
            self.fault = Fault(FaultCause.ADRIFT)
        elif abs(now - self._blinded) < _RECOVERY:
            self.fault = Fault(FaultCause.BLIND)
        elif abs(now - self._misfitted) < _RECOVERY:
            self.fault = Fault(FaultCause.MISFIT)
        else:
            self.fault = Fault(FaultCause.JUMPED) if abs(now - locator.jumped) < _RECOVERY else None
        return None if self.fault or self._uncertain < math.inf else seen

    def _note_blind_spots(self, scan: Scan) -> None:
        settings, lidar = self.settings, self.settings.lidar
        resolution = Resolution.of_scan(scan, lidar)
        self.top_speed = max(sure_speed(resolution, settings, lidar), CRAWL)
        backs = covers(scan, lidar, math.pi) and sure_speed(resolution, settings, lidar, -1) > CRAWL
        self.unseen_behind = unseen(scan, lidar, settings.base.radius, -1) if backs else math.inf

    def _check_fit(self, seen: Beams, nearest: float, now: float) -> None:
        limits, pose = self.settings.robot, self.locator.pose
        if not (self._walls and pose):
            return
        fit = compare(self._walls, pose, seen, nearest, self.settings)
        if fit.unseen > limits.unseen:  # At once, since the safety node sees nothing either.
            self._blinded = now
        fits = fit.through <= limits.misfit or not self.settings.planner.prior_map
        self._uncertain = math.inf if fits else min(self._uncertain, now)
        if now - self._uncertain >= _UNCERTAINTY:
            self._misfitted = now
