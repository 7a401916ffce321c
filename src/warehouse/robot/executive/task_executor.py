"""Turns a robot's work into goals: claims a task, takes turns, serves stops, and gives up."""

import math
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from warehouse.protocol import (
    HOPELESS,
    ActivityKind,
    Grant,
    LiftInstruction,
    QueueInstruction,
    Task,
)
from warehouse.robot.activity import Activity
from warehouse.robot.control.driver import DriveGoal, Driver
from warehouse.robot.executive.blockage import Blockage
from warehouse.robot.executive.destination import Destination, approach_to, hop_to
from warehouse.robot.executive.docking import Docking
from warehouse.robot.executive.lift_leg import LiftLeg, lift_leg
from warehouse.robot.executive.stop_service import StopService
from warehouse.robot.executive.work import Work
from warehouse.robot.navigation.lattice_navigator import LatticeNavigator
from warehouse.robot.navigation.navigator import Navigator
from warehouse.robot.navigation.route import Route
from warehouse.robot.perception.obstacles import Perception
from warehouse.settings.tree import Settings
from warehouse.site.berths import Berth
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.roadmap.hops import Hop
from warehouse.site.roadmap.rides import Ride
from warehouse.site.site import Exact

Leg = tuple[int, int, float]
"""The cells at its start and its end, and how many were driven."""

_LONG_DWELL = 4.0
"""Seconds beyond which others should rather plan round a robot than wait for it."""
_RETURN = 10.0
"""Seconds after which a robot that has given way goes back to its parking place."""
_HOP_WAIT = 1.0
"""Seconds for which a robot waits for a hop to be granted, before it takes the lanes."""


class ExecutorPhase(Enum):
    """Names what the executor is doing about its destination. Each `step` decides it anew."""

    IDLE = auto()
    """It has nowhere to go, or is at its parking place, and gives way to others."""
    TRAVELLING = auto()
    QUEUEING = auto()
    """It stands on a waiting place until it is its turn."""
    CLAIMING = auto()
    """It is at a task's first stop, until traffic has recorded that the task is its own."""
    SERVING = auto()
    """It is at a stop for so short a time that others wait behind it."""
    STAYING = auto()
    """It is at a stop for a long dwell, an action or a confirmation."""
    CHARGING = auto()


class _Status(NamedTuple):
    phase: ExecutorPhase
    activity: Activity


_PARKED = ExecutorPhase.QUEUEING, ExecutorPhase.STAYING, ExecutorPhase.CHARGING
_IDLE = _Status(ExecutorPhase.IDLE, Activity(ActivityKind.IDLE))


