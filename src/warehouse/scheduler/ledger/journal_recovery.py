"""Mends a store that is older than the robots' journals: emptied, or restored from a backup.

Every list is stored before it is sent. So a robot that works from a later revision than the store
has for it, or that has begun a task which is not its own, knows something that the store does not.
"""

from dataclasses import replace

from warehouse.protocol import FINISHED, Holding, Progress, RobotStatus, Task
from warehouse.protocol.state import Alert
from warehouse.scheduler.ledger import lifecycle
from warehouse.scheduler.ledger.ledger import Ledger
from warehouse.scheduler.ledger.member import FleetMember
from warehouse.scheduler.ledger.task_record import TaskRecord

_SHOWN = 3600.0
"""Seconds for which either of these alerts stands."""
_OLDER = (
    "the task store is older than the robots' journals: the last 200 tasks of each robot are "
    "restored, but no earlier ones, and nothing that was added or cancelled since; "
    "check the loads at the stations that count them"
)
_NEW = (
    "the task store is new, and robots remember tasks of another: "
    "one that is sent again is done again"
)
_ALL = 1
"""As a `recall`: all that the robot remembers, which was done for another store."""


class JournalRecovery:
    """Mends a store that was emptied or restored from a backup, from the robots' journals.

    It asks the robots what they have done, and keeps all lists as they are until they answer.
    """

    def __init__(self, ledger: Ledger, patience: float, now: float) -> None:
        self._ledger, self._patience = ledger, patience
        self._stored_tasks, self._stored_robots = set(ledger.open), set(ledger.members)
        self._until = now + patience
        """When it stops waiting for the robots that it has not heard, or has asked."""
        self._claimants: set[str] = set()
        self._noticed: dict[str, float] = {}
        self._finished: dict[str, tuple[FleetMember, Progress]] = {}
        """Tasks that were added after the store was copied, and are done."""
        self._loads: dict[str, TaskRecord] = {}
        """The tasks whose loads the store did not know of."""

    def is_waiting(self, now: float) -> bool:
        """No task may be given out yet, as a robot may already have done it."""
        if now >= self._until:
            return False
        members = self._ledger.members.values()
        unheard = (m for m in members if m.name in self._stored_robots and not m.heard)
        return any(m.recall for m in members) or any(not (m.holding and m.silent) for m in unheard)

    def on_holding(self, member: FleetMember, holding: Holding) -> None:
        """Traffic knows which tasks a robot may have begun, even while that is silent."""
        if member.name not in self._claimants:
            self._claimants.add(member.name)
            for name in self._stored_tasks.intersection(holding.claims):
                record = self._ledger.open.get(name)
                if record and not record.robot and member.name not in record.tried:
                    self._ledger.update(record, lifecycle.claimed(record, member.name))

    def on_status(self, member: FleetMember, status: RobotStatus, now: float) -> None:
        """Before the ledger takes the status."""
        ledger, first = self._ledger, not member.heard
        known = member.status.progress if member.status else ()
        asked = member.task_list if member.task_list and member.task_list.recall else None
        if asked and member.recall and status.revision >= asked.revision:
            self._take_answer(member, status, now)
            member.ask_to_recall(0)
        elif not member.recall and (
            (first and status.revision > member.revision)
            or any(self._is_unknown(member, p) for p in status.progress if p not in known)
        ):
            own_store = status.revision > ledger.born
            member.ask_to_recall(max(member.revision, ledger.born) if own_store else _ALL)
            self._until = now + self._patience

    def on_added(self, record: TaskRecord) -> None:
        """A task that is sent again, since the store had lost it, may have been done already."""
        if record.id in self._finished and record.state not in FINISHED:
            self._finish(record, *self._finished.pop(record.id))

    def _is_unknown(self, member: FleetMember, progress: Progress) -> bool:
        if not progress.started or progress.task_id in member.owned:
            return False
        record = self._ledger.find(progress.task_id)
        if record and record.robot != member.name:
            record = self._ledger.find(_namesake(progress.task_id, member))
        return record is None

    def _finish(self, record: TaskRecord, member: FleetMember, progress: Progress) -> None:
        self._hand_over(record, member, progress)
        self._ledger.update(record, lifecycle.forgotten(record))

    def _take_answer(self, member: FleetMember, status: RobotStatus, now: float) -> None:
        ledger, tasks = self._ledger, {task.id: task for task in status.recalled}
        if member.recall == _ALL and status.finished:
            self._noticed[_NEW] = now
        elif member.recall != _ALL and member.revision:
            self._noticed[_OLDER] = now
        for progress in status.finished if member.recall != _ALL else ():
            record = ledger.find(progress.task_id)
            if not record:
                self._finished[progress.task_id], self._noticed[_OLDER] = (member, progress), now
            elif record.state not in FINISHED:
                self._finish(record, member, progress)
                self._noticed[_OLDER] = now
        for progress in status.progress:
            if progress.task_id in tasks and self._is_unknown(member, progress):
                record = self._record_for(tasks[progress.task_id], member)
                self._hand_over(record, member, progress)
                self._loads[record.id] = record
                if member.recall != _ALL:
                    self._noticed[_OLDER] = now

    def _record_for(self, task: Task, member: FleetMember) -> TaskRecord:
        """The stored one if no other robot has begun it, or else a new one."""
        ledger, record = self._ledger, self._ledger.find(task.id)
        if (
            record
            and _is_same(record.task, task)
            and not (record.begun or record.state in FINISHED)
        ):
            ledger.update(record, lifecycle.redirected(record, task))
            return record
        name = _namesake(task.id, member) if record else task.id
        return ledger.restore(TaskRecord(replace(task, id=name), created_at=ledger.utc))

    def _hand_over(self, record: TaskRecord, member: FleetMember, progress: Progress) -> None:
        if record.id != progress.task_id:
            cause = (
                f"{member.name} had begun task {progress.task_id}, which the store has otherwise"
            )
            progress = replace(progress, failure=cause, begun=True)
        self._ledger.update(record, lifecycle.recalled(record, member.name))
        self._ledger.on_progress(record, progress)

    def alerts(self, now: float) -> list[Alert]:
        self._loads = {name: record for name, record in self._loads.items() if record.on_board}
        found = [
            Alert(
                text=f"{r.robot} carries the load of task {r.id}, which the store did not know of",
                robot=r.robot,
                task=r.id,
            )
            for r in self._loads.values()
        ]
        return found + [Alert(text) for text, when in self._noticed.items() if now - when < _SHOWN]


def _is_same(stored: Task, task: Task) -> bool:
    """The stations of its groups may have been chosen since the store was copied."""

    def unchosen(each: Task) -> Task:
        stops = (replace(s, col=0, row=0, dwell=0.0) if s.group else s for s in each.stops)
        return replace(each, stops=tuple(stops))

    return unchosen(stored) == unchosen(task)


def _namesake(task_id: str, member: FleetMember) -> str:
    """The id under which a robot's load is kept, if its task's id is taken."""
    return f"{task_id}@{member.name}"
