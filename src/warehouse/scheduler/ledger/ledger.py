"""Who owns which task. These rules make every task happen exactly once.

An open task has at most one owner, and only the owner's list names it. It loses its owner only on
proof that the owner has not begun it and no longer can: a status that answers the list which
withdrew it, or an absence that traffic has counted. Nothing is sent before `commit` has stored it.
"""

import json
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from warehouse.durable import restore
from warehouse.errors import InputError
from warehouse.protocol import (
    FINISHED,
    OPEN,
    Holding,
    PlannedStop,
    Progress,
    RobotStatus,
    TaskList,
    TaskStatus,
)
from warehouse.protocol.logs import LoggedCommand
from warehouse.protocol.state import TaskChange
from warehouse.scheduler.ledger import lifecycle
from warehouse.scheduler.ledger.member import FleetMember, StoredMember
from warehouse.scheduler.ledger.task_record import TaskRecord, TaskStage
from warehouse.scheduler.storage.store import Store


class Ledger:
    """Keeps the open tasks and the robots that own them. Every change to them goes through it."""

    def __init__(
        self, store: Store, attempts: int, on_change: Callable[[TaskRecord], None], site: int = 0
    ) -> None:
        """`on_change` hears of each change to a task's state or progress, once it is stored.

        `site` is the digest that each list carries.
        """
        self._site = site
        self._store, self._attempts, self._on_change = store, attempts, on_change
        self._unsaved: dict[str, TaskRecord] = {}
        self._changes: list[TaskChange] = []
        self._shown: dict[str, TaskChange] = {}
        """For each task among those changes: how clients saw it before them."""
        self._watchers: list[Callable[[TaskRecord, TaskRecord], None]] = []
        self._commands: list[LoggedCommand] = []
        self.utc = 0.0
        """The time with which changes are stamped, in seconds since 1970."""
        self._facts: dict[str, str | bytes | int] = {}
        self._freed: dict[str, str] = {}
        self._members_changed = False
        # The clock keeps revisions rising for running robots even if the store is replaced.
        stored_revision = store.fact("revision", 0)
        self._revision = max(stored_revision, int(time.time() * 1000))
        self.born = store.fact("born", stored_revision or self._revision)
        """Every later revision has come from this store, or from a newer copy of it."""
        self.note("born", self.born)
        self.counts = store.counts()
        self.open = {record.id: record for record in store.records(OPEN)}
        stored = restore(list[StoredMember], json.loads(store.fact("robots", "[]")))
        self.members: dict[str, FleetMember] = {}
        self.loads: dict[str, dict[str, TaskRecord]] = defaultdict(dict)
        """For each robot, also one that was removed: its `FleetMember.left_on_board`."""
        for entry in stored:
            self._admit(replace(entry, revision=stored_revision) if entry.revision < 0 else entry)
        for record in store.left_on_board():
            self.loads[record.robot][record.id] = record
        for record in self.open.values():
            if record.robot:
                self.members[record.robot].owned[record.id] = record

    def _admit(self, stored: StoredMember) -> FleetMember:
        self.members[stored.name] = FleetMember(
            **vars(stored), left_on_board=self.loads[stored.name]
        )
        return self.members[stored.name]

    def find(self, task_id: str) -> TaskRecord | None:
        return self.open.get(task_id) or self._unsaved.get(task_id) or self._store.find(task_id)

    def watch(self, on_update: Callable[[TaskRecord, TaskRecord], None]) -> None:
        """Have `on_update` called with a task's record before and after each transition."""
        self._watchers.append(on_update)

    def set_time(self, utc: float) -> None:
        self.utc = utc

    def next_revision(self) -> int:
        self._revision += 1
        self._facts["revision"] = self._revision
        return self._revision

    def note_revision(self, revision: int) -> None:
        """Later ones are to lie above this, which an earlier scheduler has given out."""
        self._revision = max(self._revision, revision)

    def note(self, key: str, value: str | bytes | int) -> None:
        """Store a fact with the next commit."""
        self._facts[key] = value

    def log(self, command: str, subject: str, by: str, at: float = 0.0, futile: str = "") -> None:
        """Keep a command with the next commit."""
        self._commands.append(LoggedCommand(command, subject, by, at or self.utc, futile=futile))

    def commit(self) -> None:
        """Store all changes as one. After a StoreError they wait for the next commit."""
        if self._members_changed:
            self.note("robots", json.dumps([member.stored() for member in self.members.values()]))
        if not (self._unsaved or self._facts or self._commands):
            return
        changes = self._news()
        self._store.save(self._unsaved.values(), self._facts, changes, self._commands)
        self._changes, self._commands, self._shown = [], [], {}
        saved, self._unsaved, self._facts, self._members_changed = self._unsaved, {}, {}, False
        for name in dict.fromkeys(change.id for change in changes):
            self._on_change(saved[name])

    def _news(self) -> list[TaskChange]:
        """Return the unsaved changes, without the steps of a move from one list to another."""
        last, news, shown = {change.id: change for change in self._changes}, [], dict(self._shown)
        for change in self._changes:
            passing = change.state == TaskStatus.QUEUED and not change.reason
            if passing and change is not last[change.id]:
                continue
            if replace(shown[change.id], at=change.at) != change:
                news.append(change)
                shown[change.id] = change
        return news

    def add(self, new: Sequence[TaskRecord], by: str = "") -> None:
        """Store new tasks at once. After a StoreError none of them exists."""
        commands = [LoggedCommand("add", record.id, by, self.utc) for record in new if by]
        self._store.save(new, {}, [record.change(self.utc) for record in new], commands)
        for record in new:
            self.counts[record.state] += 1
            if record.state in OPEN:
                self.open[record.id] = record
            self._on_change(record)

    def restore(self, record: TaskRecord) -> TaskRecord:
        """Take in a task that only a robot's journal had. It is stored with the next commit."""
        self.counts[record.state] += 1
        self.open[record.id] = self._unsaved[record.id] = record
        return record

    def update(self, record: TaskRecord, after: TaskRecord) -> None:
        """Apply a transition of `lifecycle.py`. It is stored with the next commit."""
        if after is record or (after == record and after.task is record.task):
            return
        self.counts[record.state] -= 1
        if record.robot in self.members:
            self.members[record.robot].owned.pop(record.id, None)
        before = record.change(self.utc)
        for on_update in self._watchers:
            on_update(record, after)
        record.become(lifecycle.stamped(after, self.utc))
        if (change := record.change(self.utc)) != before:
            self._changes.append(change)
            self._shown.setdefault(record.id, before)
        self.counts[record.state] += 1
        self._unsaved[record.id] = record
        if record.state in FINISHED:
            self.open.pop(record.id, None)
            self.loads[record.robot].pop(record.id, None)
            if record.on_board:
                self.loads[record.robot][record.id] = record
        elif record.robot:
            self.members[record.robot].owned[record.id] = record

    def end(self, record: TaskRecord, state: TaskStatus, cause: str) -> None:
        self.update(record, lifecycle.ended(record, state, cause))

    def cancel(self, record: TaskRecord, by: str = "") -> None:
        """Store the cancellation at once. After a StoreError the task goes on."""
        ended = lifecycle.stamped(
            lifecycle.ended(record, TaskStatus.CANCELLED, "cancelled"), self.utc
        )
        self.commit()
        command = LoggedCommand("cancel", record.id, by, self.utc)
        self._store.save([ended], {}, [ended.change(self.utc)], [command])
        self.update(record, ended)
        self._changes.clear()
        self._shown.clear()
        self._on_change(record)

    def unload(self, robot: str, task_id: str = "") -> int:
        """Write loads off, as `Operate.srv` has it, and count them."""
        owned = self.members[robot].owned.values() if robot in self.members else ()
        left, under_way = list(self.loads[robot].values()), [r for r in owned if r.on_board]
        carried = [r for r in left + under_way if r.id == task_id] if task_id else left or under_way
        if len(carried) > 1 and not left:
            names = ", ".join(record.id for record in carried)
            raise InputError(f"{robot} carries the open tasks {names}: name the one that is off")
        for record in carried:
            self.update(record, lifecycle.unloaded(record))
        return len(carried)

    def take_freed(self) -> dict[str, str]:
        """The tasks that have lost their owner since the last call, each with that owner."""
        freed, self._freed = self._freed, {}
        return freed

    def _free(self, record: TaskRecord) -> None:
        self._freed[record.id] = record.robot
        self.update(record, lifecycle.freed(record))

    def on_holding(self, holding: Holding, sequence: int) -> FleetMember:
        member = self.members.get(holding.robot) or self._admit(
            StoredMember(holding.robot, revision=0)
        )
        if (holding.session, holding.absences) != (member.session, member.absences):
            self._members_changed = True
            self.note("traffic", sequence)
        if holding.absences > member.absences:
            for record in list(member.owned.values()):
                if not record.begun and record.id not in holding.claims:
                    self._free(record)
        member.on_holding(holding)
        return member

    def on_status(self, member: FleetMember, status: RobotStatus) -> None:
        known = member.status.progress if member.status else ()
        member.on_status(status)
        self.note_revision(status.revision)
        for progress in status.progress:
            if progress.task_id in member.owned:
                self.on_progress(member.owned[progress.task_id], progress)
            elif progress not in known:
                self._on_late_progress(member, progress)
        for record in list(member.owned.values()):
            if record.stage is TaskStage.WITHDRAWN and record.withdrawn <= status.revision:
                self._free(record)

    def on_progress(self, record: TaskRecord, progress: Progress) -> None:
        stops = len(record.task.stops)
        self.update(record, lifecycle.placed(record, progress))
        done = min(max(record.stops_done, progress.stops_done), stops)
        if done == stops:
            self.update(record, lifecycle.finished(record))
        elif not progress.failure:
            self.update(record, lifecycle.advanced(record, done, progress.awaiting))
        elif progress.retry and done == 0 and len(record.tried) + 1 < self._attempts:
            self.update(record, lifecycle.given_up(record, progress.failure))
            self._free(record)
        else:
            self.update(record, lifecycle.came_to(record, done, progress.started))
            self.end(record, TaskStatus.FAILED, progress.failure)

    def _on_late_progress(self, member: FleetMember, progress: Progress) -> None:
        """A robot may serve a stop before it hears of the cancellation. Say where that left it."""
        record = member.left_on_board.get(progress.task_id) or self.find(progress.task_id)
        if not record or record.state not in (TaskStatus.CANCELLED, TaskStatus.FAILED):
            return
        news = progress.started and (not record.begun or progress.stops_done > record.stops_done)
        if news and record.robot == member.name:
            done = min(progress.stops_done, len(record.task.stops))
            self.update(record, lifecycle.came_to(lifecycle.placed(record, progress), done))
            late = record.state is TaskStatus.CANCELLED and done == len(record.task.stops)
            cause = "cancelled too late" if late else record.reason.partition("; ")[0]
            self.end(record, record.state, cause)

    def remove(self, member: FleetMember, trusted: bool = False) -> None:
        """Forget a silent robot. Unless its last word is `trusted`, it may have begun any task."""
        for record in list(member.owned.values()):
            if record.begun:
                self.end(record, TaskStatus.FAILED, f"{member.name} was removed")
            elif trusted:
                self._free(record)
            else:
                cause = f"{member.name} was removed, and may have begun it: check it for a load"
                self.end(record, TaskStatus.FAILED, cause)
        del self.members[member.name]
        self._members_changed = True

    def _is_final(self, progress: Progress) -> bool:
        """The robot has stopped working on the task, so this is how far it came."""
        record = None if progress.failure else self.find(progress.task_id)
        return record is None or progress.stops_done >= len(record.task.stops)

    def _ask_to_recall(self, member: FleetMember) -> None:
        """The list has no task, as the robot may have done any. It keeps those it has begun."""
        if not (member.task_list and member.task_list.recall):
            question = TaskList(
                robot=member.name,
                revision=self.next_revision(),
                absences=member.absences,
                rest=member.rest,
                charge=member.charge,
                site=self._site,
                recall=member.recall,
            )
            member.give_list(question)

    def relist(
        self,
        member: FleetMember,
        wanted: Sequence[TaskRecord],
        itinerary: Sequence[PlannedStop] = (),
        deferred: Sequence[str] = (),
    ) -> None:
        """Make these its list, and withdraw its other tasks. Each is free, or already its own.

        Of the `itinerary`, it gets the stops of these tasks that are not served.
        """
        if member.recall:
            self._ask_to_recall(member)
            return
        for record in wanted:
            assert record.robot in ("", member.name)
            self.update(record, lifecycle.listed(record, member.name, member.is_on(record)))
        reported = member.status.progress if member.status else ()
        ended = [entry for entry in reported if entry.task_id not in member.owned]
        final = [entry.task_id for entry in ended if self._is_final(entry)]
        left = {record.id: record.left() for record in wanted if itinerary}
        draft = TaskList(
            robot=member.name,
            revision=member.task_list.revision if member.task_list else 0,
            absences=member.absences,
            tasks=tuple(record.task for record in wanted),
            begun=tuple(
                Progress(r.id, r.stops_done, sequence=r.sequence, slot=r.slot)
                for r in wanted
                if r.begun
            ),
            closed=tuple(name for name in final if name not in member.left_on_board),
            counted=tuple(name for name in final if name in member.left_on_board),
            dropped=tuple(entry.task_id for entry in ended if entry.task_id not in final),
            confirmed=tuple(Progress(r.id, r.confirmed) for r in wanted if r.confirmed),
            rest=member.rest,
            charge=member.charge,
            site=self._site,
            itinerary=tuple(each for each in itinerary if each.stop in left.get(each.task_id, ())),
            deferred=tuple(deferred),
        )
        if draft == member.task_list and draft.revision >= (
            member.status.revision if member.status else 0
        ):
            return
        member.give_list(replace(draft, revision=self.next_revision()))
        self._members_changed = True
        for record in list(member.owned.values()):
            if not record.withdrawn and record.id not in member.listed:
                self.update(record, lifecycle.withdrawn(record, self._revision))
