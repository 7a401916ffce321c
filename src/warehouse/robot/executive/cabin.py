"""Keeps a robot safe at a lift: it crosses the cabin's door only on the lift's own word."""

import math
from enum import Enum, auto
from typing import NamedTuple

from warehouse.protocol import Grant
from warehouse.site.berths import Berth
from warehouse.site.building import InCabin, Level
from warehouse.site.grid.floor import Pose
from warehouse.site.roadmap.rides import Ride, RideKey
from warehouse.site.roadmap.roadmap import Roadmap

_PATIENCE = 3.0
"""Seconds for which a robot stands before a lift that is no longer open, until it withdraws."""


class CabinStep(Enum):
    """Names what a robot at a lift is to do in this tick."""

    DRIVE = auto()
    STAND = auto()
    WITHDRAW = auto()
    """It gives up the move into the cabin."""
    BOARD = auto()
    """It stands, and stops believing its localiser."""
    ARRIVE = auto()
    """It stands, and takes the level and the pose of `CabinWatch.arrival`."""
    ALIGHT = auto()
    """It begins a new lease, on its way out."""


class RideStage(Enum):
    """Names how far a robot is with a ride. The stages follow each other in this order."""

    OUTSIDE = auto()
    """It may be anywhere, also in a cabin, but the lift must not move."""
    BOARDING = auto()
    """It stands inside, and has one tick to store that."""
    ABOARD = auto()
    ARRIVING = auto()
    """The lift is open, and the robot waits for its localiser."""


class CabinSense(NamedTuple):
    """Holds what the robot knows of itself in one tick."""

    pose: Pose
    still: bool
    located: bool
    """Its pose is its localiser's, or its odometry's, and not merely pinned."""
    entering: Ride | None
    """The ride whose move into the cabin it has been granted."""
    docked: bool
    """It stands where that move ends."""
    lost: bool
    """It has been moved, and cannot vouch that it is inside."""


class CabinWatch:
    """Follows one robot into a lift's cabin, through the ride, and out again."""

    def __init__(self, roadmap: Roadmap) -> None:
        self._roadmap, self._building = roadmap, roadmap.site.building
        self.cabin: InCabin | None = None
        self.stage = RideStage.OUTSIDE
        self.arrival: tuple[Level, Pose] | None = None
        """The level, and the pose in its frame."""
        self._ridden: RideKey | None = None
        self._reported = 0
        self._refused = math.inf

    @property
    def aboard(self) -> bool:
        """The robot does not drive, and the lift may move."""
        return self.stage in (RideStage.ABOARD, RideStage.ARRIVING)

    @property
    def stands(self) -> bool:
        return self.stage is not RideStage.OUTSIDE

    def look(self, pose: Pose) -> None:
        self.cabin = self._building.cabin_touched(self._roadmap.base.shape, pose)

    def step(self, sense: CabinSense, grant: Grant | None, request: int, now: float) -> CabinStep:
        """`grant` is None unless it is fresh, and `request` is the next request's number."""
        cabin = self.cabin
        if sense.lost and (cabin or self.stands):
            self.stage = RideStage.OUTSIDE
            return CabinStep.STAND
        if not cabin and self.stands:  # It has been carried out, and told where it is.
            return CabinStep.ALIGHT
        if not (at := cabin[:2] if cabin else sense.entering and sense.entering.key[:2]):
            return CabinStep.DRIVE
        open_at = grant.lift.open_at if grant and grant.lift.lift == at[0] else -1
        if cabin and self.stands:
            answered = grant is not None and grant.answered >= self._reported
            return self._ride(cabin, sense, open_at if answered else -1, request)
        is_open = open_at == at[1]
        self._refused = math.inf if is_open or cabin else min(self._refused, now)
        if cabin and cabin.wholly and (sense.docked or not is_open or not sense.located):
            self.stage = RideStage.BOARDING if sense.still else self.stage
            return CabinStep.BOARD if sense.still else CabinStep.STAND
        if sense.docked or now - self._refused > _PATIENCE:
            self._refused = math.inf
            return CabinStep.WITHDRAW
        return CabinStep.DRIVE if is_open or cabin else CabinStep.STAND

    def _ride(self, cabin: InCabin, sense: CabinSense, open_at: int, request: int) -> CabinStep:
        lift = self._building.lifts[cabin.lift]
        if self.stage is RideStage.BOARDING:
            self.stage, self._reported = RideStage.ABOARD, request
        elif self.stage is RideStage.ARRIVING:
            return CabinStep.ALIGHT if sense.located else CabinStep.STAND
        elif lift.cabin(open_at):
            level = self._building.levels[open_at]
            pose = level.own_pose(lift.carried(sense.pose, cabin.level, open_at))
            self.stage, self.arrival = RideStage.ARRIVING, (level, pose)
            self._ridden = RideKey(cabin.lift, cabin.level, open_at)
            return CabinStep.ARRIVE
        return CabinStep.STAND

    def on_alighted(self) -> None:
        """The robot has begun the lease with which it leaves."""
        self.stage, self._ridden = RideStage.OUTSIDE, None

    def way_out(self, pose: Pose) -> Berth | None:
        """Return the berth along which a robot that touches a cabin leaves it."""
        if not (cabin := self.cabin):
            return None
        rides = self._roadmap.rides.values()
        ways = [ride.way_out for ride in rides if ride.key == self._ridden]
        ways += [ride.way_out for ride in rides if (ride.key.lift, ride.key.end) == cabin[:2]]
        ways += [ride.way_back for ride in rides if ride.key[:2] == cabin[:2]]

        def turn(berth: Berth) -> float:
            return 0.0 if berth.yaw is None else abs(math.remainder(berth.yaw - pose[2], math.tau))

        return min(ways, key=turn, default=None)
