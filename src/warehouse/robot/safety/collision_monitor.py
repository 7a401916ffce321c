"""The last check on a command before the base gets it. This is not a certified safety device."""

import math
from collections import deque
from pathlib import Path

import numpy as np

from warehouse.protocol import Controls, EmergencyStop, HeldStops
from warehouse.robot.control.drivetrain import DEAD_BAND
from warehouse.robot.faults import StopReason
from warehouse.robot.perception.scan import Scan, beams, covers, unseen
from warehouse.robot.perception.speckle_filter import SpeckleFilter
from warehouse.robot.repeats import REPEAT_STOP
from warehouse.robot.safety.free_distance import free_distance
from warehouse.robot.safety.speed_limit import CRAWL, Resolution, stopping_speed, sure_speed
from warehouse.robot.safety.stop_latch import StopLatch
from warehouse.settings.hardware import LidarSettings
from warehouse.settings.tree import Settings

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
    collision_monitor.on_scan(Scan(0.0, math.tau / 720, 0.0, 100.0, np.ones(720, np.float32)), 0.0)
    collision_monitor.on_pose(0.0)
    collision_monitor.on_command(1.0, 0.0, 0.0)
    collision_monitor.output(0.0)


class CollisionMonitor:
    """Slows or stops each command for obstacles, time-outs and the emergency stop."""

    def __init__(self, settings: Settings, robot: str = "", latch_file: Path | None = None) -> None:
        self._settings, self._base, self._rules = settings, settings.base, settings.safety
        self.lidar = settings.lidar
        self._latch = StopLatch(robot, latch_file)
        self._speckle_filter = SpeckleFilter()
        self._command = (0.0, 0.0)
        self._scanned = self._posed = self._commanded = -math.inf
        self._rolling, self._answered = 0.0, 0.0
        """The speed that the base may still have from the outputs so far, and since when."""
        self._earlier: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED)
        """The same of each output before, the latest first."""
        self._slowed = math.inf
        """Since when every output has been cut to less than the dead band."""
        self.reason = StopReason.STALE_SCAN
        """Why the last output was a stop, if it was."""

    def on_mounting(self, lidar: LidarSettings) -> None:
        """Take the lidar's mounting as tf2 has it, in place of the settings'."""
        self.lidar = lidar

    def on_scan(self, scan: Scan, now: float) -> None:
        if scan.usable:
            self._scanned = now - scan.age
            v, w = self._command  # The base may still be following earlier ones.
            motion = math.copysign(self._base.max_speed, v), max(abs(w), _STEERING)
            self._speckle_filter.add(scan, self.lidar, self._scanned, motion)

    def on_pose(self, now: float) -> None:
        self._posed = now

    def on_command(self, v: float, w: float, now: float) -> None:
        self._command = self._within_limits(v, w)
        self._commanded = now

    def _within_limits(self, v: float, w: float) -> tuple[float, float]:
        if not (math.isfinite(v) and math.isfinite(w)):
            return 0.0, 0.0
        speed, turn_rate = self._base.max_speed, self._base.max_turn_rate
        v = min(max(v, -speed), speed) if abs(v) > _NO_SPEED else 0.0
        return v, min(max(w, -turn_rate), turn_rate)

    def on_emergency_stop(self, stop: EmergencyStop) -> None:
        self._latch.apply(stop)

    def on_controls(self, controls: Controls) -> None:
        self._latch.on_controls(controls)

    def store(self) -> None:
        """Make the emergency stops outlast a restart. Brake first: a disk may take seconds."""
        self._latch.store()

    def report(self, now: float) -> HeldStops | None:
        """The emergency stops that it holds, when the scheduler is due to hear of them."""
        return self._latch.report(now)

    @property
    def halted(self) -> bool:
        """Whether an emergency stop holds."""
        return self._latch.engaged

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
            return v, w
        scan, sense = self._speckle_filter.latest, math.copysign(1.0, v)
        if not covers(scan, self.lidar, 0.0 if v > 0 else math.pi):
            self.reason = StopReason.BLIND
            return 0.0, w
        sure = sure_speed(Resolution.of_scan(scan, self.lidar), self._settings, self.lidar, sense)
        if sure < CRAWL:
            self.reason = StopReason.COARSE
            return 0.0, w
        steady, allowed = self._allowed_speeds(v, w, now)
        allowed = min(allowed, sure)
        if allowed >= abs(v):
            return v, w
        if steady < DEAD_BAND:
            self._slowed = slowed
        if steady < CRAWL or now - self._slowed > _CRAWLING:
            self.reason = StopReason.OBSTACLE
            return 0.0, w  # A round robot can always turn away.
        return math.copysign(allowed, v), w * min(max(allowed, rolling) / abs(v), 1.0)

    def _fault(self, now: float) -> StopReason:
        if self.halted:
            return StopReason.EMERGENCY_STOP
        rules = self._rules  # A clock that was set back makes nothing fresh.
        if abs(now - self._scanned) > rules.scan_timeout:
            return StopReason.STALE_SCAN
        if abs(now - self._posed) > rules.pose_timeout:
            return StopReason.STALE_POSE
        pause = 0.0 if any(self._command) else REPEAT_STOP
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

    def _allowed_speeds(self, v: float, w: float, now: float) -> tuple[float, float]:
        """From which the base stops short of every return: if it keeps that speed, and as it is.

        A late base that is being slowed goes faster than it is told, so the second may be less.
        """
        base, scan = self._base, self._speckle_filter.latest
        sense = math.copysign(1.0, v)
        # An obstacle must also stay beyond the lidar's least range, or it would vanish.
        near = unseen(scan, self.lidar, base.radius, sense)
        margins = self._rules.margin * base.clearance, _WIDEST * base.clearance
        lane = base.radius, *margins, float(abs(scan.angle_increment))
        delay = self._rules.reaction_time + abs(now - self._scanned)
        committed = self._committed(delay, now)
        needed = max(abs(v) * delay, committed) + v * v / (2 * base.max_acceleration)
        # Returns from within the radius are the robot's own posts and load.
        span = (base.radius, needed + near + base.radius + max(margins))
        seen = tuple(beams(scan, self.lidar))
        room = max(free_distance(seen, sense, span, lane, w / abs(v)) - near, 0.0)
        steady = stopping_speed(room, delay, base.max_acceleration)
        return steady, min(steady, stopping_speed(room - committed, 0.0, base.max_acceleration))
