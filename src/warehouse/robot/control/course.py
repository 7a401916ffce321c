"""The path that a robot drives, and how far it has come. It stops only at vertices that say so."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array
from warehouse.robot.control import tracking
from warehouse.robot.control.base_response import MotionState
from warehouse.robot.control.curve import (
    CURVATURE,
    HEADING,
    LIMIT,
    OWNER,
    WAY,
    Vertex,
    X,
    Y,
    nearest,
    offset,
    sample,
)
from warehouse.robot.control.tracking import Command
from warehouse.settings.hardware import BaseSettings
from warehouse.site.zones import Zones

Polyline = tuple[Vertex, ...]

_SHIFT, _TWIST = 0.2, 0.2
"""By how much a new path may differ under the robot: a share of the clearance, and radians."""
_HASTE = 0.25
"""The share of its top speed by which a robot may be too fast for a new path."""
_SWERVE = 0.2
"""Seconds within which the base must be able to turn as a new path does."""


class Segment(NamedTuple):
    """Describes the part of a path that a robot is driving forwards, up to its next stop."""

    samples: Array
    """The same array for as long as the path stays the same."""
    at: int
    left: float
    """Metres."""
    speed: float
    """That the curves, the zones and the stop at its end allow now."""


class Course:
    """Tracks a robot's progress along its path, and gives the command that follows it.

    The robot stops only at vertices that say so. A segment is the part between two stops.
    """

    def __init__(
        self, base: BaseSettings, zones: Zones, path: Polyline, begun: bool = False
    ) -> None:
        self._base, self._limits, self._zones = base, tracking.limits_of(base), zones
        self._tolerance = max(0.2 * base.clearance, 0.01)
        self.path = path
        self._first = 0
        """The vertex from which the present segment is sampled."""
        self._samples: Array | None = None
        self._at = 0
        self.begun = begun
        """The robot has left the start of the present segment."""
        self._set_off = tracking.SET_OFF
        self._last_left: tuple[MotionState | None, Array | None, float] = None, None, 0.0

    @property
    def finished(self) -> bool:
        return self._first + 1 == len(self.path)

    @property
    def heading_for(self) -> int:
        """The number of the first vertex that the robot has not wholly passed."""
        if self._samples is None or not self.begun:
            return self._first + 1
        return self._first + int(self._samples[self._at, OWNER])

    @property
    def segment(self) -> slice:
        """The vertices of the present segment, if the robot has not begun it."""
        return slice(self._first, self._segment_end(self.path) + 1)

    def choose_set_off(self, choice: Callable[[Array], float]) -> None:
        """`choice` gives the heading error at which to start, for the present segment's samples."""
        forwards = not self.path[self._first + 1].backwards
        self._set_off = choice(self._segment_samples()) if forwards else tracking.SET_OFF

    def _segment_end(self, path: Polyline) -> int:
        halts = (n for n in range(self._first + 1, len(path)) if path[n].halt)
        return next(halts, len(path) - 1)

    def _sample(self, path: Polyline) -> Array:
        end = self._segment_end(path)
        samples = sample((*path[self._first : end], path[end]._replace(rounding=0.0)))
        zoned = self._zones.speed_at(samples[:, X], samples[:, Y])
        samples[:, LIMIT] = np.minimum(tracking.curve_speeds(self._base, samples), zoned)
        return samples

    def _segment_samples(self) -> Array:
        if self._samples is None:
            self._samples, self._at = self._sample(self.path), 0
        return self._samples

    def adopt(self, path: Polyline, motion: MotionState) -> bool:
        """Take a path with the same beginning, unless the robot is too far along the old one."""
        self._forget()
        if len(path) <= self._first + 1:
            return False
        samples, (x, y, _) = self._sample(path), motion.pose
        at = self._locate(samples, x, y) if self.begun else 0
        if self.begun and not self._is_on(samples, at, motion):
            return False
        self.path, self._samples, self._at = path, samples, at
        return True

    def append(self, path: Polyline) -> None:
        """Take a path that differs only beyond a stop, so that the present segment stays."""
        self.path = path

    def _locate(self, samples: Array, x: float, y: float) -> int:
        assert self._samples is not None
        behind = min(self._samples[self._at, OWNER] - 1, samples[-1, OWNER])
        return nearest(samples, int(np.searchsorted(samples[:, OWNER], behind)), x, y)

    def _is_on(self, samples: Array, at: int, motion: MotionState) -> bool:
        assert self._samples is not None
        (x, y, _), old = motion.pose, self._samples
        was = nearest(old, self._at, x, y)
        way, aside = offset(samples, at, x, y)
        allowed = tracking.allowed_speed(self._limits, samples, at, way)
        return (
            abs(aside - offset(old, was, x, y)[1]) <= _SHIFT * self._base.clearance
            and abs(math.remainder(samples[at, HEADING] - old[was, HEADING], math.tau)) <= _TWIST
            and abs(motion.speed) <= allowed + _HASTE * self._base.max_speed
            and way <= samples[-1, WAY] + self._tolerance
            and not self._would_swerve(samples[at, CURVATURE], old[was, CURVATURE], motion)
        )

    def _would_swerve(self, bend: float, old_bend: float, motion: MotionState) -> bool:
        """Within a bend, the new path bends the other way, which its speed was not planned for."""
        swing = abs(motion.speed * (bend - old_bend))
        return bend * old_bend < 0 and swing > _SWERVE * self._base.max_turn_acceleration

    def advance(self, measured: MotionState) -> None:
        """Note how far the robot has come."""
        while not self.finished:
            samples = self._segment_samples()
            self._at = nearest(samples, self._at, *measured.pose[:2])
            left = self._left(measured)
            if left >= self._tolerance or not tracking.is_still(self._base, measured.speed):
                return
            self._first, self._samples, self.begun = self._segment_end(self.path), None, False

    def _left(self, motion: MotionState) -> float:
        samples, (x, y, _) = self._segment_samples(), motion.pose
        if self._last_left[0] is not motion or self._last_left[1] is not samples:
            way = offset(samples, nearest(samples, self._at, x, y), x, y)[0]
            self._last_left = motion, samples, samples[-1, WAY] - way
        return self._last_left[2]

    def drive(
        self, measured: MotionState, predicted: MotionState, top_speed: float, slack: float
    ) -> Command:
        samples = self._segment_samples()
        if min(self._left(measured), 2 * self._left(predicted)) < self._tolerance:
            return 0.0, 0.0
        if self.begun and samples[self._at, WAY] > self._base.cell_size / 2:
            self._set_off = tracking.SET_OFF
        style = tracking.DriveStyle(
            top_speed=top_speed,
            backwards=self.path[self._first + 1].backwards,
            begun=self.begun,
            slack=slack,
            set_off=self._set_off,
        )
        command = tracking.follow(self._limits, samples, self._at, predicted, style)
        self.begun |= bool(command[0])
        return command

    def under_way(self, motion: MotionState) -> Segment | None:
        """Return the present segment, if the robot has set off along it forwards."""
        if self.finished or not self.begun or self.path[self._first + 1].backwards:
            return None
        samples, left = self._segment_samples(), self._left(motion)
        at = nearest(samples, self._at, *motion.pose[:2])
        speed = tracking.allowed_speed(self._limits, samples, at, samples[-1, WAY] - left)
        return Segment(samples, self._at, left, speed)

    def _forget(self) -> None:
        """Sample from a vertex that lies just far enough behind to leave the curve as it is."""
        if self._samples is not None and (passed := int(self._samples[self._at, OWNER]) - 4) > 0:
            kept = int(np.searchsorted(self._samples[:, OWNER], passed + 1))
            self._samples = self._samples[kept:]
            self._samples[:, (WAY, OWNER)] -= self._samples[0, WAY], passed
            self._first, self._at = self._first + passed, self._at - kept
