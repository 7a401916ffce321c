"""The robot's pose in the `map` frame: odometry, placed by a start pose or a localiser."""

import math
from collections import deque
from typing import NamedTuple

from warehouse.settings.tree import Settings
from warehouse.site.building import Level
from warehouse.site.frames import IDENTITY, compose, invert
from warehouse.site.grid.floor import Pose

_SMOOTHING = 0.35
"""Seconds in which the pose follows a localiser's fixes; odometry smooths the rest."""
_TRAIL = 100
"""How many odometry readings are kept, for fixes that come late."""
_FADING = 1.0
"""Metres of driving in which the uncertainty that a correction has raised falls to a third."""
_TRANSFORM_TIMEOUT, _LONGEST_STALL = 3.0, 3.0
_LARGEST = 1e8
_ZERO = 0.02
"""Metres and radians within which odometry has returned to zero, rather than driven there."""
_CARRIED = 0.15
"""Metres and radians that a robot may have moved unseen, for its pose to outlast that."""


class Fix(NamedTuple):
    """Holds one pose from a localiser, with its age and its spread."""

    pose: Pose
    age: float = 0.0
    """Seconds by which it is older than the latest odometry."""
    spread: float = 0.0
    """The standard deviation of its position, in metres."""


def _is_sane(*numbers: float) -> bool:
    """None is NaN, or so large that the arithmetic of poses would overflow."""
    return all(abs(number) < _LARGEST for number in numbers)


def _is_zero(pose: Pose, within: float = _ZERO) -> bool:
    return abs(pose[0]) < within and abs(pose[1]) < within and abs(pose[2]) < within


