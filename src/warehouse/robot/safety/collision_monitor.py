"""The last check on a command before the base gets it. This is not a certified safety device."""

import math
from collections import deque
from pathlib import Path

import numpy as np

from warehouse.protocol import Controls, EmergencyStop, HeldStops
from warehouse.robot.control.drivetrain import DEAD_BAND
from warehouse.robot.faults import StopReason
from warehouse.robot.perception.lidar_feed import LidarFeed, age_of, looking
from warehouse.robot.perception.scan import Scan, unseen
from warehouse.robot.repeats import REPEAT_STOP
from warehouse.robot.safety.free_distance import free_distance, free_time
from warehouse.robot.safety.speed_limit import CRAWL, Resolution, stopping_speed, sure_speed
from warehouse.robot.safety.stop_latch import StopLatch
from warehouse.settings.hardware import LidarSettings
from warehouse.settings.tree import Settings
from warehouse.site.polygons import as_polygon

_CRAWLING = 1.0
"""Seconds for which a base may be slowed to what may lie in its motors' dead band. One that moves
is at its obstacle sooner; one that does not must learn that it is held."""
_REMEMBERED = 200
_WIDEST = 0.75
"""The share of the clearance up to which a coarse lidar widens the margin, so that aisles pass."""
_NO_SPEED = 1e-6
"""Metres a second below which a command only turns the base."""
_STEERING = 0.2
"""Radians a second at which a base may turn without being told to just now."""


def warm_up(settings: Settings) -> None:
    """Compile what a collision monitor needs, so that its first command is as quick as the rest."""
    collision_monitor = CollisionMonitor(settings)
    scan = Scan(0.0, math.tau / 720, 0.0, 100.0, np.ones(720, np.float32))
    for number in range(len(settings.lidar.all)):
        collision_monitor.on_scan(scan, 0.0, number)
    collision_monitor.on_pose(0.0)
    collision_monitor.on_command(1.0, 0.0, 0.0)
    collision_monitor.output(0.0)


