"""A robot's reports: each is numbered, and sent when it has changed or now and then."""

import math
from typing import NamedTuple

from warehouse.protocol import DistanceReport, ReservationRequest, RobotStatus
from warehouse.robot.activity import Activity
from warehouse.robot.executive.task_executor import Leg, TaskExecutor
from warehouse.robot.executive.work import Work
from warehouse.robot.faults import Fault
from warehouse.robot.navigation.preferences import Preferences
from warehouse.robot.navigation.route import Route
from warehouse.robot.perception.obstacles import Perception
from warehouse.settings.robot_type import RobotType
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import NOWHERE

REPEAT = 0.5
"""Seconds between repeats of a message."""
REPEAT_AT_REST = 0.9
"""The same for a robot that has nothing to decide. It is below the least `traffic.silence`."""


class Condition(NamedTuple):
    """Holds what a status reports besides the tasks: pose, battery, fault and activity."""

    pose: tuple[float, float, float]
    battery: float
    fault: Fault | None
    activity: Activity
    waiting_for: str = ""


class DeviceNeeds(NamedTuple):
    """Holds the fields of these names of a `ReservationRequest`. The default needs nothing."""

    doors: tuple[int, ...] = ()
    destination: int = NOWHERE
    cabin: int = -1
    aboard: bool = False


def bare_status(robot: str, fault: Fault, battery: float) -> RobotStatus:
    """Of a robot that has no session yet."""
    return RobotStatus(
        robot=robot,
        session=0,
        sequence=0,
        revision=0,
        cell=NOWHERE,
        x=0.0,
        y=0.0,
        yaw=0.0,
        battery=battery,
        fault=str(fault),
    )


class Reporter:
    """Writes a robot's messages to traffic and the scheduler, and decides when each is due."""

    def __init__(
        self,
        name: str,
        session: int,
        site: int,
        settings: Settings,
        parts: tuple[Work, Route, TaskExecutor, Perception],
    ) -> None:
        self._name, self._session, self._capacity = name, session, settings.base.capacity
        self._site, self._slots = site, settings.base.slots
        self._work, self._route, self._executor, self._perception = parts
        self.sequence = 0
        """The number of the latest message."""
        self._sent: dict[type, tuple[object, float]] = {}
        self._type = RobotType.of(settings).text

    def continue_after(self, before: "Reporter") -> None:
        """Number the messages on from those of an earlier reporter of the same session."""
        self.sequence = before.sequence

    def request(
        self,
        goal: int,
        wanted: Preferences,
        needs: DeviceNeeds,
        hungry: bool,
        halted: bool,
        now: float,
    ) -> ReservationRequest | None:
        """Without `wanted` moves the robot must not be moved. If `halted`, it cannot be.

        A robot that is not `hungry` has enough cells ahead of it.
        """
        route, executor, perception = self._route, self._executor, self._perception
        parked = halted or executor.parked or needs.aboard
        target = NOWHERE if halted else executor.target
        claims, absences = executor.claims, self._work.list.absences
        obstacles, cleared = perception.in_sight(now), perception.cleared(now)
        held = tuple(route.cells[: route.held])
        place = route.lease, route.first, held, route.cells[-1], route.heading
        berth = () if halted else executor.wanted_cells
        lookahead = len(route.cells) if hungry else 0
        news = (
            place,
            goal,
            target,
            berth,
            hungry,
            parked,
            obstacles,
            claims,
            absences,
            wanted,
            needs,
        )
        if not self._is_due(ReservationRequest, news, now):
            return None
        return ReservationRequest(
            robot=self._name,
            session=self._session,
            sequence=self._next_number(),
            lease=route.lease,
            first=route.first,
            held=held,
            origin=route.end,
            heading=route.heading,
            potentials=wanted.potentials,
            turn=wanted.turn,
            goal=goal,
            remaining=wanted.remaining,
            stalled=wanted.stalled,
            lookahead=lookahead,
            parked=parked,
            obstacles=obstacles,
            claims=claims,
            absences=absences,
            target=target,
            working=executor.working,
            cleared=cleared,
            berth=berth,
            site=self._site,
            robot_type=self._type,
            held_end=route.node_at(route.left + route.held - 1),
            way=wanted.way,
            hop=executor.hop.start if executor.hop and berth else NOWHERE,
            stride=wanted.stride,
            doors=needs.doors,
            destination=needs.destination,
            cabin=needs.cabin,
            aboard=needs.aboard,
        )

    def status(self, condition: Condition, now: float) -> RobotStatus | None:
        work, route = self._work, self._route
        task_id = work.task.id if work.task else ""
        if not self._is_due(
            RobotStatus, (work.list.revision, task_id, work.number, work.progress), now
        ):
            return None
        level = route.roadmap.site.building.level_at(*condition.pose[:2])
        (x, y, yaw), (recalled, finished) = level.own_pose(condition.pose), work.recall()
        actions = self._executor.service.handler.actions
        return RobotStatus(
            robot=self._name,
            session=self._session,
            sequence=self._next_number(),
            revision=work.list.revision,
            cell=route.roadmap.cell(route.node) if route.cells else NOWHERE,
            x=x,
            y=y,
            yaw=yaw,
            task_id=task_id,
            progress=work.progress,
            battery=condition.battery,
            capacity=self._capacity,
            fault=str(condition.fault or ""),
            activity=str(condition.activity),
            doing=condition.activity.doing,
            dwell_left=self._executor.service.dwell_left(now),
            waiting_for=condition.waiting_for,
            recalled=recalled,
            finished=finished,
            robot_type=self._type,
            node=NOWHERE if route.roadmap.on_cells else route.node,
            unhandled=actions is not None,
            actions=actions or (),
            stop=work.number,
            slots=self._slots,
            level=level.name,
        )

    @property
    def next_repeat(self) -> float:
        """When a robot at rest must speak again. Both of its messages are then due."""
        return min(sent for _, sent in self._sent.values()) + REPEAT_AT_REST

    def distance(self, leg: Leg) -> DistanceReport:
        start, end, distance = leg
        return DistanceReport(
            robot=self._name,
            session=self._session,
            sequence=self._next_number(),
            start=start,
            end=end,
            distance=distance,
        )

    def _is_due(self, kind: type, news: object, now: float) -> bool:
        before, sent = self._sent.get(kind, (None, -math.inf))
        if due := news != before or abs(now - sent) >= REPEAT - 1e-6:
            self._sent[kind] = news, now
        return due

    def _next_number(self) -> int:
        self.sequence += 1
        return self.sequence
