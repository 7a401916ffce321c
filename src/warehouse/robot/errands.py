"""Turns a robot's work into goals: claims a task, serves its stops, and gives it up if need be."""

import math
from collections.abc import Callable

from warehouse.floor.grid import NOWHERE, Floor
from warehouse.protocol import HOPELESS, Grant
from warehouse.robot.activity import Activity, Doing
from warehouse.robot.navigator import Navigator
from warehouse.robot.perception import Perception
from warehouse.robot.route import Route
from warehouse.robot.work import Work
from warehouse.settings.robot import RobotSettings

_LOOKS = 3
"""How often a robot finds its way blocked before it gives up."""
_LONG_DWELL = 10.0


class Errands:
    """Chooses the robot's goal, and acts when the robot is there."""

    def __init__(
        self,
        floor: Floor,
        settings: RobotSettings,
        work: Work,
        route: Route,
        navigator: Navigator,
        perception: Perception,
    ) -> None:
        self._floor, self._settings = floor, settings
        self._work, self._route, self._navigator = work, route, navigator
        self._perception = perception
        self.on_served: Callable[[str, int], None] = lambda task, stop: None
        """Hears the task's id and the stop's number, once that is in the journal."""
        self._errand: tuple[object, ...] = ()
        self._rested = NOWHERE
        self._set_out = (NOWHERE, 0)
        self._claim: tuple[str, int] | None = None
        self._until: float | None = None
        self._checked, self._blocked, self._looks = -math.inf, math.inf, 0
        self.parked = False
        self.activity = Activity(Doing.IDLE)

    @property
    def claims(self) -> tuple[str, ...]:
        begun = tuple(entry.task_id for entry in self._work.progress)
        return (*begun, self._claim[0]) if self._claim else begun

    def step(self, grant: Grant, wish: int, now: float) -> tuple[int, int, int] | None:
        """`wish` is the next wish's number. Return a finished leg's start, end and distance."""
        work, route = self._work, self._route
        self._aim(now)
        goal, task = self._navigator.goal, work.task
        there = route.resting and route.cells[route.at] == goal
        self.parked = False
        if task is None:
            self.parked = there and work.list.charge
            if there and not work.list.charge:
                self._rested = goal
            going = Doing.TO_CHARGER if work.list.charge else Doing.TO_PARKING
            doing = Doing.CHARGING if self.parked else going
            self.activity = Activity(Doing.IDLE if goal == NOWHERE else doing)
            return None
        if self._claim is None and not work.begun and goal in route.cells:
            self._claim = task.id, wish
        if not there:
            self._until = None
            self.activity = Activity(Doing.TO_STOP, f"stop {work.stops_done + 1} of {task.id}")
            self._check_way(grant, now)
        elif self._claim and not (task.id in grant.claims and grant.answered >= self._claim[1]):
            self.activity = Activity(Doing.CLAIMING, task.id)
        elif self._serve(now):
            return self._set_out[0], goal, route.driven - self._set_out[1]
        return None

    def _aim(self, now: float) -> None:
        work, route = self._work, self._route
        if work.task and work.stop:
            inside = self._floor.contains(work.stop.cell)
            goal = self._floor.index(work.stop.cell) if inside else NOWHERE
            self._rested = NOWHERE
        else:
            # A robot that was asked off its parking place stays where it was sent.
            goal = work.list.rest if work.list.charge or work.list.rest != self._rested else NOWHERE
            goal = goal if goal < self._floor.size else NOWHERE
        errand = (work.task and work.task.id, work.stops_done, goal)
        if errand != self._errand:
            self._errand, self._claim, self._until = errand, None, None
            self._set_out = route.cells[route.at], route.driven
            self._blocked, self._looks = math.inf, 0
            self._perception.forget(now - self._settings.obstacle_memory)
            self._navigator.set_goal(goal)

    def _serve(self, now: float) -> bool:
        work = self._work
        assert work.task and work.stop
        task, number, dwell = work.task.id, work.stops_done, work.stop.dwell
        if self._until is None:
            if dwell and not work.begun:
                work.record(0)
                self._claim = None
            self._until = now + dwell
        self.parked = dwell > _LONG_DWELL
        self.activity = Activity(Doing.SERVING, f"stop {number + 1} of {task}")
        if now < self._until:
            return False
        work.record(number + 1)
        self._claim = None
        self.on_served(task, number)
        return True

    def _check_way(self, grant: Grant, now: float) -> None:
        goal, obstacles = self._navigator.goal, self._perception.obstacles
        if goal == NOWHERE:
            self._give_up("its stop is not on the map", retry=False)
        elif grant.hopeless == goal:
            self._give_up(HOPELESS, retry=True)
        elif abs(now - self._checked) >= 1:
            self._checked = now
            origin = self._route.cells[self._route.at]
            clear = not obstacles or self._navigator.reaches_goal(origin, obstacles)
            self._blocked = math.inf if clear else min(self._blocked, now)
            if now - self._blocked >= self._settings.give_up / _LOOKS:
                self._blocked, self._looks = now, self._looks + 1
                if self._looks < _LOOKS:
                    self._perception.forget(now - 1)  # It goes to look again.
                elif goal in obstacles:
                    self._give_up(f"an obstacle stands on {self._floor.cell(goal)}", retry=False)
                else:
                    self._give_up(f"obstacles block every way to {self._floor.cell(goal)}", True)
        if self._blocked < math.inf:
            self.activity = Activity(Doing.BLOCKED)

    def _give_up(self, reason: str, retry: bool) -> None:
        self._work.record(self._work.stops_done, reason, retry)
        self._claim = None
