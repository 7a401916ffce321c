"""What a camera overhead, or a localiser such as AMCL, makes of the robots' poses."""

import math
from collections import deque

import numpy as np

from warehouse.robot.localisation.locator import Fix
from warehouse.settings.simulator import SimulatorSettings
from warehouse.site.grid.floor import Pose


class Localiser:
    """Simulates the poses that a localiser such as AMCL would report for one robot."""

    def __init__(self, faults: SimulatorSettings, random: np.random.Generator) -> None:
        self._faults, self._random = faults, random
        self._last: Pose | None = None
        self._under_way: deque[tuple[float, Pose]] = deque()

    def observe(self, true: Pose, now: float) -> Fix | None:
        """The fix that arrives now, if one does."""
        faults = self._faults
        if self._has_moved(true):
            self._last, spread = true, faults.position_noise
            x, y, yaw = (true + self._random.normal(0, (spread, spread, faults.yaw_noise))).tolist()
            self._under_way.append((now, (x, y, yaw)))
        if not self._under_way or now - self._under_way[0][0] < faults.pose_delay - 1e-6:
            return None
        taken, pose = self._under_way.popleft()
        return Fix(pose, age=now - taken, spread=faults.position_noise)

    def reset(self) -> None:
        """It has been given a pose, so it reports the next although the robot has not moved."""
        self._last = None

    def _has_moved(self, pose: Pose) -> bool:
        if self._last is None:
            return True
        turn = abs(math.remainder(pose[2] - self._last[2], math.tau))
        return max(math.dist(pose[:2], self._last[:2]), turn) >= self._faults.pose_step
