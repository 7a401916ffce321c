"""Hands each forward segment of a robot's path to Nav2's controller, and watches how that goes."""

import math

from warehouse.compiled import Array
from warehouse.robot.control.base_response import MotionState
from warehouse.robot.control.course import Segment
from warehouse.robot.control.curve import HEADING, X, Y
from warehouse.robot.control.remote_goal import GoalOutcome, RemoteGoal
from warehouse.robot.faults import Fault, FaultCause
from warehouse.settings.tree import Settings

_SHORTEST, _LAST = 0.5, 0.3
"""Metres: the shortest way that Nav2 gets, and those at the end that its goal tolerance leaves."""
_ALIGNED = 0.35
"""Radians within which a robot must face along a segment, for Nav2 to take it."""
_LATE = 0.4
"""Seconds without feedback after which the base is told to stand, in case Nav2 has died."""
_RETRY, _STANDING, _STUCK = 1.0, 0.01, 2.0
_STRAYED, _LONGEST_STRAYED, _FORGIVEN = 3.0, 48.0, 60.0
"""Seconds for which a robot that has strayed stands, doubling with each time within so many."""
_SLOWEST = 0.1


class Handover:
    """Keeps Nav2's goal equal to the segment that the robot may drive, and names what fails.

    Nav2 swaps a new goal in while it drives, so a path grows without a stop.
    """

    def __init__(self, settings: Settings) -> None:
        self._base, self._timeout = settings.base, settings.nav2.timeout
        self.goal: RemoteGoal[Array] | None = None
        """Its content has rows of x, y and yaw."""
        self.speed_limit = 0.0
        """In metres a second. As in Nav2, 0 is none."""
        self._samples: Array | None = None
        self._reached: tuple[float, float] | None = None
        """The end of a path at which Nav2 considers the robot to be."""
        self._heard = self._moved = -math.inf
        self._failure: GoalOutcome | None = None
        self._failed_at = 0.0, 0.0
        self._retry, self._strayed, self._penalty = -math.inf, -math.inf, _STRAYED
        self._present, self._owed = True, False

    def on_server(self, present: bool) -> None:
        self._present = present

    def is_driving(self, now: float) -> bool:
        return self.goal is not None and now - self._heard < _LATE

    def is_obstructed(self, now: float) -> bool:
        """Nav2 has a path, and gives up on it or does not move along it."""
        refuses = self._failure is not None and self._failure.obstructed
        return self._owed and (refuses or (self.is_driving(now) and now - self._moved > _STUCK))

    def has_strayed(self, now: float) -> bool:
        return now - self._strayed < self._penalty

    def fault(self, now: float) -> Fault | None:
        if self.has_strayed(now):
            cause = "was stopped, since it was leaving the floor that the robot holds"
        elif not self._present:
            cause = "controller server is not running"
        else:
            failure = self._failure
            cause = failure.cause if failure and not failure.obstructed else ""
        return Fault(FaultCause.NAV2, cause) if cause else None

    def on_straying(self, now: float) -> None:
        again = now - self._strayed < self._penalty + _FORGIVEN
        self._penalty = min(2 * self._penalty, _LONGEST_STRAYED) if again else _STRAYED
        self._strayed = now
        self.release(now)

    def release(self, now: float) -> None:
        """Take the path back. With nothing to drive, Nav2 gets another chance after a while."""
        self.goal, self.speed_limit, self._owed = None, 0.0, False
        if self._failure and (self._failure.obstructed or now - self._retry > _FORGIVEN):
            self._failure = None

    def take(self, segment: Segment | None, motion: MotionState, top: float, now: float) -> bool:
        """Return whether the segment is Nav2's to drive, whether or not it does so at present."""
        self._review(motion, now)
        if not (segment and self._is_for_nav2(segment, motion)):
            self.release(now)
            return False
        if not self._owed or motion.speed + abs(motion.turn_rate) > _STANDING:
            self._moved = now
        self._owed, allowed = True, min(segment.speed, top)
        slower = allowed < 0.98 * self._base.max_speed
        self.speed_limit = max(round(allowed, 2), min(_SLOWEST, top)) * slower
        if now >= self._retry and not (self.goal and segment.samples is self._samples):
            self._heard = self._heard if self.goal else now
            self._samples = segment.samples
            self.goal = RemoteGoal(segment.samples[segment.at :, (X, Y, HEADING)], now)
        return True

    def _is_for_nav2(self, segment: Segment, motion: MotionState) -> bool:
        if tuple(segment.samples[-1, (X, Y)]) == self._reached and segment.left < 2 * _SHORTEST:
            return False
        if self._owed:
            return segment.left > _LAST
        error = math.remainder(segment.samples[segment.at, HEADING] - motion.pose[2], math.tau)
        return segment.left > _SHORTEST and abs(error) < _ALIGNED

    def _review(self, motion: MotionState, now: float) -> None:
        """An obstruction is over when the robot has got on, and not when it merely wiggles."""
        if not (goal := self.goal):
            return
        if goal.heard is not None:
            self._heard = max(self._heard, goal.heard)
            near = math.dist(self._failed_at, motion.pose[:2]) < _LAST
            obstructed = self._failure and self._failure.obstructed and near
            self._failure = self._failure if obstructed else None
        silent = now - self._heard > self._timeout
        if outcome := goal.outcome or (GoalOutcome(False, "does not answer") if silent else None):
            self.goal, self._failure = None, None if outcome.success else outcome
            self._reached = tuple(goal.content[-1, :2]) if outcome.success else None
            self._retry, self._failed_at = now + _RETRY * (not outcome.success), motion.pose[:2]
