"""Learns how late a base follows its commands, and so where it will be when the next one acts."""

import math
from collections import deque
from itertools import pairwise
from typing import NamedTuple

from warehouse.robot.localisation.locator import Locator
from warehouse.settings.hardware import BaseSettings
from warehouse.site.frames import compose
from warehouse.site.grid.floor import Pose

TICK = 0.1
_LONGEST = 8
"""Ticks of delay that can be learned."""
_MEMORY = 0.98
"""The share of the evidence that outlasts a tick of changing speeds."""


class MotionState(NamedTuple):
    """Holds a robot's pose and speeds at one moment."""

    pose: Pose
    speed: float
    turn_rate: float


def _approach(value: float, target: float, most: float) -> float:
    return min(max(target, value - most), value + most)


def _weighed(errors: list[float], by_ticks: list[float]) -> list[float]:
    """For each half tick."""
    latest = (each for a, b in pairwise(by_ticks) for each in (a, (a + b) / 2))
    return [_MEMORY * error + abs(new) for error, new in zip(errors, latest)]


class BaseResponse:
    """Learns how late a base follows its commands, and predicts its pose from that.

    Its model is a base with limits on acceleration and a delay, which it estimates in half ticks.
    """

    def __init__(self, base: BaseSettings) -> None:
        self._base = base
        self._ideal = deque([(0.0, 0.0)] * (_LONGEST + 1), maxlen=_LONGEST + 1)
        """The speeds of a base with no delay, now and in each tick before."""
        self._turning = self._driving = [0.0] * (2 * _LONGEST)
        """For each delay: how badly it explains the turns on the spot, and the speeds."""
        self._commanded, self._command = -math.inf, (0.0, 0.0)
        self.delay = 0.0
        """In ticks."""

    @property
    def ideal(self) -> tuple[float, float]:
        return self._ideal[0]

    @property
    def steady(self) -> bool:
        """No change of speed can still be under way."""
        return self._ideal.count(self._ideal[0]) == len(self._ideal)

    def on_command(self, v: float, w: float, now: float) -> None:
        """In ticks that were skipped, the base has kept the command before."""
        skipped = round(min(abs(now - self._commanded) / TICK, _LONGEST + 1)) - 1
        for command in [self._command] * skipped + [(v, w)]:
            speed, turn_rate = self._ideal[0]
            speed = _approach(speed, command[0], self._base.max_acceleration * TICK)
            turn_rate = _approach(turn_rate, command[1], self._base.max_turn_acceleration * TICK)
            self._ideal.appendleft((speed, turn_rate))
        self._commanded, self._command = now, (v, w)

    def learn(self, speed: float, turn_rate: float) -> None:
        """Take the measured speeds, before this tick's command.

        The safety node may slow a driving robot unnoticed, so speeds count only until a first turn.
        A turn counts from its start, since a few of its ticks may fit several delays.
        """
        v, w = self._ideal[0]
        if (v and any(self._turning)) or self.steady:
            return
        if (w and not v) or not any(v for v, _ in self._ideal):
            self._turning = _weighed(self._turning, [w - turn_rate for _, w in self._ideal])
        elif not any(self._turning):
            self._driving = _weighed(self._driving, [abs(v) - speed for v, _ in self._ideal])
        errors = self._turning if any(self._turning) else self._driving
        self.delay = errors.index(min(errors)) / 2

    def predict(self, locator: Locator) -> MotionState:
        """The motion once the commands that are under way have acted."""
        assert locator.pose is not None
        pose, speed, turn_rate = locator.pose, locator.speed, locator.turn_rate
        for tick in reversed(range(math.ceil(self.delay))):
            (v0, w0), (speed, turn_rate) = self._ideal[tick + 1], self._ideal[tick]
            seconds = min(self.delay - tick, 1) * TICK
            way, turn = (v0 + speed) / 2 * seconds, (w0 + turn_rate) / 2 * seconds
            pose = compose(pose, (way, way * turn / 2, turn))
        most = locator.speed + (self.delay + 1) * self._base.max_acceleration * TICK
        return MotionState(pose, min(max(speed, -most), most), turn_rate)
