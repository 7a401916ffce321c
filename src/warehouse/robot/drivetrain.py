"""Watches whether a robot's commands get past its safety node, and move its base."""

import math

from warehouse.robot.faults import Cause, Fault, Hold
from warehouse.robot.locator import Locator

Command = tuple[float, float]

HEARTBEAT = 1.0
"""Seconds between the safety node's repeats of its reason."""
_PATIENCE = 3.0
_STANDING = 0.005
"""Metres or radians a second."""
_NUDGE_AFTER, _NUDGE = 0.6, 0.06
"""After so many seconds without motion, each wheel is asked for this many m/s or more."""
_PASSING = Hold.NONE, Hold.OBSTACLE, Hold.EMERGENCY_STOP
"""Reasons that say nothing against the robot."""


class Drivetrain:
    def __init__(self, wheel_separation: float) -> None:
        self._lever = wheel_separation / 2
        self.hold = Hold.NONE
        self._heard: float | None = None
        self._unmoved = math.inf
        """Since when the base has been asked to move, and has not."""

    def on_safety(self, hold: Hold, now: float) -> None:
        self.hold, self._heard = hold, now

    def is_silent(self, now: float) -> bool:
        """Nothing is heard of the safety node."""
        if self._heard is None:
            self._heard = now
        return abs(now - self._heard) > _PATIENCE

    def fault(self, now: float) -> Fault | None:
        """The robot goes on trying meanwhile, which is how it finds that this is over."""
        if now - self._unmoved < _PATIENCE:
            return None
        return Fault(Cause.STALLED) if self.hold in _PASSING else Fault(Cause.HELD, self.hold.value)

    def pass_on(self, command: Command, locator: Locator, now: float) -> Command:
        """The command to send. One that is too slow to leave a motor's dead band is raised."""
        v, w = command
        moving = locator.speed + abs(locator.turn_rate) > _STANDING
        if moving or not (v or w) or self.hold in (Hold.OBSTACLE, Hold.EMERGENCY_STOP):
            self._unmoved = math.inf
            return command
        self._unmoved = min(self._unmoved, now)
        wheel = abs(v) + abs(w) * self._lever
        boost = max(_NUDGE / wheel, 1.0) if now - self._unmoved > _NUDGE_AFTER else 1.0
        return v * boost, w * boost
