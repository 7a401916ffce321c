"""Fits a robot's commands to its base, and watches whether they get there and move it."""

import math

from warehouse.robot.control.base_response import TICK, BaseResponse
from warehouse.robot.control.tracking import Command
from warehouse.robot.faults import Fault, FaultCause, StopReason
from warehouse.robot.localisation.locator import Locator
from warehouse.settings.hardware import BaseSettings

HEARTBEAT = 1.0
"""Seconds between the safety node's repeats of its reason."""
_PATIENCE = 3.0
_STANDING = 0.005
"""Metres or radians a second."""
DEAD_BAND = 0.06
"""Metres a second at which the wheels of any base turn."""
_NUDGE_AFTER = 0.6
"""After so many seconds without motion, the least speed of a wheel rises towards that."""
_NUDGE_STEP = 0.005
_HEADROOM = 0.9
"""The share of its acceleration that the base is asked for."""
_PULSES = 1.0
"""Seconds between two commands to drive, within which a robot counts as still trying."""
_PASSING = StopReason.NONE, StopReason.OBSTACLE, StopReason.EMERGENCY_STOP
"""Reasons that say nothing against the robot."""


class Drivetrain:
    """Fits a robot's commands to its base, and notices when they do not arrive or move it."""

    def __init__(self, base: BaseSettings) -> None:
        self._lever, self._step = base.wheel_separation / 2, base.max_acceleration * TICK
        self.response = BaseResponse(base)
        self._least = 0.0
        """The speed of a wheel that has been found to leave the motors' dead band."""
        self.hold = StopReason.NONE
        self._heard: float | None = None
        self._unmoved = math.inf
        """Since when the base has been asked to move, and has not."""
        self._pinned, self._tried = math.inf, -math.inf
        """Since when it has stood after a stop for an obstacle, and when it last asked to drive."""

    def on_safety(self, hold: StopReason, now: float) -> None:
        self.hold, self._heard = hold, now

    def is_silent(self, now: float) -> bool:
        """Nothing is heard of the safety node."""
        if self._heard is None:
            self._heard = now
        return abs(now - self._heard) > _PATIENCE

    def is_pinned(self, now: float) -> bool:
        """An obstacle has stopped the base, which has not moved since, although the robot tries.

        The safety node may let such commands pass, but slowed into the motors' dead band.
        """
        return now - self._pinned > _PATIENCE

    def fault(self, now: float) -> Fault | None:
        """The robot goes on trying meanwhile, which is how it finds that this is over."""
        if now - self._unmoved < _PATIENCE:
            return None
        return (
            Fault(FaultCause.STALLED)
            if self.hold in _PASSING
            else Fault(FaultCause.HELD, self.hold.value)
        )

    def pass_on(self, command: Command, locator: Locator, now: float) -> Command:
        """The command to send."""
        held = self.hold in (StopReason.OBSTACLE, StopReason.EMERGENCY_STOP)
        if self.hold is StopReason.NONE:
            self.response.learn(locator.speed, locator.turn_rate)
        moving = locator.speed + abs(locator.turn_rate) > _STANDING
        asked = any(command) or (self._unmoved < now and not self.response.steady)
        self._unmoved = min(self._unmoved, now) if asked and not (moving or held) else math.inf
        self._tried = now if command[0] else self._tried
        if moving or now - self._tried > _PULSES:
            self._pinned = math.inf
        elif self.hold is StopReason.OBSTACLE:
            self._pinned = min(self._pinned, now)
        if now - self._unmoved > _NUDGE_AFTER:
            self._least = min(self._least + _NUDGE_STEP, DEAD_BAND)
        v, w = self._raised(*self._ramped(*command))
        self.response.on_command(0.0 if held else v, w, now)
        return v, w

    def observe(self, locator: Locator, now: float) -> None:
        """In place of a command, while another program drives the base."""
        self._unmoved = self._pinned = math.inf
        self.response.on_command(locator.velocity, locator.turn_rate, now)

    def _ramped(self, v: float, w: float) -> Command:
        """A base whose wheels both speed up as fast as they can does not steer: steer first."""
        speed, turn_rate = self.response.ideal
        room = max(_HEADROOM * self._step - abs(w - turn_rate) * self._lever, 0.0)
        return min(max(v, min(speed, 0.0) - room), max(speed, 0.0) + room), w

    def _raised(self, v: float, w: float) -> Command:
        wheel = abs(v) + abs(w) * self._lever
        boost = max(self._least / wheel, 1.0) if wheel else 1.0
        return v * boost, w * boost