class TaskExecutor:
    """Chooses a robot's next goal from its task list, and serves each stop on arrival."""

    def __init__(
        self,
        settings: Settings,
        work: Work,
        route: Route,
        follower: Driver,
        navigator: Navigator | LatticeNavigator,
        perception: Perception,
    ) -> None:
        self._roadmap, self._follower, self._settings = route.roadmap, follower, settings.robot
        self._site, self._floor = route.roadmap.site, route.roadmap.site.floor
        self._work, self._route, self._navigator = work, route, navigator
        self._perception = perception
        self.service = StopService(work, settings.robot.action_timeout)
        self.docking = Docking(route.roadmap, settings.docking)
        self._blockage = Blockage(route.roadmap, perception, settings.robot.give_up)
        self._on_served: Callable[[str, int], None] = lambda task, stop: None
        self._destination = Destination()
        self._berth: Berth | None = None
        """The way off the roadmap to the destination, unless that is its node itself."""
        self._leg: LiftLeg | None = None
        self.hop: Hop | None = None
        """The direct way there, from when the robot asks for it until it sets off."""
        self._rested = self._aimed = -math.inf
        self._set_out = (NOWHERE, 0.0)
        self._claim: tuple[str, int] | None = None
        self.facing = NOWHERE
        """The cell towards which the robot should turn while it waits."""
        self._status = _IDLE

    def watch_stops(self, on_served: Callable[[str, int], None]) -> None:
        """Have `on_served` called with a task's id and a stop's number, once it is journalled."""
        self._on_served = on_served

    def continue_after(self, before: "TaskExecutor") -> None:
        """Take over the stop that an earlier executor of the same robot was serving."""
        self.service, self._on_served = before.service, before._on_served

    @property
    def activity(self) -> Activity:
        return self._status.activity

    @property
    def parked(self) -> bool:
        """The robot will not move for long, so others should plan round it."""
        return self._status.phase in _PARKED

    @property
    def destination(self) -> int:
        return self._destination.node

    @property
    def target(self) -> int:
        """The node to which it drives: the destination, unless it must first take a lift."""
        return self._leg.node if self._leg else self._destination.node

    @property
    def berth(self) -> Berth | None:
        """The way off the roadmap from the target."""
        if leg := self._leg:
            return leg.ride.way_in if leg.ride and leg.called else None
        return self._berth

    @property
    def to_lift(self) -> bool:
        """It must take a lift first. The move into a cabin is never part of another."""
        return self._leg is not None

    @property
    def entering(self) -> Ride | None:
        """The ride whose move into the cabin the robot has been granted."""
        leg = self._leg
        granted = leg and leg.ride and leg.called and self._route.leads_to(leg.ride.way_in)
        return leg.ride if leg and granted else None

    @property
    def working(self) -> bool:
        """The target is a task's stop, or a lift that has been called for it."""
        return self._leg.called if self._leg else bool(self._destination.task_id)

    @property
    def trapped(self) -> bool:
        """It stands before an obstacle in a one-way zone, and can go neither on nor back."""
        return self._blockage.trapped and self._follower.resting

    @property
    def aim(self) -> DriveGoal:
        """Only a task is worth a halt where the route goes on."""
        goal, halt = self._navigator.goal, self.target if self.working else NOWHERE
        berth = self.berth if goal == self.target or self.working else None
        under_way = goal not in (NOWHERE, self._route.end) and not self.parked
        facing = self._navigator.next_cell if under_way else self.facing
        return DriveGoal(goal=goal, halt=halt, berth=berth, facing=facing, hop=self.hop)

    @property
    def wanted_cells(self) -> tuple[int, ...]:
        """Those of the move to its place, until it is granted."""
        if self.hop:
            return self.hop.cells if self._route.is_done else ()
        berth = self.berth
        return berth.cells if berth and not self._route.leads_to(berth) else ()

    @property
    def claims(self) -> tuple[str, ...]:
        begun = tuple(entry.task_id for entry in self._work.progress)
        return (*begun, self._claim[0]) if self._claim and self._claim[0] not in begun else begun

    def step(self, grant: Grant, request: int, now: float) -> Leg | None:
        """`request` is the next request's number. Return a leg that has just been finished."""
        service, route = self.service, self._route
        if service.handler.call:
            self._status = _Status(ExecutorPhase.STAYING, service.activity)
            return self._served(now) if service.await_answer(now) else None
        self._aim(now)
        if activity := self.docking.activity:
            self._wait_for_dock(activity, now)
            return None
        if self._roadmap.site.building.lifts and self._review_leg(grant.lift, now):
            service.interrupt()
            self._status = self._go_to_lift(grant, now)
            return None
        task, target, here = self._work.task, self.target, route.node
        aside = self._aside(grant.turn)
        self._review_hop(aside, now)
        placed = self._follower.docked == self.berth if self.berth else self._follower.resting
        there = placed and here == target and (bool(task) or route.is_done) and aside == NOWHERE
        self.facing = grant.turn.facing if aside == here else NOWHERE
        if task and self._claim is None and not self._work.begun and target in route.lane():
            self._claim = task.id, request
        if not there:
            service.interrupt()
            self._status = self._go(task, aside, grant, now)
        elif task:
            self._head_for(target)
            self._status, served = self._serve(task, grant, now)
            return self._served(now) if served else None
        else:
            self._status = self._rest(now)
        return None

    def _wait_for_dock(self, activity: Activity, now: float) -> None:
        self.service.interrupt()
        self._status = _Status(ExecutorPhase.STAYING, activity)
        if activity.doing is ActivityKind.NOT_DOCKED and self._work.task:
            self._give_up(f"its robot {activity}", retry=False)
            self._aim(now)

    def _aim(self, now: float) -> None:
        work, floor = self._work, self._floor
        if work.task and (stop := work.stop):
            cell = floor.index(stop.cell) if floor.contains(stop.cell) else NOWHERE
            key = work.task.id, work.number, cell
        else:
            key = "", 0, work.list.rest if work.list.rest < floor.size else NOWHERE
        if key != self._destination.key:
            self._set_destination(key, now)

    def _set_destination(self, key: tuple[str, int, int], now: float) -> None:
        roadmap, route, working = self._roadmap, self._route, bool(key[0])
        approach = approach_to(roadmap, route, self._exact(key[2]), key[2])
        self._destination, self._claim = Destination(*key, approach), None
        self._set_out = roadmap.cell(route.node), self._follower.driven
        turns = approach and roadmap.on_cells and approach.yaw is not None
        exact = approach and (approach.way or approach.dock or turns)
        self._berth = approach if exact and (working or self._work.list.charge) else None
        direct = working and not self._leg
        self.hop = hop_to(roadmap, route, self._follower, approach) if direct else None
        self._berth = approach if self.hop else self._berth
        self._set_off(now)
        self.docking.on_destination()
        self._perception.forget(now - self._settings.obstacle_memory)
        self.service.interrupt()

    def _set_off(self, now: float) -> None:
        self._rested, self._aimed = -math.inf, now
        self._blockage = Blockage(self._roadmap, self._perception, self._settings.give_up)
        self._navigator.set_goal(self._towards(self.target))

    def _review_leg(self, told: LiftInstruction, now: float) -> bool:
        """Return whether a lift comes before the destination."""
        before, self._leg = self._leg, lift_leg(self._route, self.destination, told, self._leg)
        if before and not self._leg:
            self._set_destination(self._destination.key, now)
        elif self._leg and (not before or before.node != self._leg.node):
            self.hop, self.facing = None, NOWHERE
            self._set_off(now)
        return self._leg is not None

    def _go_to_lift(self, grant: Grant, now: float) -> _Status:
        """On its waiting place it gives way as an idle robot does, and later goes back."""
        leg, route, task = self._leg, self._route, self._work.task
        assert leg
        arrived = not leg.called and route.node == leg.node and route.is_done
        self._rested = now if arrived else -math.inf if leg.called else self._rested
        if leg.node == NOWHERE or now - self._rested < _RETURN:
            self._head_for(self._towards(NOWHERE))
            if not leg.ride:
                return _Status(
                    ExecutorPhase.IDLE,
                    Activity(ActivityKind.WAITING, grant.waiting_for or "a lift"),
                )
            lift = self._site.building.lifts[leg.ride.key.lift]
            return _Status(
                ExecutorPhase.IDLE, Activity(ActivityKind.QUEUEING, f"the lift {lift.name}")
            )
        aside = self._aside(grant.turn)
        self._head_for(self._towards(leg.node) if aside == NOWHERE else aside)
        if not self.entering:
            self._check_way(task, self.berth or Berth(leg.node), False, now)
        blocked = Activity(ActivityKind.BLOCKED, self._blockage.words)
        return _Status(
            ExecutorPhase.TRAVELLING, blocked if self._blockage.blocked else self._bound(task)
        )

    def _exact(self, cell: int) -> Exact:
        if stop := self._work.stop:
            return stop.pose
        exact = self._work.list.charge or not self._roadmap.on_cells
        return self._site.exact.get(self._floor.cell(cell), ()) if exact and cell != NOWHERE else ()

    def _review_hop(self, aside: int, now: float) -> None:
        """It is over once the robot has set off on it, or has got another move or none."""
        if not self.hop:
            return
        route = self._route
        move = next(route.moves_after(route.left + route.at), None)
        stands = self._follower.laid == route.left + route.at and route.node == self.hop.start
        awaited = not move and aside == NOWHERE and abs(now - self._aimed) < _HOP_WAIT
        if not stands or not (awaited or (move and move.sweep == self.hop.cells)):
            self.hop = None

    def _aside(self, turn: QueueInstruction) -> int:
        """Where to wait for its turn. A robot that is all but on its stop goes on."""
        if not 0 <= turn.aside < self._floor.size or turn.target != self.target:
            return NOWHERE
        nearly = self.working and self.target in self._route.lane() and not self.wanted_cells
        return NOWHERE if nearly else turn.aside

    def _head_for(self, goal: int) -> None:
        if goal != self._navigator.goal:
            self._navigator.set_goal(goal)

    def _go(self, task: Task | None, aside: int, grant: Grant, now: float) -> _Status:
        route, target, phase = self._route, self.target, ExecutorPhase.TRAVELLING
        if task and self._destination.cell == NOWHERE:
            self._give_up("its stop is not on the map", retry=False)
            return _Status(ExecutorPhase.IDLE, self.activity)
        if task and target == NOWHERE:
            self._give_up("the robot does not fit at its stop", retry=True)
            return _Status(ExecutorPhase.IDLE, self.activity)
        if not task and (target == NOWHERE or (now - self._rested < _RETURN and aside == NOWHERE)):
            self._head_for(self._towards(NOWHERE) if aside == NOWHERE else aside)
            return _IDLE
        activity, approach = self._bound(task), self._destination.approach
        assert approach
        self._check_way(task, approach, grant.hopeless == target == self._navigator.goal, now)
        if aside != NOWHERE:
            self._head_for(aside)
            if self._follower.resting and route.cells == [aside]:
                phase, activity = (
                    ExecutorPhase.QUEUEING,
                    Activity(ActivityKind.QUEUEING, grant.turn.place),
                )
        else:
            self._head_for(NOWHERE if self._blockage.hopeless else self._towards(target))
        if self._blockage.blocked:
            activity = Activity(ActivityKind.BLOCKED, self._blockage.words)
        return _Status(phase, activity)

    def _bound(self, task: Task | None) -> Activity:
        resting = ActivityKind.TO_CHARGER if self._work.list.charge else ActivityKind.TO_PARKING
        return self._going() if task else Activity(resting)

    def _towards(self, goal: int) -> int:
        """From a berth in a one-way zone the robot must first drive on, as it may not turn back."""
        route, barred = self._route, self._site.barred
        here = route.node
        stays = self.hop or (self.berth is not None and self._follower.docked == self.berth)
        if stays or not (self._follower.in_berth and barred[here].any()) or len(route.lane()) > 1:
            return goal
        onward = int(self._floor.neighbours[here, (int(barred[here].argmax()) + 2) % 4])
        return onward if onward >= 0 and self._floor.passable[onward] else goal

    def _check_way(self, task: Task | None, approach: Berth, hopeless: bool, now: float) -> None:
        settings, here = self._settings, self._route.node
        limit = settings.give_up if task and task.is_go_to else settings.long_give_up
        if task and hopeless and not self._work.begun:
            self._give_up(HOPELESS, retry=True)
        elif self._blockage.check(here, approach, hopeless, limit if task else math.inf, now):
            self._give_up(*self._blockage.failure(approach))

    def _rest(self, now: float) -> _Status:
        """On a charger the robot stays put. On a parking place it gives way like any idle one."""
        charging = self._work.list.charge
        self._rested = -math.inf if charging else now
        self._head_for(self.target if charging else NOWHERE)
        return (
            _Status(ExecutorPhase.CHARGING, Activity(ActivityKind.CHARGING)) if charging else _IDLE
        )

    def _serve(self, task: Task, grant: Grant, now: float) -> tuple[_Status, bool]:
        """Also return whether the stop has just been served."""
        claim, stop = self._claim, task.stops[self._destination.stop]
        recorded = not claim or (task.id in grant.claims and grant.answered >= claim[1])
        if not (recorded or self._work.begun):
            return _Status(ExecutorPhase.CLAIMING, Activity(ActivityKind.CLAIMING, task.id)), False
        served, long = (
            self.service.serve(now),
            stop.dwell > _LONG_DWELL or stop.confirm or stop.action,
        )
        return _Status(
            ExecutorPhase.STAYING if long else ExecutorPhase.SERVING, self.service.activity
        ), served

    def _served(self, now: float) -> Leg:
        """The status that tells of the stop must already show the next destination."""
        task_id, number, target = self._destination.key
        leg = self._set_out[0], target, self._follower.driven - self._set_out[1]
        self._on_served(task_id, number)
        self._aim(now)
        going = _Status(ExecutorPhase.TRAVELLING, self._going())
        self._status = going if self._destination.task_id else _IDLE
        return leg

    def _going(self) -> Activity:
        task_id, number, _ = self._destination.key
        return Activity(ActivityKind.TO_STOP, f"stop {number + 1} of {task_id}")

    def _give_up(self, reason: str, retry: bool) -> None:
        self._work.give_up(reason, retry)
        self._claim = None
