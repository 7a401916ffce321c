"""A robot without ROS: sensor data and messages go in, a command and messages come out."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from warehouse.floor.grid import NOWHERE, Floor, Pose
from warehouse.planning.planner import Wishes
from warehouse.protocol import Closures, DistanceReport, Grant, RobotStatus, TaskList, Tolls, Wish
from warehouse.robot.activity import Activity, Doing
from warehouse.robot.control import braking_distance, is_still
from warehouse.robot.errands import Errands
from warehouse.robot.faults import Cause, Fault, Hold
from warehouse.robot.navigator import Navigator
from warehouse.robot.perception import Perception, misfit
from warehouse.robot.route import Route
from warehouse.robot.scan import Beams
from warehouse.robot.senses import Senses
from warehouse.robot.work import Work
from warehouse.settings.tree import Settings

Command = tuple[float, float]
Report = Wish | RobotStatus | DistanceReport
News = Grant | TaskList | Tolls | Closures

_REPEAT = 0.5
"""Seconds between repeats of a message."""
_FRESH = 1.2
"""Seconds for which a grant tells where the other robots are."""
_UNHEARD = 5.0
_BUMP = 3.0
"""Seconds for which the safety node must hold the robot back until it plans another way."""


def warm_up(settings: Settings) -> None:
    """Compile all that a robot needs, so that its first ticks are as quick as the rest."""
    floor = Floor(np.ones((3, 3), bool), settings.base.cell_size)
    navigator, seen = Navigator(floor, settings), Beams(np.ones(1), np.ones(1), np.ones(1, bool))
    navigator.set_goal(0)
    navigator.rank(4, 0, [], True, 0.0)
    navigator.reaches_goal(4, ())
    navigator.field("")
    pose = (*floor.centre((1, 1)), 0.0)
    Perception(floor, settings).look(pose, seen, navigator.known, set(), 0.0)
    misfit(floor, pose, seen, settings)


class Agent:
    """All that a robot's node decides: it joins senses, work, planner and route in each tick."""

    def __init__(
        self,
        name: str,
        session: int,
        floor: Floor,
        settings: Settings,
        senses: Senses,
        journal: Path | None = None,
    ) -> None:
        self.name, self._session, self.floor = name, session, floor
        self._settings, self.senses = settings, senses
        self.battery = -1.0
        self.safety_reason = Hold.NONE
        self.work = Work(name, journal)
        self.route = Route(floor, settings.base)
        self.navigator = Navigator(floor, settings)
        self.perception = Perception(floor, settings)
        self.errands = Errands(
            floor, settings.robot, self.work, self.route, self.navigator, self.perception
        )
        reach = braking_distance(settings.base) + settings.base.max_speed * (
            settings.traffic.period + 0.3  # The round trip to traffic.
        )
        self._lookahead = 1 + math.ceil(reach / floor.cell_size)
        self._grant = Grant(robot=name, session=session, lease=0, sequence=-1)
        self._granted = -math.inf
        self._others: dict[int, float] = {}
        self._closures = Closures(-1, ())
        self._task_list: TaskList | None = None
        self._halting = True
        """It must stop, and then begin a new lease from wherever it stands."""
        self._held_back = math.inf
        self._sequence = 0
        self._sent: dict[type, tuple[object, float]] = {}
        self._ranking: tuple[Wishes | None, tuple[float, ...]] = None, ()
        self.fault: Fault | None = None
        self.activity = Activity(Doing.IDLE)

    def receive(self, message: News, now: float) -> None:
        if isinstance(message, Grant):
            self._on_grant(message, now)
        elif isinstance(message, Tolls):
            self.navigator.on_tolls(message)
        elif isinstance(message, Closures):
            if message.sequence > self._closures.sequence or now - self._granted > _UNHEARD:
                self._closures = message
        elif not self._task_list or message.revision > self._task_list.revision:
            self._task_list = message

    def _on_grant(self, grant: Grant, now: float) -> None:
        if (grant.session, grant.lease) != (self._session, self.route.lease):
            return
        # A traffic node that has lost its state counts from the start again.
        if grant.sequence <= self._grant.sequence and now - self._granted < _UNHEARD:
            return
        if grant.refusal:
            self._halting |= self.route.confirmed
        elif not self.route.accept(grant):
            return
        self._grant, self._granted = grant, now
        self._others = {cell: at for cell, at in self._others.items() if now - at < 2 * _FRESH}
        self._others.update(dict.fromkeys(grant.others, now))

    def tick(self, now: float) -> tuple[Command | None, list[Report]]:
        """A robot that has not been admitted gives no command: the base may be a namesake's."""
        seen = self.senses.update(now)
        messages: list[Report] = []
        pose, self.fault = self.senses.locator.pose, self.senses.fault
        if pose is None:
            return None, []
        if seen and now - self._granted < _FRESH and not self._grant.refusal:
            self.perception.look(pose, seen, self.navigator.known, set(self._others), now)
        command = self._drive(pose, now)
        if not self.route.cells:
            return None, []
        try:
            if self._task_list and self.route.confirmed:
                self.work.on_list(self._task_list)
            if leg := command and self.errands.step(self._grant, self._sequence + 1, now):
                messages.append(self._distance_report(*leg))
        except OSError as error:
            self.fault = Fault(Cause.JOURNAL, str(error.strerror))
        self._describe(now)
        messages += [*self._wish(now), *self._status(pose, now)]
        return (command or (0.0, 0.0)) if self.route.confirmed else None, messages

    def _drive(self, pose: Pose, now: float) -> Command | None:
        """The command, or None if the robot cannot go on."""
        route, obstacles = self.route, self.perception.obstacles
        self._note_bumps(now)
        ahead = route.cells[route.at + 1 :]
        if (self.fault and self.fault.lost) or route.strayed(pose):
            self._halting |= route.confirmed or route.strayed(pose)
        elif any(cell in obstacles for cell in ahead[: route.held - route.at - 1]):
            self._halting = True
        elif any(cell in obstacles for cell in ahead):
            route.give_back()
        if self._halting and not self.fault:
            if not is_still(self._settings.base, 4 * self.senses.locator.speed):
                return None
            self._halting = not route.restart(pose, set(obstacles))
            self.fault = Fault(Cause.OFF_MAP) if self._halting else None
        if self._grant.refusal:
            self.fault = self.fault or Fault(Cause.REFUSED, self._grant.refusal)
        if self.fault or not route.confirmed:
            return None
        return route.drive(self.senses.locator, self.navigator.goal)

    def _note_bumps(self, now: float) -> None:
        route = self.route
        self._held_back = (
            min(self._held_back, now) if self.safety_reason is Hold.OBSTACLE else math.inf
        )
        if now - self._held_back > _BUMP and route.cells:
            self.perception.bump(route.cells[min(route.at + 1, route.held - 1)], now)
            self._held_back, self._halting = math.inf, True

    def _describe(self, now: float) -> None:
        route, self.activity = self.route, self.errands.activity
        waiting = route.resting and route.cells[route.at] != self.navigator.goal
        if self.fault or self.safety_reason in (Hold.EMERGENCY_STOP, Hold.OBSTACLE):
            self.activity = Activity(Doing.STOPPED, str(self.fault or self.safety_reason))
        elif now - self._granted > _UNHEARD:
            self.activity = Activity(Doing.UNHEARD)
        elif waiting and self._grant.waiting_for and self.activity.under_way:
            self.activity = Activity(Doing.WAITING, self._grant.waiting_for)

    def _wish(self, now: float) -> list[Wish]:
        route, navigator = self.route, self.navigator
        closed = {*self._closures.cells, *self.perception.obstacles}
        origin = route.cells[-1]
        navigator.set_blocked(frozenset(closed - {origin}))
        parked = (
            self.errands.parked or bool(self.fault) or self.safety_reason is Hold.EMERGENCY_STOP
        )
        wish = Wish(
            robot=self.name,
            session=self._session,
            sequence=0,
            lease=route.lease,
            first=route.first,
            held=tuple(route.cells[: route.held]),
            origin=origin,
            heading=route.heading,
            goal=navigator.goal,
            lookahead=self._lookahead,
            parked=parked,
            obstacles=self.perception.in_sight(now),
            claims=self.errands.claims,
            absences=self.work.list.absences,
        )
        if not (parked or self._halting or origin == navigator.goal != NOWHERE):
            waiting = len(route.cells) == 1
            ranked = navigator.rank(origin, route.heading, self.perception.robots, waiting, now)
            if ranked is not self._ranking[0]:
                self._ranking = ranked, tuple(ranked.potentials[0].tolist())
            wish = replace(
                wish,
                potentials=self._ranking[1],
                turn=int(ranked.turns[0]),
                remaining=float(ranked.remaining[0]),
                stalled=int(ranked.stalled[0]),
            )
        due = self._is_due(Wish, wish, now)
        return [replace(wish, sequence=self._next_number())] if due else []

    def _status(self, pose: Pose, now: float) -> list[RobotStatus]:
        work = self.work
        task_id = work.task.id if work.task else ""
        if not self._is_due(RobotStatus, (work.list.revision, task_id, work.progress), now):
            return []
        status = RobotStatus(
            robot=self.name,
            session=self._session,
            sequence=self._next_number(),
            revision=work.list.revision,
            cell=self.route.cells[self.route.at],
            x=pose[0],
            y=pose[1],
            yaw=pose[2],
            task_id=task_id,
            progress=work.progress,
            battery=self.battery,
            capacity=self._settings.base.capacity,
            fault=str(self.fault or ""),
            activity=str(self.activity),
        )
        return [status]

    def _distance_report(self, start: int, end: int, distance: int) -> DistanceReport:
        return DistanceReport(
            robot=self.name,
            session=self._session,
            sequence=self._next_number(),
            start=start,
            end=end,
            distance=distance,
        )

    def _is_due(self, kind: type, news: object, now: float) -> bool:
        before, sent = self._sent.get(kind, (None, -math.inf))
        if due := news != before or abs(now - sent) >= _REPEAT - 1e-6:
            self._sent[kind] = news, now
        return due

    def _next_number(self) -> int:
        self._sequence += 1
        return self._sequence
