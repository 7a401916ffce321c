"""What every robot decides alike, however it senses and drives: its work, wishes and status."""

import math
from collections import deque
from enum import Enum, auto
from typing import Generic, TypeVar

from warehouse.floor.grid import NOWHERE, Pose
from warehouse.floor.packing import digest
from warehouse.floor.site import Site
from warehouse.protocol import (
    UNDER_WAY,
    Closures,
    DistanceReport,
    Doing,
    Grant,
    RobotStatus,
    TaskList,
    Tolls,
    Wish,
)
from warehouse.robot.activity import Activity
from warehouse.robot.driving.control import braking_distance
from warehouse.robot.driving.driver import Driver
from warehouse.robot.errands import Errands
from warehouse.robot.faults import Cause, Fault, Hold
from warehouse.robot.navigator import Navigator, Stance
from warehouse.robot.perception import Perception
from warehouse.robot.route import Route
from warehouse.robot.voice import Condition, Voice
from warehouse.robot.work import Work
from warehouse.settings.tree import Settings

Report = Wish | RobotStatus | DistanceReport
News = Grant | TaskList | Tolls | Closures
_Pilot = TypeVar("_Pilot", bound=Driver)

FRESH = 1.2
"""Seconds for which a grant tells where the other robots are."""
_UNHEARD = 5.0
_BUMP = 3.0
"""Seconds for which an obstacle must hold the robot back until it plans another way."""


def _gist(grant: Grant) -> object:
    """What can make a robot at rest do something."""
    return grant.route, grant.held, grant.heading, grant.turn, grant.refusal


class LeaseState(Enum):
    """Whether a robot may use its lease. `_halt` and `_begin_lease` are the only transitions."""

    VALID = auto()
    HALTING = auto()
    """It must stop, and then begin a new lease from wherever it stands."""
    OFF_MAP = auto()
    """It has stopped on no part of the floor, so no lease could begin. It keeps trying."""


