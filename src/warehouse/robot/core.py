"""What every robot decides alike, however it senses and drives: its work, requests and status."""

import math
from collections import deque
from collections.abc import Set
from enum import Enum, auto
from typing import Generic, TypeVar

from warehouse.protocol import (
    UNDER_WAY,
    ActivityKind,
    Closures,
    DistanceReport,
    EdgeWeights,
    Grant,
    ReservationRequest,
    RobotStatus,
    TaskList,
)
from warehouse.robot.activity import Activity
from warehouse.robot.control.driver import Driver, is_hop
from warehouse.robot.control.tracking import braking_distance
from warehouse.robot.executive.cabin import CabinSense, CabinStep, CabinWatch, RideStage
from warehouse.robot.executive.task_executor import TaskExecutor
from warehouse.robot.executive.work import Work
from warehouse.robot.faults import Fault, FaultCause, StopReason
from warehouse.robot.navigation.door_lookout import DoorLookout
from warehouse.robot.navigation.lattice_navigator import LatticeNavigator
from warehouse.robot.navigation.navigator import Navigator
from warehouse.robot.navigation.preferences import Preferences, RouteEnd
from warehouse.robot.navigation.route import Route
from warehouse.robot.perception.obstacles import Perception
from warehouse.robot.reporter import Condition, DeviceNeeds, Reporter
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import NOWHERE, Pose
from warehouse.site.packing import digest
from warehouse.site.site import Site

Report = ReservationRequest | RobotStatus | DistanceReport
News = Grant | TaskList | EdgeWeights | Closures
_Follower = TypeVar("_Follower", bound=Driver)

FRESH = 1.2
"""Seconds for which a grant tells where the other robots are."""
_NO_MOVE = Preferences()
_NO_NEEDS = DeviceNeeds()
_WAITS = ActivityKind.WAITING, ActivityKind.QUEUEING, ActivityKind.RIDING
_ADRIFT = Fault(FaultCause.ADRIFT)
_UNHEARD = 5.0
_BUMP = 3.0
"""Seconds for which an obstacle must hold the robot back until it plans another way."""


def _gist(grant: Grant) -> object:
    """What can make a robot at rest do something."""
    return grant.route, grant.held, grant.heading, grant.turn, grant.refusal, grant.lift


class LeaseState(Enum):
    """Says whether a robot may use its lease. Only `_halt` and `_begin_lease` change it."""

    VALID = auto()
    HALTING = auto()
    """It must stop, and then begin a new lease from wherever it stands."""
    OFF_MAP = auto()
    """It has stopped on no part of the floor, so no lease could begin. It keeps trying."""


