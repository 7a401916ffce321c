"""Sends a robot on a task for a busy place only when it will hardly have to wait there."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from warehouse.compiled import Array
from warehouse.protocol import AT_STOP, ActivityKind, TaskStatus
from warehouse.scheduler.charging.energy import BatteryRange
from warehouse.scheduler.dispatch.fleet_types import TypeModel
from warehouse.scheduler.ledger.member import FleetMember
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.stations.calendar import Calendar
from warehouse.scheduler.stations.timing import Timing, Visit

_BUSY = 0.45
"""The share of its time for which the fleet would keep a place occupied, to call it busy."""
_SLACK, _UNCERTAIN = 16.0, 0.35
"""The wait that keeps a place fed: seconds, and a share of the time until the robot is there."""
_SPARE = 2.5
"""How many times as long a robot may wait for a short stop, while enough others have no work."""
_LEAD = 3.0
"""Seconds before the end of its task from which a robot counts as free."""
_BOTTLENECK = 40.0
"""Seconds of driving that it is worth, to feed the place with the most work left."""
_RETRY = 1.9
"""Seconds after which a robot that had to wait is considered again."""


@dataclass(frozen=True)
class Candidate:
    """Describes a task for a busy station that no robot has set out on, and who could do it."""

    record: TaskRecord
    tier: int
    robots: frozenset[str]
    """Those that may take it."""


@dataclass(frozen=True)
class _Free:
    """A robot that is free, or about to be."""

    member: FleetMember
    cell: int
    time: float


class Timetable:
    """Sends a robot to a busy station only when it will hardly have to wait there.

    The allocator's lists cannot keep robots apart in time, so these tasks are given out one by one.
    """

    def __init__(self, timing: Timing, battery: Callable[[FleetMember], BatteryRange]) -> None:
        self._timing, self._types, self._battery = timing, timing.types, battery
        self.busy: dict[int, int] = {}
        """The mouth of each busy space, and a stop in it."""
        self.calls: dict[str, TaskRecord] = {}
        """For a robot, the task that it is to do next."""
        self.candidates: dict[str, Candidate] = {}
        self._work = 0.0
        """Seconds that each robot would need for its share of the candidates."""
        self._rows: dict[str, int] = {}
        self._table: Array = np.empty((0, 5))
        """A `_summary` of each candidate, in its row."""
        self._approaches: dict[tuple[TypeModel, int], Array] = {}
        self._refused: tuple[set[str], float] = set(), 0.0

    def find_busy(self, records: Sequence[TaskRecord], robots: int) -> None:
        """Judge by the tasks that are under way or could begin."""
        mouth, index = self._timing.spaces.mouth, self._timing.cell
        wanted = Counter(mouth(index(stop)) for record in records for stop in record.task.stops)
        if robots < 2 or max(wanted.values(), default=0) < 2:
            self.busy = {}
            return
        work = sum(map(self._timing.duration, records)) / robots
        visits = [visit for record in records for visit in self._timing.visits(record)]
        loads = _loads(visits)
        self.busy = {
            visit.space: visit.cell
            for visit in visits
            if wanted[visit.space] > 1 and loads[visit.space] > _BUSY * work
        }

    def busy_stop(self, record: TaskRecord) -> int | None:
        """The cell of its first stop at a busy place, if it has one."""
        visits = self._timing.visits(record) if self.busy else ()
        return next((visit.cell for visit in visits if visit.space in self.busy), None)

    def offer(self, candidates: Sequence[Candidate], robots: int) -> None:
        self.candidates = {candidate.record.id: candidate for candidate in candidates}
        self._work = sum(self._timing.duration(c.record) for c in candidates) / max(robots, 1)
        self._rows = {name: row for row, name in enumerate(self.candidates)}
        self._table = np.array([self._summary(candidate.record) for candidate in candidates])
        self._approaches, self._refused = {}, (set(), 0.0)

    def call(
        self,
        available: Sequence[FleetMember],
        working: Sequence[FleetMember],
        tiers: Mapping[str, int],
        now: float,
    ) -> None:
        """Choose next tasks. `tiers` has, for a robot, that of the task it would do instead."""
        ends = {member.name: self._finish(member) for member in available if self.candidates}
        self.calls = {
            name: record
            for name, record in self.calls.items()
            if (end := ends.get(name)) and self._is_waiting(record, name) and end.time < 3 * _LEAD
        }
        called = {record.id for record in self.calls.values()}
        free = [
            end
            for name, end in ends.items()
            if end and end.time <= _LEAD and name not in self.calls
        ]
        names = {robot.member.name for robot in free}
        if names <= self._refused[0] and now < self._refused[1] + _RETRY:
            return
        self._refused = names, now
        waiting = [c for c in self.candidates.values() if free and self._is_waiting(c.record, "")]
        waiting = [candidate for candidate in waiting if candidate.record.id not in called]
        if not waiting:
            return
        calendars = self._calendars(working, ends)
        while free and waiting and (choice := self._choose(free, waiting, calendars, tiers)):
            robot, record = free.pop(choice[0]), waiting.pop(choice[1]).record
            self.calls[robot.member.name] = record
            self._book(calendars, self._timing.visits(record), robot)

    def _is_waiting(self, record: TaskRecord, robot: str) -> bool:
        """It has not ended or begun, and no other robot owns it."""
        unbegun = record.id in self.candidates and record.state in (
            TaskStatus.QUEUED,
            TaskStatus.ASSIGNED,
        )
        return unbegun and record.robot in ("", robot)

    def _finish(self, member: FleetMember) -> _Free | None:
        """Where and when it will be free, if it has only its last stop left."""
        if not (record := member.current):
            return _Free(member=member, cell=member.cell, time=0.0)
        last = record.task.stops[-1]
        if record.stops_done + 1 < len(record.task.stops) or last.confirm or last.action:
            return None
        cell = self._timing.cell(last)
        if member.status and member.status.doing is ActivityKind.SERVING:
            return _Free(member=member, cell=cell, time=member.status.dwell_left)
        drive = self._timing.rough_drive(self._types.of(member.status), member.cell, cell)
        return _Free(member=member, cell=cell, time=drive + last.dwell)

    def _calendars(
        self, working: Sequence[FleetMember], ends: Mapping[str, _Free | None]
    ) -> dict[int, Calendar]:
        calendars = {space: Calendar() for space in self.busy}
        for member in working:
            if not (record := member.current) or not member.status:
                continue
            ahead = record.left(member.heading_for(record))
            first, *rest = visits = [self._timing.visits(record)[index] for index in ahead]
            if member.status.doing not in AT_STOP:
                self._book(calendars, visits, _Free(member, member.cell, 0.0))
                continue
            left = self._timing.stay_left(member, record)
            if first.space in calendars:  # It is first in line, whoever else is there.
                calendars[first.space].book(
                    -1.0, 1.0 + left + first.hold - first.stay - first.entry
                )
            self._book(calendars, rest, _Free(member, first.cell, left))
        for name, record in self.calls.items():
            if end := ends[name]:
                self._book(calendars, self._timing.visits(record), end)
        return calendars

    def _book(
        self, calendars: Mapping[int, Calendar], visits: Sequence[Visit], robot: _Free
    ) -> None:
        model, time = self._types.of(robot.member.status), robot.time
        for number, visit in enumerate(visits):
            time += visit.drive if number else model.drive(robot.cell, visit.cell)
            if visit.space in calendars:
                time += calendars[visit.space].book(max(time - visit.entry, 0.0), visit.hold)
            time += visit.stay

    def _choose(
        self,
        free: Sequence[_Free],
        waiting: Sequence[Candidate],
        calendars: Mapping[int, Calendar],
        own_tiers: Mapping[str, int],
    ) -> tuple[int, int] | None:
        """The numbers of a robot and a task. Each task is tried with the robot nearest to it."""
        visits = [self._timing.visits(candidate.record) for candidate in waiting]
        tiers = np.array([candidate.tier for candidate in waiting])
        arrivals = self._arrivals(free, waiting)
        for number, robot in enumerate(free):
            arrivals[number, tiers < own_tiers.get(robot.member.name, 0)] = np.inf
        robots, first = arrivals.argmin(axis=0), arrivals.min(axis=0)
        possible = np.isfinite(first)
        slack = _SLACK * (_SPARE if len(free) > len(calendars) + 1 else 1)
        waits, gaps, timely = _waits(np.where(possible, first, 0), visits, calendars, slack)
        loads = _loads(visit for own in visits for visit in own if visit.space in self.busy)
        pressure = np.zeros(len(waiting))
        for space, load in loads.items():
            wants = np.array([any(visit.space == space for visit in own) for own in visits])
            pressure[wants] = np.maximum(pressure[wants], load / max(*loads.values(), self._work))
            # A more urgent task that must wait has the next turn at its places.
            timely &= ~wants | (tiers >= tiers[wants & possible].max(initial=0))
        options = np.flatnonzero(possible & timely)
        if not len(options):
            return None
        options = options[tiers[options] == tiers[options].max()]
        best = options[np.argmin((first + waits + (gaps - _BOTTLENECK) * pressure)[options])]
        return int(robots[best]), int(best)

    def _arrivals(self, free: Sequence[_Free], waiting: Sequence[Candidate]) -> Array:
        """[robot, task]: when it would be at the first stop; inf if it may not, or lacks charge."""
        rows = [self._rows[candidate.record.id] for candidate in waiting]
        firsts, lasts, own, stays, loads = self._table[rows].T
        arrivals = np.empty((len(free), len(waiting)))
        for number, robot in enumerate(free):
            model = self._types.of(robot.member.status)
            if (key := (model, robot.cell)) not in self._approaches:
                targets = self._table[:, 0].astype(int).tolist()
                self._approaches[key] = model.distances.matrix([robot.cell], targets)[0]
            cells, battery = self._approaches[key][rows], self._battery(robot.member)
            onward = own + model.to_charger[lasts.astype(int)]
            able = np.array([robot.member.name in candidate.robots for candidate in waiting])
            able &= (loads <= robot.member.room) & (
                cells + onward + stays * battery.standing <= battery.cells
            )
            seconds = cells * model.per_cell + model.setting_off * (firsts != robot.cell)
            arrivals[number] = np.where(able, robot.time + seconds, np.inf)
        return arrivals

    def _summary(self, record: TaskRecord) -> tuple[float, ...]:
        """Its first and its last cell, the cells between them, its stays, and its load."""
        visits, cells = self._timing.visits(record), self._timing.cells(record)
        stays = sum(visit.stay for visit in visits)
        return visits[0].cell, visits[-1].cell, cells, stays, record.task.load


def _loads(visits: Iterable[Visit]) -> dict[int, float]:
    """The seconds for which they hold each space."""
    loads: dict[int, float] = defaultdict(float)
    for visit in visits:
        loads[visit.space] += visit.hold
    return loads


def _waits(
    first: Array, visits: Sequence[Sequence[Visit]], calendars: Mapping[int, Calendar], slack: float
) -> tuple[Array, Array, Array]:
    """For tasks whose robots come at these times: how long robots would wait, how long places
    would stand idle before, and whether the waits are short."""
    gaps = np.zeros(len(visits))
    times, waits, timely = first.copy(), np.zeros(len(visits)), np.ones(len(visits), bool)
    for number in range(max(map(len, visits))):
        stops = [(task, own[number]) for task, own in enumerate(visits) if number < len(own)]
        for space, calendar in calendars.items():
            if here := [(task, v.drive - v.entry, v.hold) for task, v in stops if v.space == space]:
                tasks, drives, holds = map(np.array, zip(*here))
                arrivals = np.maximum(times[tasks] + drives, 0)
                own, longest = calendar.waits(arrivals, holds)
                gaps[tasks] += calendar.gaps(arrivals)
                times[tasks] += own
                waits[tasks] += longest
                allowed = np.where(holds < slack, slack, _SLACK)
                timely[tasks] &= longest <= allowed + _UNCERTAIN * arrivals
        times[[task for task, _ in stops]] += [visit.drive + visit.stay for _, visit in stops]
    return waits, gaps, timely
