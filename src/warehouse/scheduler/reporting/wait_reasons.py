"""Says what each open task waits for, and which waits need an operator."""

from collections import defaultdict
from collections.abc import Iterator

from warehouse.protocol import FINISHED, HELD_UP, ActivityKind, OperatorCommand, RobotStatus, times
from warehouse.protocol.state import Alert
from warehouse.scheduler.dispatch.dispatcher import Dispatcher
from warehouse.scheduler.ledger.ledger import Ledger
from warehouse.scheduler.ledger.member import FleetMember
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.site.site import Site

_WAITING = ActivityKind.BLOCKED, ActivityKind.WAITING, ActivityKind.QUEUEING
_LONGEST_GAP = 15.0
"""Seconds between two statuses that count as a wait, at most."""


class WaitReasons:
    """Explains what each open task waits for, and which waits need an operator.

    A reason is not stored: it is worked out when someone asks.
    """

    def __init__(self, site: Site, ledger: Ledger, dispatcher: Dispatcher) -> None:
        self._site, self._ledger, self._dispatcher = site, ledger, dispatcher
        self.seconds: dict[int, float] = defaultdict(float)
        """For which robots have waited on each cell, since that was last stored."""

    def count(self, status: RobotStatus, lasted: float) -> None:
        if status.doing in _WAITING and 0 <= status.cell < self._site.floor.size:
            self.seconds[status.cell] += min(lasted, _LONGEST_GAP)

    def warnings(self) -> list[Alert]:
        """Of loads that were left on board, or for which there is no longer room."""
        found, stock = [], self._dispatcher.stock
        for name in stock.uncounted if stock.holds else ():
            text = (
                f"loads lay at {name}, which the site no longer has: correct its new name's stock"
            )
            found.append(Alert(text))
        for member in self._ledger.members.values() if stock.holds else ():
            for record in (r for r in member.owned.values() if r.begun and not stock.has_room(r)):
                full = stock.destination(record.task)
                text = f"{member.name} waits with the load of task {record.id}, as {full} is full"
                found.append(Alert(text, remedies=("cancel",), robot=member.name, task=record.id))
        for robot, loads in self._ledger.loads.items():
            for name in loads:
                text = f"{robot} has the load of task {name} on board: unload it"
                found.append(
                    Alert(text, remedies=(OperatorCommand.UNLOAD,), robot=robot, task=name)
                )
        return found

    def explain(self, record: TaskRecord) -> str:
        """Empty for a task that is moving, or has ended."""
        if record.state in FINISHED:
            return ""
        if record.awaiting:
            place = record.task.stops[record.left()[0]].name_on(self._site)
            return f"waits for confirmation at {place}"
        if not (member := self._ledger.members.get(record.robot)):
            return f"waits for {self._unassigned(record)}"
        if member.silent:
            return f"waits for {member.name}, which is silent"
        if record.begun and not self._dispatcher.stock.has_room(record):
            return f"waits for room at {self._dispatcher.stock.destination(record.task)}"
        hindrance = self._dispatcher.hindrance(member, record) if record.begun else None
        if hindrance and not (record is member.current and self._under_way(member)):
            return f"waits for {hindrance.words}"
        if member.pools and member.current:
            held_up = self._under_way(member)
            return held_up if member.is_on(record) else f"waits for its turn on {member.name}"
        if current := member.current:
            return (
                self._under_way(member)
                if current.id == record.id
                else f"waits for {member.name} to finish {current.id}"
            )
        return f"waits for {member.name} to set out"

    def _under_way(self, member: FleetMember) -> str:
        status = member.status
        if status and (status.doing in HELD_UP or status.doing is ActivityKind.QUEUEING):
            return f"{member.name} is {status.activity}"
        return ""

    def _unassigned(self, record: TaskRecord) -> str:
        task, members, timetable = record.task, self._ledger.members, self._dispatcher.timetable
        if record.release_at > self._ledger.utc:
            return f"its release at {times.iso(round(record.release_at))}"
        for waits in self._dispatcher.readiness.waits, self._dispatcher.standing_by:
            if record.id in waits:
                return waits[record.id]
        if objection := self._dispatcher.objections.get(record.id):
            return f"a robot that can do it: {objection}"

        def strong() -> Iterator[FleetMember]:
            """Lazily, as the first of a large fleet mostly settles each question."""
            allowed = (m for m in members.values() if task.robot in ("", m.name))
            skilled = (m for m in allowed if self._dispatcher.types.of(m.status).has_skills(task))
            return (m for m in skilled if m.status and m.status.capacity >= task.load)

        first = next(strong(), None)
        if first and all(member.room < task.load for member in strong()):
            return f"{first.name} to be unloaded"
        if record.id in timetable.candidates and (cell := timetable.busy_stop(record)) is not None:
            return f"a turn at {self._site.name(self._site.floor.cell(cell))}"
        if first and all(member.charge for member in strong()):
            return "a robot to charge"
        skill = f" with the skill {task.needs}" * bool(task.needs)
        return task.robot or f"a {'free ' * bool(first or not skill)}robot{skill}"
