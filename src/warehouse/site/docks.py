"""Docks: where a robot's own docking action takes it, from the place at which it stops."""

import math
from dataclasses import dataclass

from warehouse.site.frames import compose
from warehouse.site.grid.floor import Pose

_SAME = 0.01
_OFF, _BESIDE, _ASKEW = 0.15, 0.3, 0.8
"""A robot is at a dock from so many metres past the staging pose, within so many, and radians."""


@dataclass(frozen=True)
class Dock:
    """Describes the dock of a charger or a station, whose own place is the staging pose."""

    staging: Pose
    distance: float = 0.7
    """Metres straight ahead from there to where the robot stands when it is docked."""
    id: str = ""
    """In the database of Nav2's docking server. With none, that is given the pose."""
    type: str = ""

    @property
    def pose(self) -> Pose:
        return compose(self.staging, (self.distance, 0.0, 0.0))

    def is_staged_at(self, place: tuple[float, ...]) -> bool:
        return len(place) == 3 and math.dist(place[:2], self.staging[:2]) < _SAME

    def has(self, pose: Pose) -> bool:
        """Return whether a robot is on the dock, or on the way there."""
        x, y, yaw = self.staging
        offset = complex(pose[0] - x, pose[1] - y) * complex(math.cos(yaw), -math.sin(yaw))
        lined_up = (
            abs(offset.imag) < _BESIDE and abs(math.remainder(pose[2] - yaw, math.tau)) < _ASKEW
        )
        return lined_up and min(_OFF, self.distance / 2) < offset.real < self.distance + _BESIDE