class CollisionMonitor:
    """Slows or stops each command for obstacles, time-outs and the emergency stop."""

    def __init__(self, settings: Settings, robot: str = "", latch_file: Path | None = None) -> None:
        self._settings, self._base, self._rules = settings, settings.base, settings.safety
        self._feeds = [LidarFeed(lidar) for lidar in settings.lidar.all]
        self._polygon = as_polygon(settings.base.shape.corners)
        self._sighted: tuple[object, tuple[float, float] | None] = None, None
        self.latch = StopLatch(robot, latch_file)
        self._command, self._handed_over = (0.0, 0.0), False
        self._posed = self._commanded = -math.inf
        self._rolling, self._answered = 0.0, 0.0
        """The speed that the base may still have from the outputs so far, and since when."""
        self._earlier: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED)
        """The same of each output before, the latest first."""
        self._slowed = math.inf
        """Since when every output has been cut to less than the dead band."""
        self.reason = StopReason.STALE_SCAN
        """Why the last output was a stop, if it was."""

    def on_mounting(self, lidar: LidarSettings, number: int = 0) -> None:
        """Take a lidar's mounting as tf2 has it, in place of the settings'."""
        self._feeds[number].on_mounting(lidar)

    def on_scan(self, scan: Scan, now: float, number: int = 0) -> None:
        """`number` is the lidar's place in `LidarSettings.all`."""
        if scan.usable:
            v, w = self._command  # The base may still be following earlier ones.
            motion = math.copysign(self._base.max_speed, v), max(abs(w), _STEERING)
            self._feeds[number].on_scan(scan, motion, now)

    def on_pose(self, now: float) -> None:
        self._posed = now

    def on_command(self, v: float, w: float, now: float) -> None:
        self._command = self._within_limits(v, w)
        self._commanded, self._handed_over = now, False

    def on_handover(self, now: float) -> None:
        """In place of a command: another program drives, for as long as this is repeated."""
        self._command, self._commanded, self._handed_over = (0.0, 0.0), now, True

    @property
    def yields(self) -> bool:
        """The last output is not for the base, since another program drives and may do so."""
        return self._handed_over and self.reason is StopReason.NONE

    def _within_limits(self, v: float, w: float) -> tuple[float, float]:
        if not (math.isfinite(v) and math.isfinite(w)):
            return 0.0, 0.0
        speed, turn_rate = self._base.max_speed, self._base.max_turn_rate
        v = min(max(v, -speed * self._base.reverses), speed) if abs(v) > _NO_SPEED else 0.0
        return v, min(max(w, -turn_rate), turn_rate)

    def on_emergency_stop(self, stop: EmergencyStop) -> None:
        self.latch.apply(stop)

    def on_controls(self, controls: Controls) -> None:
        self.latch.on_controls(controls)

    def store(self) -> None:
        """Make the emergency stops outlast a restart. Brake first: a disk may take seconds."""
        self.latch.store()

    def report(self, now: float) -> HeldStops | None:
        """The emergency stops that it holds, when the scheduler is due to hear of them."""
        return self.latch.report(now)

    @property
    def halted(self) -> bool:
        """Whether an emergency stop holds."""
        return self.latch.engaged

    def output(self, now: float) -> tuple[float, float]:
        """The speed and turn rate that the base may have now."""
        rolling = max(self._rolling - self._base.max_acceleration * abs(now - self._answered), 0.0)
        v, w = self._within_limits(*self._limited(rolling, now))
        self._rolling, self._answered = max(rolling, abs(v)), now
        self._earlier.appendleft((self._rolling, now))
        return v, w

    def _limited(self, rolling: float, now: float) -> tuple[float, float]:
        """A base that brakes keeps to its arc only if its turn slows no faster than it does."""
        self.reason = self._fault(now)
        slowed, self._slowed = min(self._slowed, now), math.inf
        if self.reason is not StopReason.NONE:
            return 0.0, 0.0
        v, w = self._command
        if v == 0:
            return v, self._turn_on_spot(w, now)
        sense = math.copysign(1.0, v)
        if not (sight := self._sight(sense)):
            return self._stopped(StopReason.BLIND, w, now)
        sure, near = sight
        if sure < CRAWL:
            return self._stopped(StopReason.COARSE, w, now)
        steady, allowed = self._allowed_speeds(v, w, near, now)
        allowed = min(allowed, sure)
        if allowed >= abs(v):
            return v, w
        if steady < DEAD_BAND:
            self._slowed = slowed
        if steady < CRAWL or now - self._slowed > _CRAWLING:
            return self._stopped(StopReason.OBSTACLE, w, now)
        return math.copysign(allowed, v), w * min(max(allowed, rolling) / abs(v), 1.0)

    def _sight(self, sense: float) -> tuple[float, float] | None:
        """The speed that its lidars allow that way, and the metres that are too near for them.

        An obstacle must stay beyond those, or it would vanish. None if no lidar looks that way.
        """
        views = sense, [(feed.lidar, feed.scan.view) for feed in self._feeds]
        if views != self._sighted[0]:
            settings, ahead = self._settings, looking(self._feeds, sense)
            speeds = [
                sure_speed(Resolution.of_scan(f.scan, f.lidar), settings, f.lidar, sense)
                for f in ahead
            ]
            gaps = [unseen(f.scan, f.lidar, self._base.shape, sense) for f in ahead]
            self._sighted = views, (max(speeds), min(gaps)) if ahead else None
        return self._sighted[1]

    def _stopped(self, reason: StopReason, w: float, now: float) -> tuple[float, float]:
        """The robot may still turn away."""
        w, self.reason = self._turn_on_spot(w, now), reason
        return 0.0, w

    def _turn_on_spot(self, w: float, now: float) -> float:
        """The rate from which its corners stop short of every return. A disc has none."""
        base, sense = self._base, math.copysign(1.0, w)
        if not (w and len(self._polygon)):
            return w
        delay = self._rules.reaction_time + age_of(self._feeds, now)
        needed = abs(w) * delay + w * w / (2 * base.max_turn_acceleration)
        angle = min(self._free_time(feed, (0.0, sense), needed) for feed in self._feeds)
        allowed = stopping_speed(angle, delay, base.max_turn_acceleration)
        if allowed < abs(w) and allowed * base.radius < CRAWL:
            self.reason = StopReason.OBSTACLE
            return 0.0
        return sense * min(allowed, abs(w))

    def _fault(self, now: float) -> StopReason:
        if self.halted:
            return StopReason.EMERGENCY_STOP
        rules = self._rules  # A clock that was set back makes nothing fresh.
        if age_of(self._feeds, now) > rules.scan_timeout:
            return StopReason.STALE_SCAN
        if abs(now - self._posed) > rules.pose_timeout:
            return StopReason.STALE_POSE
        pause = 0.0 if any(self._command) or self._handed_over else REPEAT_STOP
        if abs(now - self._commanded) > rules.command_timeout + pause:
            return StopReason.STALE_COMMAND
        return StopReason.NONE

    def _committed(self, delay: float, now: float) -> float:
        """Metres that the outputs of the last `delay` seconds will yet take the base."""
        way, until = 0.0, 0.0
        for speed, since in self._earlier:
            age = min(abs(now - since), delay)
            way, until = way + speed * max(age - until, 0.0), age
            if age == delay:
                break
        return way

    def _allowed_speeds(self, v: float, w: float, near: float, now: float) -> tuple[float, float]:
        """From which the base stops short of every return: if it keeps that speed, and as it is.

        A late base that is being slowed goes faster than it is told, so the second may be less.
        """
        base, delay = self._base, self._rules.reaction_time + age_of(self._feeds, now)
        committed = self._committed(delay, now)
        needed = max(abs(v) * delay, committed) + v * v / (2 * base.max_acceleration)
        room = min([self._free_distance(feed, v, w, needed + near) for feed in self._feeds])
        room = max(room - near, 0.0)
        steady = stopping_speed(room, delay, base.max_acceleration)
        return steady, min(steady, stopping_speed(room - committed, 0.0, base.max_acceleration))

    def _lane(self, feed: LidarFeed) -> tuple[float, float, float, float]:
        base = self._base
        margins = self._rules.margin * base.clearance, _WIDEST * base.clearance
        return base.radius, *margins, float(abs(feed.scan.angle_increment))

    def _free_distance(self, feed: LidarFeed, v: float, w: float, needed: float) -> float:
        """Metres, if they are fewer than `needed`. A braking base ends between arc and tangent."""
        sense, curvature = math.copysign(1.0, v), w / abs(v)
        if len(self._polygon):
            return min(self._free_time(feed, (sense, bend), needed) for bend in {0.0, curvature})
        radius, *margins, _ = lane = self._lane(feed)
        span = radius, needed + radius + max(margins)  # Nearer returns are its own posts and load.
        return free_distance(tuple(feed.outline), sense, span, lane, curvature)

    def _free_time(self, feed: LidarFeed, motion: tuple[float, float], longest: float) -> float:
        return free_time(tuple(feed.outline), self._polygon, motion, self._lane(feed), longest)