class Mind(Generic[_Pilot]):
    """One session of a robot. In each tick a subclass senses and drives, then works and reports."""

    def __init__(
        self,
        name: str,
        session: int,
        site: Site,
        settings: Settings,
        parts: tuple[Work, Route, _Pilot],
    ) -> None:
        floor = site.floor
        self.name, self.session, self.floor = name, session, floor
        self._settings, self._site = settings, digest(site)
        self.battery = -1.0
        self.work, self.route, self.pilot = parts
        self.navigator = Navigator(site, settings)
        self.perception = Perception(floor, settings)
        self.errands = Errands(site, settings, *parts, self.navigator, self.perception)
        reported = self.work, self.route, self.errands, self.perception
        self._voice = Voice(name, session, self._site, settings, reported)
        base, round_trip = settings.base, settings.traffic.period + 0.3
        self._lead = braking_distance(base) + base.max_speed * round_trip + floor.cell_size / 2
        """Metres of route that it wants ahead of it, to keep its speed and to cut corners."""
        self._grant = Grant(robot=name, session=session, lease=0, sequence=-1)
        self._granted = -math.inf
        self._others: deque[tuple[float, tuple[int, ...]]] = deque()
        """The cells that others held in each recent grant, with its time."""
        self._closures = Closures(-1, ())
        self._task_list: TaskList | None = None
        self._lease = LeaseState.HALTING
        self._held_back, self._bumped = math.inf, -math.inf
        """Since when an obstacle holds it back, and when it last gave up a way for that."""
        self._calm: tuple[float, object] = -math.inf, None
        """Until when a robot at rest has nothing to decide, if what it senses stays like this."""
        self.fault: Fault | None = None
        self.activity = Activity(Doing.IDLE)

    @property
    def _halting(self) -> bool:
        return self._lease is not LeaseState.VALID

    def _halt(self) -> None:
        if self._lease is LeaseState.VALID:
            self._lease = LeaseState.HALTING

    def _begin_lease(self, on_floor: bool) -> None:
        self._lease = LeaseState.VALID if on_floor else LeaseState.OFF_MAP

    def on_battery(self, level: float) -> None:
        """Take the battery's charge, from 0 to 1; it is negative if the base reports none."""
        self.battery = level

    def _carry_on_from(self, before: "Mind[_Pilot]") -> None:
        """Keep the session's counters and its work at a stop, since only the site has changed."""
        self._task_list = before._task_list
        self.route.continue_after(before.route)
        self._voice.continue_after(before._voice)
        self.errands.continue_after(before.errands)

    def receive(self, message: News, now: float) -> None:
        if isinstance(message, Grant):
            self._on_grant(message, now)
            return
        if message != self._task_list:
            self._calm = -math.inf, None
        if isinstance(message, Tolls):
            self.navigator.on_tolls(message)
        elif isinstance(message, Closures):
            if message.sequence > self._closures.sequence or now - self._granted > _UNHEARD:
                self._closures = message
        elif not self._task_list or message.revision > self._task_list.revision:
            self._task_list = message

    def _on_grant(self, grant: Grant, now: float) -> None:
        if (grant.session, grant.lease) != (self.session, self.route.lease):
            return
        # A traffic node that has lost its state counts from the start again.
        if grant.sequence <= self._grant.sequence and now - self._granted < _UNHEARD:
            return
        if grant.refusal:
            if self.route.confirmed:
                self._halt()
        elif not self.route.accept(grant):
            return
        if _gist(grant) != _gist(self._grant):
            self._calm = -math.inf, None
        self._grant, self._granted = grant, now
        self._others.append((now, grant.others))
        while abs(now - self._others[0][0]) >= 2 * FRESH:
            self._others.popleft()

    def _check_route(self, pose: Pose, hold: Hold, now: float) -> None:
        """Give up what cannot be driven."""
        route = self.route
        self._held_back = min(self._held_back, now) if hold is Hold.OBSTACLE else math.inf
        if now - self._held_back > _BUMP and route.cells:
            for cell in route.lane()[: route.held - route.at][1:2]:  # A last approach has none.
                self.perception.bump(cell, now)
            self._held_back, self._bumped = math.inf, now
            self._halt()
        ahead, strayed = route.cells[route.at + 1 :], route.is_left(self.floor, pose)
        obstacles = (
            self.perception.obstacles.keys() - route.cells[route.at :][:1]
        )  # A berth leads back to it.
        if (self.fault and self.fault.lost) or strayed:
            if route.confirmed or strayed:
                self._halt()
        elif any(cell in obstacles for cell in ahead[: route.held - route.at - 1]):
            self._halt()
        elif any(cell in obstacles for cell in ahead):
            route.give_back()

    def _may_drive(self) -> bool:
        if self._grant.refusal:
            self.fault = self.fault or Fault(Cause.REFUSED, self._grant.refusal)
        return not self.fault and self.route.confirmed

    def _do_work(self, able: bool, now: float) -> list[Report]:
        """Take the latest list, and if the robot is `able`, go on with its errand."""
        if self.work.damage:
            self.work.read()
            self.fault = Fault(Cause.DAMAGED, self.work.damage) if self.work.damage else self.fault
            return []
        try:
            if self._task_list and self.route.confirmed and self._task_list.site in (0, self._site):
                self.work.on_list(self._task_list)
            able = able and self.work.list.site in (0, self._site)
            if leg := able and self.errands.step(self._grant, self._voice.sequence + 1, now):
                return [self._voice.distance(leg)]
        except OSError as error:
            self.fault = Fault.unwritten(error)
        return []

    def _status(self, pose: Pose, fault: Fault | None, now: float) -> list[Report]:
        waits = self.activity.doing in (Doing.WAITING, Doing.QUEUEING)
        condition = Condition(
            pose=pose,
            battery=self.battery,
            fault=fault,
            activity=self.activity,
            waiting_for=self._grant.waiting_for if waits else "",
        )
        status = self._voice.status(condition, now)
        return [status] if status else []

    def _unplaced(self, pose: Pose, now: float) -> list[Report]:
        """A robot that asks for no cell has only its fault to tell."""
        self.activity = Activity(Doing.STOPPED, str(self.fault or "it is still moving"))
        return self._status(pose, self.fault, now)

    def _describe(self, hold: Hold, now: float) -> None:
        route, self.activity = self.route, self.errands.activity
        there = route.cells[route.at] == self.navigator.goal and not self.errands.wanted_cells
        waiting = self.pilot.resting and not there
        if self.fault or hold in (Hold.EMERGENCY_STOP, Hold.OBSTACLE):
            self.activity = Activity(Doing.STOPPED, str(self.fault or hold))
        elif now - self._granted > _UNHEARD:
            self.activity = Activity(Doing.UNHEARD)
        elif waiting and self._grant.waiting_for and self.activity.doing in UNDER_WAY:
            self.activity = Activity(Doing.WAITING, self._grant.waiting_for)

    def _wish(self, pose: Pose, hold: Hold, now: float) -> list[Report]:
        route, navigator, ranked = self.route, self.navigator, None
        origin, obstacles = route.cells[-1], self.perception.obstacles.keys()
        navigator.set_blocked(origin, self._closures, obstacles, self._grant.turn.vacate)
        halted = bool(self.fault) or hold is Hold.EMERGENCY_STOP or self.errands.trapped
        there = origin == navigator.goal != NOWHERE and not self.errands.wanted_cells
        if not (halted or self.errands.parked or self._halting or there):
            ranked = navigator.rank(self._stance(pose), self.perception.robots, now)
        hungry = self.pilot.lead(pose) < self._lead
        wish = self._voice.wish(navigator.goal, ranked, hungry, halted, now)
        return [wish] if wish else []

    def _stance(self, pose: Pose) -> Stance:
        route, lane = self.route, self.route.lane()
        yaw = round(pose[2], 1) if len(lane) == 1 else None
        return Stance(route.cells[-1], route.heading, self.pilot.bend(lane), yaw)
