"""Has a robot's own action take it from a staging pose onto a dock, and off it again.

The robot holds all the floor between, as part of its berth, and its follower rests meanwhile.
"""

import math
from enum import Enum, auto
from typing import NamedTuple

from warehouse.protocol import ActivityKind
from warehouse.robot.activity import Activity
from warehouse.robot.control.remote_goal import GoalOutcome, RemoteGoal
from warehouse.robot.faults import HALTS, Fault, FaultCause, StopReason
from warehouse.settings.delegates import DockingSettings
from warehouse.site.berths import Berth
from warehouse.site.docks import Dock
from warehouse.site.grid.floor import NOWHERE, Pose
from warehouse.site.roadmap.roadmap import Roadmap

_PAUSE, _LONG_PAUSE = 1.0, 30.0
"""Seconds before the next try, and before that after the last has been reported."""


class DockOrder(NamedTuple):
    """Tells a docking action which dock, and whether to go onto it or off it."""

    dock: Dock
    onto: bool


class DockStage(Enum):
    """Names how far a robot is with a dock."""

    AWAY = auto()
    """Its own follower drives."""
    DOCKING = auto()
    DOCKED = auto()
    UNDOCKING = auto()
    FAILED = auto()
    """It stands where a try has ended, and then backs off for another."""


class DockSense(NamedTuple):
    """Holds what `Docking` must know in one tick."""

    staged: Berth | None
    """At which the follower has stopped."""
    wanted: Berth | None
    """At which the robot is to stay."""
    pose: Pose
    able: bool
    """It may move."""
    contained: bool
    """It keeps to the cells that it holds."""


class Docking:
    """Decides when to dock and to undock, tries again after a failure, and reports the last."""

    def __init__(self, roadmap: Roadmap, settings: DockingSettings) -> None:
        self._roadmap, self._settings = roadmap, settings
        self._docks = roadmap.site.docks if settings.actions else ()
        self.stage, self._berth = DockStage.AWAY, Berth(NOWHERE)
        self.goal: RemoteGoal[DockOrder] | None = None
        self._failures, self._cause, self._due = 0, "", -math.inf
        self._off_contacts = False
        """It is still near the dock of its last try, and is known not to be docked."""

    @property
    def holds(self) -> bool:
        """The follower must not drive."""
        return self.stage is not DockStage.AWAY

    @property
    def is_needed(self) -> bool:
        return bool(self._docks)

    @property
    def _exhausted(self) -> bool:
        return self._failures >= self._settings.tries

    @property
    def activity(self) -> Activity | None:
        """What keeps the robot from its work, if anything does."""
        if self.stage is DockStage.FAILED and self._exhausted:
            return Activity(ActivityKind.NOT_DOCKED, self._cause)
        if self.stage in (DockStage.DOCKING, DockStage.FAILED):
            return Activity(ActivityKind.DOCKING)
        return Activity(ActivityKind.UNDOCKING) if self.stage is DockStage.UNDOCKING else None

    def fault(self, hold: StopReason) -> Fault | None:
        """The robot goes on trying meanwhile. `hold` is the safety node's."""
        if self.activity and hold in HALTS and hold is not StopReason.EMERGENCY_STOP:
            return Fault(FaultCause.HELD, hold.value)
        stuck = self.stage is DockStage.UNDOCKING and self._exhausted
        return Fault(FaultCause.NOT_UNDOCKED, self._cause) if stuck else None

    def on_destination(self) -> None:
        """Each new one has all its tries."""
        if self.stage is not DockStage.UNDOCKING:
            self._failures, self._due = 0, -math.inf

    def way_out(self, pose: Pose) -> Berth | None:
        """Return the berth along which a new lease must begin, if the robot is at a dock."""
        floor = self._roadmap.site.floor
        for dock in (dock for dock in self._docks if dock.has(pose)):
            cell = floor.index(floor.cell_at(*dock.staging[:2]))
            return next(iter(self._roadmap.berths(dock.staging, cell)), None)
        return None

    def on_lease(self, berth: Berth | None) -> None:
        """A robot that begins a lease on a dock leaves that first, even if it is to come back."""
        self.goal = None
        if berth and not self._off_contacts:
            self.stage, self._berth = DockStage.UNDOCKING, berth
        else:
            self.stage = DockStage.AWAY

    def step(self, sense: DockSense, now: float) -> bool:
        """Return whether the robot must begin a new lease, from which its follower goes on."""
        staged, wanted = sense.staged, sense.wanted
        if self.stage is DockStage.AWAY and staged and staged.dock and staged == wanted:
            self.stage, self._berth, self._off_contacts = DockStage.DOCKING, staged, True
        elif self.stage is DockStage.AWAY and self._berth.dock:
            self._off_contacts &= self._berth.dock.has(sense.pose)
        elif self.stage is DockStage.DOCKED and wanted != self._berth:
            self.stage = DockStage.UNDOCKING
        if self.stage is DockStage.FAILED and now >= self._due:
            self._failures *= not self._exhausted
            return True
        if self.stage not in (DockStage.DOCKING, DockStage.UNDOCKING):
            return False
        outcome = self._pursue(sense, now)
        return self._conclude(outcome, now) if outcome else False

    def _pursue(self, sense: DockSense, now: float) -> GoalOutcome | None:
        """A try that a stop interrupts does not count."""
        goal, dock = self.goal, self._berth.dock
        if not (sense.able and dock):
            self.goal = None
        elif not goal and now >= self._due:
            self.goal = RemoteGoal(DockOrder(dock, self.stage is DockStage.DOCKING), now)
        elif goal and not sense.contained:
            return goal.outcome or GoalOutcome(False, "it leaves the floor that it holds")
        elif goal and now - goal.begun > self._settings.timeout:
            return GoalOutcome(False, f"it takes over {self._settings.timeout:g} s")
        return goal.outcome if goal else None

    def _conclude(self, outcome: GoalOutcome, now: float) -> bool:
        self.goal, docking = None, self.stage is DockStage.DOCKING
        if outcome.success:
            self.stage, self._failures = DockStage.DOCKED if docking else DockStage.AWAY, 0
            self._off_contacts = not docking
            return not docking
        self._failures, self._cause = self._failures + 1, outcome.cause
        self._due = now + (_LONG_PAUSE if self._exhausted else _PAUSE)
        self.stage = DockStage.FAILED if docking else self.stage
        return False
