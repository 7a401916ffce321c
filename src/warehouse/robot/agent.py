"""A robot without ROS: sensor data and messages go in, a command and messages come out."""

import math
from collections import deque
from dataclasses import replace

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
from warehouse.robot.driving.control import Command, braking_distance, is_still
from warehouse.robot.driving.drivetrain import Drivetrain
from warehouse.robot.driving.pilot import Pilot, Sight
from warehouse.robot.driving.response import Motion
from warehouse.robot.errands import Errands
from warehouse.robot.faults import Cause, Fault, Hold
from warehouse.robot.navigator import Navigator, Stance
from warehouse.robot.perception import Perception
from warehouse.robot.route import Route
from warehouse.robot.senses import Senses
from warehouse.robot.voice import Condition, Voice
from warehouse.robot.work import Work
from warehouse.settings.tree import Settings

Report = Wish | RobotStatus | DistanceReport
News = Grant | TaskList | Tolls | Closures

_FRESH = 1.2
"""Seconds for which a grant tells where the other robots are."""
_UNHEARD = 5.0
_BUMP = 3.0
"""Seconds for which the safety node must hold the robot back until it plans another way."""
_STAND = 0.0, 0.0
_AT_REST = Doing.IDLE, Doing.CHARGING, Doing.QUEUEING, Doing.SERVING, Doing.CONFIRMING


def _gist(grant: Grant) -> object:
    """What can make a robot at rest do something."""
    return grant.route, grant.held, grant.heading, grant.turn, grant.refusal


