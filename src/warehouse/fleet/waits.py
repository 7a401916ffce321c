"""Says what each open task waits for, and which waits need an operator."""

import math
from collections import defaultdict
from collections.abc import Iterator

from warehouse.fleet.dispatcher import Dispatcher
from warehouse.fleet.ledger import Ledger
from warehouse.fleet.member import Member
from warehouse.fleet.records import Record
from warehouse.floor.site import Site
from warehouse.protocol import FINISHED, HELD_UP, Doing, Order, RobotStatus, times
from warehouse.protocol.state import Alert

_WAITING = Doing.BLOCKED, Doing.WAITING, Doing.QUEUEING
_MOVED_ON = 15.0
"""Seconds without a hold-up after which the next one is another."""


class Waits:
    """A reason is not stored: it is worked out when someone asks."""

    def __init__(self, site: Site, ledger: Ledger, dispatcher: Dispatcher, patience: float) -> None:
        self._patience = patience
        self._site, self._ledger, self._dispatcher = site, ledger, dispatcher
        self._cells: dict[str, int] = {}
        self._held_up: dict[str, tuple[float, float, str]] = {}
        """For a robot: since when and until when it was held up, and by what."""
        self.seconds: dict[int, float] = defaultdict(float)
        """For which robots have waited on each cell, since that was last stored."""

    def count(self, status: RobotStatus, lasted: float) -> None:
        if status.doing in _WAITING and 0 <= status.cell < self._site.floor.size:
            self.seconds[status.cell] += min(lasted, _MOVED_ON)

    def on_status(self, status: RobotStatus, now: float) -> None:
        if status.doing in HELD_UP:
            since, last, cause = self._held_up.get(status.robot, (now, -math.inf, ""))
            moved = status.doing is Doing.WAITING and status.cell != self._cells.get(status.robot)
            since = now if moved or now - last >= _MOVED_ON else since
            self._cells[status.robot] = status.cell
            warned = now - since > self._patience and cause  # A warning keeps its words.
            self._held_up[status.robot] = since, now, cause if warned else status.activity

    def warnings(self, now: float) -> list[Alert]:
        """Of loads that are held up for long, or were left on board."""
        found = []
        for member in self._ledger.members.values():
            since, last, cause = self._held_up.get(member.name, (now, now, ""))
            record, lasting = (
                member.current,
                last - since > self._patience and now - last < _MOVED_ON,
            )
            if record and record.on_board and lasting:
                text = f"{member.name} is held up with the load of task {record.id}: {cause}"
                found.append(Alert(text, remedies=("cancel",), robot=member.name, task=record.id))
        for robot, loads in self._ledger.loads.items():
            for name in loads:
                text = f"{robot} has the load of task {name} on board: unload it"
                found.append(Alert(text, remedies=(Order.UNLOAD,), robot=robot, task=name))
        return found

    def explain(self, record: Record) -> str:
        """Empty for a task that is moving, or has ended."""
        if record.state in FINISHED:
            return ""
        if record.awaiting:
            place = self._site.name(record.task.stops[record.stops_done].cell)
            return f"waits for confirmation at {place}"
        if not (member := self._ledger.members.get(record.robot)):
            return f"waits for {self._unassigned(record)}"
        if member.silent:
            return f"waits for {member.name}, which is silent"
        if current := member.current:
            return (
                self._under_way(member)
                if current is record
                else f"waits for {member.name} to finish {current.id}"
            )
        return f"waits for {member.name} to set out"

    def _under_way(self, member: Member) -> str:
        status = member.status
        if status and (status.doing in HELD_UP or status.doing is Doing.QUEUEING):
            return f"{member.name} is {status.activity}"
        return ""

    def _unassigned(self, record: Record) -> str:
        task, members, timetable = record.task, self._ledger.members, self._dispatcher.timetable
        if record.release_at > self._ledger.utc:
            return f"its release at {times.iso(round(record.release_at))}"
        if hindrance := self._dispatcher.hindrances.get(record.id):
            return hindrance.words

        def strong() -> Iterator[Member]:
            """Lazily, as the first of a large fleet mostly settles each question."""
            allowed = (m for m in members.values() if task.robot in ("", m.name))
            return (m for m in allowed if m.status and m.status.capacity >= task.load)

        first = next(strong(), None)
        if first and all(member.room < task.load for member in strong()):
            return f"{first.name} to be unloaded"
        if record.id in timetable.candidates and (cell := timetable.busy_stop(record)) is not None:
            return f"a turn at {self._site.name(self._site.floor.cell(cell))}"
        if first and all(member.charge for member in strong()):
            return "a robot to charge"
        return task.robot or "a free robot"
