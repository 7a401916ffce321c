"""Who owns which task. These rules make every task happen exactly once.

An open task has at most one owner, and only the owner's list names it. It loses its owner only on
proof that the owner has not begun it and no longer can: a status that answers the list which
withdrew it, or an absence that traffic has counted. Nothing is sent before `commit` has stored it.
"""

import json
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from warehouse.durable import restore
from warehouse.fleet.member import Member, StoredMember
from warehouse.fleet.records import Record
from warehouse.fleet.store import Store
from warehouse.protocol import FINISHED, OPEN, Holding, Progress, RobotStatus, State, TaskList


class Ledger:
    """The open tasks and the robots in memory; every change to them goes through it."""

    def __init__(self, store: Store, attempts: int, on_change: Callable[[Record], None]) -> None:
        """`on_change` hears of each change to a task's state or progress, once it is stored."""
        self._store, self._attempts, self._on_change = store, attempts, on_change
        self._unsaved: dict[str, Record] = {}
        self._facts: dict[str, str | bytes | int] = {}
        self._freed: dict[str, str] = {}
        self._members_changed = False
        # The clock keeps revisions rising for running robots even if the store is replaced.
        self._revision = max(store.fact("revision", 0), int(time.time() * 1000))
        self.counts = store.counts()
        self.open = {record.id: record for record in store.page(OPEN)[0]}
        stored = restore(list[StoredMember], json.loads(store.fact("robots", "[]")))
        self.members = {entry.name: Member(**vars(entry)) for entry in stored}
        for record in self.open.values():
            if record.robot:
                self.members[record.robot].owned[record.id] = record

    def find(self, task_id: str) -> Record | None:
        return self.open.get(task_id) or self._unsaved.get(task_id) or self._store.find(task_id)

    def next_revision(self) -> int:
        self._revision += 1
        self._facts["revision"] = self._revision
        return self._revision

    def note(self, key: str, value: str | bytes | int) -> None:
        """Store a fact with the next commit."""
        self._facts[key] = value

    def commit(self) -> None:
        """Store all changes as one. After a StoreError they wait for the next commit."""
        if self._members_changed:
            self.note("robots", json.dumps([member.stored() for member in self.members.values()]))
        if not self._unsaved and not self._facts:
            return
        self._store.save(self._unsaved.values(), self._facts)
        saved, self._unsaved, self._facts, self._members_changed = self._unsaved, {}, {}, False
        for record in saved.values():
            self._on_change(record)

    def add(self, new: Sequence[Record]) -> None:
        """Store new tasks at once. After a StoreError none of them exists."""
        self._store.save(new, {})
        for record in new:
            self.counts[record.state] += 1
            if record.state in OPEN:
                self.open[record.id] = record
            self._on_change(record)

    def update(self, record: Record, **changes: object) -> None:
        if all(getattr(record, name) == value for name, value in changes.items()):
            return
        self.counts[record.state] -= 1
        if record.robot in self.members:
            self.members[record.robot].owned.pop(record.id, None)
        for name, value in changes.items():
            setattr(record, name, value)
        self.counts[record.state] += 1
        self._unsaved[record.id] = record
        if record.state in FINISHED:
            self.open.pop(record.id, None)
        elif record.robot:
            self.members[record.robot].owned[record.id] = record

    def end(self, record: Record, state: State, cause: str) -> None:
        self.update(record, state=state, reason=record.explain(cause))

    def cancel(self, record: Record) -> None:
        """Store the cancellation at once. After a StoreError the task goes on."""
        reason = record.explain("cancelled")
        self.commit()
        self._store.save([replace(record, state=State.CANCELLED, reason=reason)], {})
        self.update(record, state=State.CANCELLED, reason=reason)

    def take_freed(self) -> dict[str, str]:
        """The tasks that have lost their owner since the last call, each with that owner."""
        freed, self._freed = self._freed, {}
        return freed

    def _free(self, record: Record) -> None:
        self._freed[record.id] = record.robot
        self.update(record, state=State.QUEUED, robot="", withdrawn=0, begun=False)

    def on_holding(self, holding: Holding, sequence: int) -> Member:
        member = self.members.setdefault(holding.robot, Member(holding.robot))
        if (holding.session, holding.absences) != (member.session, member.absences):
            self._members_changed = True
            self.note("traffic", sequence)
        if holding.session != member.session:
            member.status = None
        if holding.absences > member.absences:
            for record in list(member.owned.values()):
                if not record.begun and record.id not in holding.claims:
                    self._free(record)
        member.holding, member.session, member.absences = holding, holding.session, holding.absences
        return member

    def on_status(self, member: Member, status: RobotStatus) -> None:
        known = member.status.progress if member.status else ()
        member.status = status
        self._revision = max(self._revision, status.revision)
        for progress in status.progress:
            if progress.task_id in member.owned:
                self._on_progress(member.owned[progress.task_id], progress)
            elif progress not in known:
                self._on_late_progress(member, progress)
        for record in list(member.owned.values()):
            if not record.begun and 0 < record.withdrawn <= status.revision:
                self._free(record)

    def _on_progress(self, record: Record, progress: Progress) -> None:
        stops = len(record.task.stops)
        done = min(max(record.stops_done, progress.stops_done), stops)
        if done == stops:
            self.update(record, state=State.DONE, begun=True, stops_done=done, reason="")
        elif not progress.failure:
            self.update(record, state=State.ACTIVE, begun=True, stops_done=done)
        elif progress.retry and done == 0 and len(record.tried) + 1 < self._attempts:
            reason = f"{record.robot} gave up: {progress.failure}"
            self.update(record, tried=(*record.tried, record.robot), reason=reason)
            self._free(record)
        else:
            self.update(record, begun=record.begun or done > 0, stops_done=done)
            self.end(record, State.FAILED, progress.failure)

    def _on_late_progress(self, member: Member, progress: Progress) -> None:
        """A robot may serve a stop before it hears of the cancellation. Say where that left it."""
        record = self.find(progress.task_id)
        if not record or (record.state, record.robot) != (State.CANCELLED, member.name):
            return
        if progress.stops_done > record.stops_done:
            self.update(record, begun=True, stops_done=progress.stops_done)
            late = record.stops_done == len(record.task.stops)
            self.end(record, State.CANCELLED, "cancelled too late" if late else "cancelled")

    def remove(self, member: Member, trusted: bool = False) -> None:
        """Forget a silent robot. Unless its last word is `trusted`, it may have begun any task."""
        for record in list(member.owned.values()):
            if record.begun:
                self.end(record, State.FAILED, f"{member.name} was removed")
            elif trusted:
                self._free(record)
            else:
                cause = f"{member.name} was removed, and may have begun it: check it for a load"
                self.end(record, State.FAILED, cause)
        del self.members[member.name]
        self._members_changed = True

    def relist(self, member: Member, wanted: Sequence[Record]) -> None:
        """Make these its list, and withdraw its other tasks. Each is free, or already its own."""
        for record in wanted:
            assert record.robot in ("", member.name)
            state = State.ACTIVE if member.is_on(record) else State.ASSIGNED
            self.update(record, state=state, robot=member.name, withdrawn=0, reason="")
        reported = member.status.progress if member.status else ()
        draft = TaskList(
            robot=member.name,
            revision=member.task_list.revision if member.task_list else 0,
            absences=member.absences,
            tasks=tuple(record.task for record in wanted),
            begun=tuple(
                Progress(record.id, record.stops_done) for record in wanted if record.begun
            ),
            closed=tuple(entry.task_id for entry in reported if entry.task_id not in member.owned),
            rest=member.rest,
            charge=member.charge,
        )
        if draft == member.task_list and draft.revision >= (
            member.status.revision if member.status else 0
        ):
            return
        member.task_list = replace(draft, revision=self.next_revision())
        member.listed = [record.id for record in wanted]
        self._members_changed = True
        for record in list(member.owned.values()):
            if not record.withdrawn and record.id not in member.listed:
                self.update(record, state=State.ASSIGNED, withdrawn=self._revision)