class Locator:
    """Tracks the robot's pose on the map from odometry and a localiser, and notices jumps.

    It is told poses in the frame of the robot's level, and gives `pose` in that of the sheet.
    """

    def __init__(self, settings: Settings, start: Pose, level: str = "") -> None:
        """`start` is where the robot stands when its odometry reads zero."""
        self.level, self._sheet = level, IDENTITY
        self.pinned: Pose | None = None
        """Where it stands while its localiser cannot know, as in a lift."""
        self.arriving = False
        """Its localiser is to be given its level's map and the `pinned` pose, until it agrees."""
        self._told = False
        self._pinned_at: Pose | None = None
        """The odometry, when it was pinned."""
        self._settings, self._source = settings, settings.base.pose_source
        self._frame = start if self._source == "odom" else None
        self._odometry: Pose | None = None
        self._trail: deque[tuple[float, Pose]] = deque(maxlen=_TRAIL)
        self._fix: Fix | None = None
        self._unplaced_way = self._unplaced_turn = 0.0
        """Metres driven and radians turned since the last fix."""
        self._corrected = self._spread = 0.0
        self._before_restart: Pose | None = None
        self._stamp = 0.0
        self.velocity = 0.0
        """`speed` with the sign that the odometry gives it."""
        self._rolled = self._placed = -math.inf
        self.pose: Pose | None = None
        self.speed = self.turn_rate = 0.0
        self.jumped = -math.inf
        """When the pose last moved farther than the robot can have."""
        self.adrift = False
        """Its odometry has jumped by an unknown amount, and no pose has been given since."""
        self._given: Pose | None = None

    @property
    def anchor(self) -> tuple[Pose, Pose] | None:
        """Where its odometry's zero lies in `map`, and the odometry."""
        return (self._frame, self._odometry) if self._frame and self._odometry else None

    @property
    def by_odometry(self) -> bool:
        """The robot has no localiser."""
        return self._source == "odom"

    @property
    def uncertainty(self) -> float:
        """Metres by which the pose may be off, by the localiser's word or its corrections."""
        return max(self._spread, self._corrected)

    def resume(self, frame: Pose, odometry: Pose, adrift: bool = False) -> None:
        """Go on from an `anchor` of before a restart."""
        self._frame, self._before_restart, self.adrift = frame, odometry, adrift

    def lose(self) -> None:
        """Count the pose as unknown until one is given."""
        self.adrift = True

    def locate(self, pose: Pose) -> None:
        """The robot stands here now. A localiser of its own is told so apart from this."""
        if _is_sane(*pose) and not (self.arriving and self._agrees(pose)):
            self._given, self.pinned, self.arriving = pose, None, False

    def on_level(self, level: Level) -> None:
        """Take where the robot's present level lies on the sheet."""
        self.level, self._sheet = level.name, level.frame

    def pin(self) -> None:
        """The robot stays where it is until it `arrives`, whatever its localiser says."""
        if self.pose and not self.pinned:
            self.pinned = compose(invert(self._sheet), self.pose)
        self.arriving = False

    def arrive(self, level: Level, pose: Pose) -> None:
        """The robot stands on this level now, at a pose in that level's frame."""
        self.on_level(level)
        self.pose, self._told, self._pinned_at = compose(self._sheet, pose), False, None
        if self.by_odometry and self._odometry:
            self._frame, self.pinned = compose(pose, invert(self._odometry)), None
            self.adrift = False
        else:
            self.pinned, self.arriving = pose, True

    def on_told(self) -> None:
        """Its localiser has been given the new map and the pose, so its next word counts."""
        self._told = True

    def _agrees(self, pose: Pose) -> bool:
        limits, pinned = self._settings.robot, self.pinned
        return bool(
            pinned
            and math.dist(pose[:2], pinned[:2]) <= limits.pose_jump
            and abs(math.remainder(pose[2] - pinned[2], math.tau)) <= limits.yaw_jump
        )

    def _take_over(self, frame: Pose, now: float) -> None:
        """Go by the localiser again, once it has the robot where that is known to stand."""
        assert self._odometry
        if self.arriving and self._told and self._agrees(compose(frame, self._odometry)):
            self._frame, self._placed, self.pinned, self.arriving = frame, now, None, False
            self._unplaced_way = self._unplaced_turn = 0.0
            self.adrift = False

    def on_odometry(
        self, pose: Pose, speed: float, turn_rate: float, now: float, stamp: float = 0.0
    ) -> None:
        """After a stall of this computer, only the sender's `stamp` tells how long that was."""
        if not _is_sane(*pose, speed, turn_rate):
            return
        if abs(turn_rate) > 2 * self._settings.base.max_turn_rate:  # As where a yaw wraps.
            turn_rate = self.turn_rate
        if self._odometry:
            stamped = min(stamp - self._stamp, _LONGEST_STALL)
            self._follow(self._odometry, pose, now, max(abs(now - self._rolled), stamped))
        elif self._before_restart:
            self.adrift |= _is_zero(pose) and not _is_zero(self._before_restart)
        self._odometry, self.speed, self.turn_rate = pose, abs(speed), turn_rate
        self._rolled, self._stamp, self.velocity = now, stamp, speed
        self._trail.append((now, pose))

    def _follow(self, before: Pose, after: Pose, now: float, seconds: float) -> None:
        """Notice a jump of the odometry. One back to zero, as when a base restarts, is bridged."""
        way, turn = self.velocity * seconds, self.turn_rate * seconds
        if _is_zero(after) and not _is_zero(before):
            expected = compose(before, (way, 0.0, turn))
            if not _is_zero(expected, 3 * _ZERO):
                if self._frame:
                    self._frame = compose(compose(self._frame, expected), invert(after))
                self.adrift |= max(abs(way), abs(turn)) > _CARRIED or self._source == "tf"
                self._trail.clear()
        elif self._check(before, after, now, seconds + 0.1):
            self.adrift = True
            self._trail.clear()
        elif self._source != "odom":
            self._unplaced_way += (step := math.dist(before[:2], after[:2]))
            self._unplaced_turn += math.remainder(after[2] - before[2], math.tau)
            self._corrected *= math.exp(-step / _FADING)

    def on_fix(self, fix: Fix) -> None:
        if _is_sane(*fix.pose, fix.age):
            self._fix = fix
            self.on_spread(fix.spread)

    def on_spread(self, metres: float) -> None:
        """The localiser's own word on its error."""
        self._spread = min(metres, self._settings.robot.pose_jump) if metres >= 0 else 0.0

    def on_frame(self, frame: Pose, now: float) -> None:
        """Take the transform from `map` to the odometry's frame."""
        if not _is_sane(*frame):
            return
        if self.pinned:
            if self._odometry:
                self._take_over(frame, now)
            return
        if self._frame and self._odometry:
            self._correct(compose(self._frame, self._odometry), compose(frame, self._odometry), now)
        self._frame, self._placed = frame, now

    def _correct(self, before: Pose, after: Pose, now: float) -> bool:
        """Note a localiser's correction, and say whether it is a jump."""
        gap = min(math.dist(before[:2], after[:2]), self._settings.robot.pose_jump)
        self._corrected = max(self._corrected, gap)
        return self._check(before, after, now)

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
        if self._given:
            if self._source != "tf":
                self._frame = compose(self._given, invert(self._odometry))
                self._unplaced_way = self._unplaced_turn = 0.0
            self._given, self.adrift = None, False
        self._watch_pin(self._odometry)
        if self._fix and self.pinned:
            self._take_over(compose(self._fix.pose, invert(self._odometry)), now)
            self._fix = None
        fresh = abs(now - self._rolled) <= self._settings.safety.pose_timeout
        if self.pinned:
            self.pose = compose(self._sheet, self.pinned)
            return fresh
        if self._fix:
            self._blend(self._fix, now)
            self._fix, self.adrift = None, False
        if self._frame is None:
            return False
        self.pose = compose(self._frame, self._odometry)
        if self._sheet != IDENTITY:
            self.pose = compose(self._sheet, self.pose)
        return fresh and self._is_led(now)

    def _watch_pin(self, odometry: Pose) -> None:
        """A pinned robot that is driven by hand is lost, since it may be on any level."""
        self._pinned_at = (self._pinned_at or odometry) if self.pinned else None
        if self._pinned_at and not _is_zero(compose(invert(self._pinned_at), odometry), _CARRIED):
            self.pinned, self.arriving, self.adrift = None, False, True

    def _is_led(self, now: float) -> bool:
        """Whether the localiser is still heard. One with a topic may be silent while at rest."""
        if self._source == "tf":
            return abs(now - self._placed) <= _TRANSFORM_TIMEOUT
        limits = self._settings.robot
        return (
            self._unplaced_way <= limits.pose_distance
            and abs(self._unplaced_turn) <= limits.pose_turn
        )

    def _blend(self, fix: Fix, now: float) -> None:
        taken, observed = self._rolled - fix.age, fix.pose
        _, odometry = min(reversed(self._trail), key=lambda reading: abs(reading[0] - taken))
        if self._frame:
            x, y, yaw = expected = compose(self._frame, odometry)
            trust = -math.expm1(-abs(now - self._placed) / _SMOOTHING)
            if not self._correct(expected, observed, now):
                observed = (
                    x + trust * (observed[0] - x),
                    y + trust * (observed[1] - y),
                    yaw + trust * math.remainder(observed[2] - yaw, math.tau),
                )
        self._frame, self._placed = compose(observed, invert(odometry)), now
        self._unplaced_way = self._unplaced_turn = 0.0