class RobotCore(Generic[_Follower]):
    """Runs what all robots share, however they drive: tasks, reservations and status reports.

    One object is one session. In each tick a subclass senses and drives, then works and reports.
    """

    def __init__(
        self,
        name: str,
        session: int,
        site: Site,
        settings: Settings,
        parts: tuple[Work, Route, _Follower],
    ) -> None:
        roadmap, floor = parts[1].roadmap, parts[1].roadmap.site.floor
        self.name, self.session, self.floor = name, session, floor
        self._settings, self._site = settings, digest(site)
        self.battery = -1.0
        self.work, self.route, self.follower = parts
        self.navigator = (
            Navigator(roadmap.site, settings) if roadmap.on_cells else LatticeNavigator(roadmap)
        )
        self.perception = Perception(roadmap.site, settings)
        self.executor = TaskExecutor(settings, *parts, self.navigator, self.perception)
        reported = self.work, self.route, self.executor, self.perception
        self._reporter = Reporter(name, session, self._site, settings, reported)
        self._building, self.cabin = site.building, CabinWatch(roadmap)
        self._lookout = DoorLookout(self.route, self.navigator)
        self._alighting = False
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
        self.activity = Activity(ActivityKind.IDLE)

    @property
    def _halting(self) -> bool:
        return self._lease is not LeaseState.VALID

    def _halt(self) -> None:
        if self._lease is LeaseState.VALID:
            self._lease = LeaseState.HALTING

    def _begin_lease(self, on_floor: bool) -> None:
        self._lease = LeaseState.VALID if on_floor else LeaseState.OFF_MAP
        if on_floor and self._alighting:
            self._alighting = False
            self.cabin.on_alighted()

    def _heed_lift(self, pose: Pose, still: bool, located: bool, now: float) -> CabinStep:
        """Decide what the robot may do at a lift. A subclass sees to its localiser, and drives."""
        if not self._building.lifts:
            return CabinStep.DRIVE
        self.cabin.look(pose)
        entering = self.executor.entering if not self._halting else None
        docked = entering is not None and self.follower.docked == entering.way_in
        sense = CabinSense(
            pose=pose,
            still=still,
            located=located,
            entering=entering,
            docked=docked,
            lost=self.fault == _ADRIFT,
        )
        grant = (
            self._grant if abs(now - self._granted) < FRESH and not self._grant.refusal else None
        )
        step = self.cabin.step(sense, grant, self._reporter.sequence + 1, now)
        if step in (CabinStep.WITHDRAW, CabinStep.ALIGHT):
            self._alighting = step is CabinStep.ALIGHT
            self._halt()
        return step

    def on_battery(self, level: float) -> None:
        """Take the battery's charge, from 0 to 1; it is negative if the base reports none."""
        self.battery = level

    def _carry_on_from(self, before: "RobotCore[_Follower]") -> None:
        """Keep the session's counters and its work at a stop, since only the site has changed."""
        self._task_list = before._task_list
        self.route.continue_after(before.route)
        self._reporter.continue_after(before._reporter)
        self.executor.continue_after(before.executor)

    def receive(self, message: News, now: float) -> None:
        if isinstance(message, Grant):
            self._on_grant(message, now)
            return
        if message != self._task_list:
            self._calm = -math.inf, None
        if isinstance(message, EdgeWeights):
            self.navigator.on_weights(message)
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

    def _check_route(self, pose: Pose, hold: StopReason, now: float) -> None:
        """Give up what cannot be driven."""
        route = self.route
        if self.cabin.stands:
            return
        self._held_back = min(self._held_back, now) if hold is StopReason.OBSTACLE else math.inf
        if now - self._held_back > _BUMP and route.cells:
            for cell in self._cells_ahead():
                self.perception.bump(cell, now)
            self._held_back, self._bumped = math.inf, now
            self._halt()
        ahead, strayed = route.cells[route.at + 1 :], route.is_left(self.floor, pose)
        obstacles: Set[int] = self.perception.obstacles.keys()
        if obstacles and route.cells:  # Later moves may have the cells on which it stands, too.
            obstacles -= set(route.roadmap.stand(route.node))
        if (self.fault and self.fault.lost) or strayed:
            if route.confirmed or strayed:
                self._halt()
        elif not obstacles.isdisjoint(ahead[: route.held - route.at - 1]) or self._has_stale_hop():
            self._halt()
        elif not obstacles.isdisjoint(ahead):
            route.give_back()

    def _cells_ahead(self) -> list[int]:
        """Those that the robot would enter next along its roadmap. A last approach has none."""
        route = self.route
        under, ahead = route.roadmap.stand(node := route.node), list[int]()
        for move in route.moves_after(route.left + route.at):
            if ahead or not route.holds(move.last) or is_hop(route, node, move):
                break
            cells = (*move.sweep, *route.roadmap.stand(move.node)) if move.node != node else ()
            ahead, node = [cell for cell in cells if cell not in under], move.node
        return ahead

    def _has_stale_hop(self) -> bool:
        """A hop has been granted after the robot gave it up, so its route leads nowhere."""
        route, laid = self.route, self.follower.laid
        if self.executor.hop or self._halting or laid + 1 >= route.left + len(route.cells):
            return False
        return is_hop(route, route.node_at(laid), next(route.moves_after(laid)))

    def _may_drive(self) -> bool:
        if self._grant.refusal:
            self.fault = self.fault or Fault(FaultCause.REFUSED, self._grant.refusal)
        return not self.fault and self.route.confirmed

    def _do_work(self, able: bool, now: float) -> list[Report]:
        """Take the latest list, and if the robot is `able`, go on with its tasks."""
        if self.work.damage:
            self.work.read()
            self.fault = (
                Fault(FaultCause.DAMAGED, self.work.damage) if self.work.damage else self.fault
            )
            return []
        try:
            if self._task_list and self.route.confirmed and self._task_list.site in (0, self._site):
                self.work.on_list(self._task_list)
            able = able and self.work.list.site in (0, self._site)
            if leg := able and self.executor.step(self._grant, self._reporter.sequence + 1, now):
                return [self._reporter.distance(leg)]
        except OSError as error:
            self.fault = Fault.unwritten(error)
        return []

    def _status(self, pose: Pose, fault: Fault | None, now: float) -> list[Report]:
        waits = self.activity.doing in _WAITS
        condition = Condition(
            pose=pose,
            battery=self.battery,
            fault=fault,
            activity=self.activity,
            waiting_for=self._grant.waiting_for if waits else "",
        )
        status = self._reporter.status(condition, now)
        return [status] if status else []

    def _unplaced(self, pose: Pose, now: float) -> list[Report]:
        """A robot that asks for no cell has only its fault to tell."""
        self.activity = Activity(ActivityKind.STOPPED, str(self.fault or "it is still moving"))
        return self._status(pose, self.fault, now)

    def _describe(self, hold: StopReason, now: float) -> None:
        route, self.activity = self.route, self.executor.activity
        there = route.node == self.navigator.goal and not self.executor.wanted_cells
        waiting = self.follower.resting and not there
        if self.fault or hold in (StopReason.EMERGENCY_STOP, StopReason.OBSTACLE):
            self.activity = Activity(ActivityKind.STOPPED, str(self.fault or hold))
        elif now - self._granted > _UNHEARD:
            self.activity = Activity(ActivityKind.UNHEARD)
        elif self.cabin.stands:
            self.activity = self._riding()
        elif waiting and self._grant.waiting_for and self.activity.doing in UNDER_WAY:
            self.activity = Activity(ActivityKind.WAITING, self._grant.waiting_for)

    def _riding(self) -> Activity:
        told, cabin, levels = self._grant.lift, self.cabin.cabin, self._building.levels
        if self.cabin.stage is RideStage.ARRIVING:
            return Activity(ActivityKind.WAITING, "its localiser to find it in the lift")
        name = self._building.lifts[cabin.lift].name if cabin else ""
        bound = f" to {levels[told.end].name}" if 0 <= told.end < len(levels) else ""
        return Activity(ActivityKind.RIDING, f"the lift {name}{bound}")

    def _request(self, pose: Pose, hold: StopReason, now: float) -> list[Report]:
        route, navigator, ranked = self.route, self.navigator, _NO_MOVE
        origin, obstacles = route.end, self.perception.obstacles.keys()
        navigator.set_blocked(origin, self._closures, obstacles, self._grant.turn.vacate)
        halted = bool(self.fault) or hold is StopReason.EMERGENCY_STOP or self.executor.trapped
        there = origin == navigator.goal != NOWHERE and not self.executor.wanted_cells
        if not (halted or self.executor.parked or self._halting or there or self.cabin.stands):
            ranked = navigator.rank(self._route_end(pose), self.perception.robots, now)
        hungry = self.follower.lead(pose) < self._lead
        if hungry and ranked.remaining and (stride := self._stride(pose)):
            ranked = ranked._replace(stride=stride)
        needs = self._needs(pose, ranked, halted) if self._building else _NO_NEEDS
        request = self._reporter.request(navigator.goal, ranked, needs, hungry, halted, now)
        return [request] if request else []

    def _needs(self, pose: Pose, ranked: Preferences, halted: bool) -> DeviceNeeds:
        executor, cabin = self.executor, self.cabin.cabin
        berth = executor.berth if not halted and self.navigator.goal == executor.target else None
        moving = ranked if ranked.remaining else None
        return DeviceNeeds(
            doors=self._lookout.doors(pose, berth, moving) if self._building.doors else (),
            destination=executor.destination if self._building.lifts and not halted else NOWHERE,
            cabin=cabin.lift if cabin else -1,
            aboard=self.cabin.aboard,
        )

    def _stride(self, pose: Pose) -> tuple[int, ...]:
        """The cells of a drive across the lanes, if its driver can make one."""
        return ()

    def _route_end(self, pose: Pose) -> RouteEnd:
        route, lane = self.route, self.route.lane()
        yaw = round(pose[2], 1) if len(lane) == 1 else None
        return RouteEnd(route.end, route.heading, self.follower.bend(lane), yaw)
