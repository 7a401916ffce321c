"""Keeps a robot of one slot free for an urgent task that is about to be released."""

import math
from collections.abc import Sequence
from dataclasses import replace

from warehouse.scheduler.ledger.member import FleetMember
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.stations.timetable import Candidate
from warehouse.scheduler.stations.timing import Timing

_TOLERATED = 15.0
"""Seconds for which an urgent task without a due time may wait for a robot or a station."""
_MARGIN = 1.2


def outranks(one: TaskRecord, other: TaskRecord) -> bool:
    return (one.task.priority, bool(one.due_at)) > (other.task.priority, bool(other.due_at))


class Standby:
    """Keeps lesser tasks from the robot and the stations that a coming task will need.

    It does so only where the task would otherwise wait for longer than it can.
    """

    def __init__(self, timing: Timing, utc: float, lasting: float) -> None:
        """What it decides is `lasting` for so many seconds, in which robots begin further tasks."""
        self._timing, self._utc, self._lasting = timing, utc, lasting
        self.waits: dict[str, str] = {}
        """For each task that no robot may begin meanwhile: why."""

    def apply(
        self,
        candidates: list[Candidate],
        coming: Sequence[Candidate],
        robots: Sequence[FleetMember],
    ) -> list[Candidate]:
        """Return the candidates that may begin, each with the robots that are not kept."""
        spare = {member.name: member for member in robots if not member.pools}
        for urgent in sorted(coming, key=lambda c: (-c.record.task.priority, c.record.release_at)):
            able = [member for name, member in spare.items() if name in urgent.robots]
            lesser = [c.record for c in candidates if outranks(urgent.record, c.record)]
            if able and lesser and (kept := self._robot_for(urgent.record, able, lesser)):
                del spare[kept.name]
                candidates = [self._beside(each, urgent.record, kept) for each in candidates]
        return [candidate for candidate in candidates if candidate.robots]

    def _slack(self, urgent: TaskRecord) -> float:
        if not urgent.due_at:
            return _TOLERATED
        return max(urgent.due_at - urgent.release_at - _MARGIN * self._timing.duration(urgent), 0.0)

    def _robot_for(
        self, urgent: TaskRecord, able: Sequence[FleetMember], lesser: Sequence[TaskRecord]
    ) -> FleetMember | None:
        """Return the robot that would stand idle least, unless one will come free by itself."""
        timing, release = self._timing, urgent.release_at - self._utc
        durations = list(map(timing.duration, lesser))
        if release > self._lasting + max(durations):
            return None
        if sum(durations) / len(durations) / math.sqrt(len(able)) <= self._slack(urgent):
            return None

        def cost(member: FleetMember) -> tuple[float, float]:
            free, model = timing.remaining(member), timing.types.of(member.status)
            way = timing.rough_drive(model, member.cell, timing.visits(urgent)[0].cell)
            return max(free - release, 0.0), way - free

        return min(able, key=cost)

    def _beside(self, candidate: Candidate, urgent: TaskRecord, kept: FleetMember) -> Candidate:
        timing, record, slack = self._timing, candidate.record, self._slack(urgent)
        begins, duration = urgent.release_at - self._utc, timing.duration(record)
        if not outranks(urgent, record) or self._lasting + duration <= begins + slack:
            return candidate
        needed = {visit.space: visit for visit in timing.visits(urgent)}
        shared = (v for v in timing.visits(record) if v.space in needed and v.hold > slack)
        robots = frozenset() if any(shared) else candidate.robots - {kept.name}
        if not robots:
            self.waits.setdefault(
                record.id, f"the urgent task {urgent.id}, which is about to begin"
            )
        return replace(candidate, robots=robots)