class Agent:
    """All that a robot's node decides: it joins senses, work, planner and route in each tick."""

    def __init__(
        self,
        name: str,
        session: int,
        site: Site,
        settings: Settings,
        senses: Senses,
        work: Work | None = None,
    ) -> None:
        floor = site.floor
        self.name, self._session, self.floor = name, session, floor
        self._settings, self.senses = settings, senses
        senses.walls, self._site = site.walls, digest(site)
        self.battery = -1.0
        self.drivetrain = Drivetrain(settings.base)
        self.work = work or Work(name, None)
        self.route = Route()
        self.pilot = Pilot(
            site, settings.base, self.route, rounded=settings.planner.kind != "paper"
        )
        self.navigator = Navigator(site, settings)
        self.perception = Perception(floor, settings)
        self.errands = Errands(
            site, settings, self.work, self.route, self.pilot, self.navigator, self.perception
        )
        parts = self.work, self.route, self.errands, self.perception
        self._voice = Voice(name, session, self._site, settings, parts)
        base, round_trip = settings.base, settings.traffic.period + 0.3
        self._lead = braking_distance(base) + base.max_speed * round_trip + floor.cell_size / 2
        """Metres of route that it wants ahead of it, to keep its speed and to cut corners."""
        self._grant = Grant(robot=name, session=session, lease=0, sequence=-1)
        self._granted = -math.inf
        self._others: deque[tuple[float, tuple[int, ...]]] = deque()
        """The cells that others held in each recent grant, with its time."""
        self._closures = Closures(-1, ())
        self._task_list: TaskList | None = None
        self._halting = True
        """It must stop, and then begin a new lease from wherever it stands."""
        self._held_back = math.inf
        self._calm: tuple[float, object] = -math.inf, None
        """Until when a robot at rest has nothing to decide, if what it senses stays like this."""
        self.fault: Fault | None = None
        self.activity = Activity(Doing.IDLE)

    def moved_to(self, site: Site) -> "Agent":
        """The same robot, with its work, on an edited site."""
        base = replace(self._settings.base, cell_size=site.floor.cell_size)
        settings = replace(self._settings, base=base)
        agent = Agent(self.name, self._session, site, settings, self.senses, self.work)
        agent.drivetrain, agent._task_list = self.drivetrain, self._task_list
        agent.route.lease, agent._voice.sequence = self.route.lease, self._voice.sequence
        agent.errands.service, agent.errands.on_served = (
            self.errands.service,
            self.errands.on_served,
        )
        return agent

    def receive(self, message: News, now: float) -> None:
        if isinstance(message, Grant):
            self._on_grant(message, now)
            return
        self._calm = -math.inf, None
        if isinstance(message, Tolls):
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
        if _gist(grant) != _gist(self._grant):
            self._calm = -math.inf, None
        self._grant, self._granted = grant, now
        self._others.append((now, grant.others))
        while abs(now - self._others[0][0]) >= 2 * _FRESH:
            self._others.popleft()

    def tick(self, now: float) -> tuple[Command | None, list[Report]]:
        """A robot that has not been admitted gives no command: the base may be a namesake's."""
        seen = self.senses.update(now)
        messages: list[Report] = []
        pose, self.fault = self.senses.locator.pose, self.senses.fault
        if self.drivetrain.is_silent(now):
            self.fault = self.fault or Fault(Cause.NO_SAFETY)
        if pose is None:
            return None, self._unplaced((0.0, 0.0, 0.0), now)
        if seen and now - self._granted < _FRESH and not self._grant.refusal:
            others = set().union(*(cells for _, cells in self._others))
            doubt = self.senses.locator.doubt
            self.perception.look(pose, doubt, seen, self.navigator.known, others, now)
        sensed = self.fault, self.drivetrain.hold, len(self.perception.obstacles)
        if 0 < self._calm[0] - now < 1 and sensed == self._calm[1]:
            return _STAND, []
        command = self._drive(pose, now)
        if not self.route.cells:
            return None, self._unplaced(pose, now)
        try:
            if self._task_list and self.route.confirmed and self._task_list.site in (0, self._site):
                self.work.on_list(self._task_list)
            able = command and self.drivetrain.hold is not Hold.EMERGENCY_STOP
            able = able and self.work.list.site in (0, self._site)
            if leg := able and self.errands.step(self._grant, self._voice.sequence + 1, now):
                messages.append(self._voice.distance(leg))
        except OSError as error:
            self.fault = Fault(Cause.JOURNAL, str(error.strerror))
        resting = command == _STAND
        command = self.drivetrain.pass_on(command or _STAND, self.senses.locator, now)
        self.fault = self.fault or self.drivetrain.fault(now)
        self._describe(now)
        condition = Condition(
            pose=pose, battery=self.battery, fault=self.fault, activity=self.activity
        )
        messages += filter(None, (self._wish(now), self._voice.status(condition, now)))
        if resting and self.activity.doing in _AT_REST and self._is_settled():
            dwell_left = self.errands.service.dwell_left(now) or math.inf
            self._calm = min(self._voice.next_repeat, now + dwell_left) - 1e-6, sensed
        return command if self.route.confirmed else None, messages

    def _is_settled(self) -> bool:
        if docked := self.pilot.docked:
            return docked == self.errands.berth and self.route.at + 1 == len(self.route.cells)
        return self.pilot.resting and len(self.route.cells) == 1

    def _unplaced(self, pose: Pose, now: float) -> list[Report]:
        """A robot that holds no cell has only its fault to tell."""
        self.activity = Activity(Doing.STOPPED, str(self.fault or "it is still moving"))
        status = self._voice.status(
            Condition(pose=pose, battery=self.battery, fault=self.fault, activity=self.activity),
            now,
        )
        return [status] if status else []

    def _drive(self, pose: Pose, now: float) -> Command | None:
        """The command, or None if the robot cannot go on."""
        route, obstacles = self.route, self.perception.obstacles
        self._note_bumps(now)
        ahead = route.cells[route.at + 1 :]
        strayed = self.pilot.has_strayed(pose)
        if (self.fault and self.fault.lost) or strayed:
            self._halting |= route.confirmed or strayed
        elif any(cell in obstacles for cell in ahead[: route.held - route.at - 1]):
            self._halting = True
        elif any(cell in obstacles for cell in ahead):
            route.give_back()
        if self._halting and not self.fault:
            if not is_still(self._settings.base, 4 * self.senses.locator.speed):
                return None
            self._halting = not self.pilot.restart(pose, set(obstacles), self.senses.unseen_behind)
            self.fault = Fault(Cause.OFF_MAP) if self._halting else None
        if self._grant.refusal:
            self.fault = self.fault or Fault(Cause.REFUSED, self._grant.refusal)
        if self.fault or not route.confirmed:
            return None
        locator = self.senses.locator
        sight = Sight(
            measured=Motion(pose, locator.speed, locator.turn_rate),
            predicted=self.drivetrain.response.predict(locator),
            doubt=self.senses.doubt,
            obstacles=obstacles,
            unseen_behind=self.senses.unseen_behind,
            now=now,
        )
        return self.pilot.drive(self.errands.aim, sight)

    def _note_bumps(self, now: float) -> None:
        route = self.route
        self._held_back = (
            min(self._held_back, now) if self.drivetrain.hold is Hold.OBSTACLE else math.inf
        )
        if now - self._held_back > _BUMP and route.cells:
            self.perception.bump(route.lane()[: route.held - route.at][:2][-1], now)
            self._held_back, self._halting = math.inf, True

    def _describe(self, now: float) -> None:
        route, self.activity = self.route, self.errands.activity
        there = route.cells[route.at] == self.navigator.goal and not self.errands.wanted_cells
        waiting = self.pilot.resting and not there
        if self.fault or self.drivetrain.hold in (Hold.EMERGENCY_STOP, Hold.OBSTACLE):
            self.activity = Activity(Doing.STOPPED, str(self.fault or self.drivetrain.hold))
        elif now - self._granted > _UNHEARD:
            self.activity = Activity(Doing.UNHEARD)
        elif waiting and self._grant.waiting_for and self.activity.doing in UNDER_WAY:
            self.activity = Activity(Doing.WAITING, self._grant.waiting_for)

    def _wish(self, now: float) -> Wish | None:
        route, navigator, ranked = self.route, self.navigator, None
        origin, obstacles = route.cells[-1], self.perception.obstacles.keys()
        navigator.set_blocked(origin, self._closures, obstacles, self._grant.turn.vacate)
        halted = bool(self.fault) or self.drivetrain.hold is Hold.EMERGENCY_STOP
        there = origin == navigator.goal != NOWHERE and not self.errands.wanted_cells
        if not (halted or self.errands.parked or self._halting or there):
            ranked = navigator.rank(self._stance(), self.perception.robots, now)
        pose = self.senses.locator.pose
        hungry = pose is not None and self.pilot.lead(pose) < self._lead
        return self._voice.wish(navigator.goal, ranked, hungry, halted, now)

    def _stance(self) -> Stance:
        route, lane, pose = self.route, self.route.lane(), self.senses.locator.pose
        yaw = round(pose[2], 1) if pose and len(lane) == 1 else None
        return Stance(route.cells[-1], route.heading, self.pilot.bend(lane), yaw)
