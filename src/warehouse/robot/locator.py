"""The robot's pose in the `map` frame: odometry, placed by a start pose or a localiser."""

import math

from warehouse.floor.grid import Pose
from warehouse.settings.tree import Settings

_TRUST = 0.25
"""How much of the gap to an observer's pose is closed at each one; odometry smooths the rest."""
_TRANSFORM_TIMEOUT = 3.0


def compose(frame: Pose, pose: Pose) -> Pose:
    cos, sin = math.cos(frame[2]), math.sin(frame[2])
    x, y = frame[0] + cos * pose[0] - sin * pose[1], frame[1] + sin * pose[0] + cos * pose[1]
    return x, y, math.remainder(frame[2] + pose[2], math.tau)


def invert(pose: Pose) -> Pose:
    x, y, _ = compose((0.0, 0.0, -pose[2]), (-pose[0], -pose[1], 0.0))
    return x, y, -pose[2]


class Locator:
    """Keeps the pose, and notices when it jumps."""

    def __init__(self, settings: Settings, start: Pose) -> None:
        """`start` is where the robot stands when its odometry reads zero."""
        self._settings, self._source = settings, settings.base.pose_source
        self._frame = start if self._source == "odom" else None
        self._odometry: Pose | None = None
        self._observed: Pose | None = None
        self._rolled = self._placed = -math.inf
        self.pose: Pose | None = None
        self.speed = self.turn_rate = 0.0
        self.jumped = -math.inf
        """When the pose last moved farther than the robot can have."""

    def on_odometry(self, pose: Pose, speed: float, turn_rate: float, now: float) -> None:
        if not math.isfinite(sum(pose) + speed + turn_rate):
            return
        if self._odometry:
            self._check(self._odometry, pose, now, abs(now - self._rolled) + 0.1)
        self._odometry, self.speed, self.turn_rate = pose, abs(speed), turn_rate
        self._rolled = now

    def on_pose(self, pose: Pose, now: float) -> None:
        if math.isfinite(sum(pose)):
            self._observed, self._placed = pose, now

    def on_frame(self, frame: Pose, now: float) -> None:
        """Take the transform from `map` to the odometry's frame."""
        if self._frame and self._odometry:
            self._check(compose(self._frame, self._odometry), compose(frame, self._odometry), now)
        self._frame, self._placed = frame, now

    def _check(self, before: Pose, after: Pose, now: float, seconds: float = 0.0) -> bool:
        base, limits = self._settings.base, self._settings.robot
        far = math.dist(before[:2], after[:2]) > limits.pose_jump + base.max_speed * seconds
        turn = abs(math.remainder(after[2] - before[2], math.tau))
        if jumped := far or turn > limits.yaw_jump + base.max_turn_rate * seconds:
            self.jumped = now
        return jumped

    def update(self, now: float) -> bool:
        """Bring `pose` up to date, and say whether it is fresh."""
        if self._odometry is None:
            return False
        if self._observed:
            self._blend(self._odometry, self._observed, now)
            self._observed = None
        if self._frame is None:
            return False
        self.pose = compose(self._frame, self._odometry)
        timeout = self._settings.safety.pose_timeout
        placing = {"odom": math.inf, "topic": timeout, "tf": _TRANSFORM_TIMEOUT}[self._source]
        return abs(now - self._rolled) <= timeout and abs(now - self._placed) <= placing

    def _blend(self, odometry: Pose, observed: Pose, now: float) -> None:
        if self._frame:
            x, y, yaw = expected = compose(self._frame, odometry)
            if not self._check(expected, observed, now):
                observed = (
                    x + _TRUST * (observed[0] - x),
                    y + _TRUST * (observed[1] - y),
                    yaw + _TRUST * math.remainder(observed[2] - yaw, math.tau),
                )
        self._frame = compose(observed, invert(odometry))
