"""Decides which robots can work, and brings their lists into line with the plan."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import chain

from warehouse.fleet.dispatcher import Dispatcher
from warehouse.fleet.ledger import Ledger
from warehouse.fleet.member import Member
from warehouse.fleet.places.resting import Places, release
from warehouse.fleet.records import Record
from warehouse.protocol import Controls
from warehouse.settings.scheduler import SchedulerSettings


class Lists:
    """Writes each robot's next task list."""

    def __init__(
        self,
        settings: SchedulerSettings,
        ledger: Ledger,
        dispatcher: Dispatcher,
        places: Places,
        now: float,
        expected: int,
    ) -> None:
        self._settings, self._ledger = settings, ledger
        self._dispatcher, self._places = dispatcher, places
        self._expected = expected
        # After a restart, the robots that were there answer soon or not at all.
        self._gathering = now + (settings.patience if ledger.members else settings.join_timeout)
        self._available: dict[str, float] = {}
        """The robots that can take work, and the load that each has room for."""
        for member in ledger.members.values():
            member.sound = now

    def review(self, controls: Controls, obstacles: Collection[int], now: float) -> None:
        members, dispatcher = list(self._ledger.members.values()), self._dispatcher
        halted = [m for m in members if m.name in controls.stopped or self._is_overdue(m, now)]
        cells = {cell: m.name for m in halted if m.holding for cell in m.holding.cells}
        dispatcher.stale |= dispatcher.access.update(controls.closed, cells, obstacles)
        mobile = [m for m in members if self._is_sound(m, now) and m.name not in controls.stopped]
        available = [member for member in mobile if member.name not in controls.out_of_service]
        if len(available) >= self._expected:
            self._gathering = -math.inf
        for member in halted:
            release(member)
        self._places.share(
            mobile,
            {
                member.rest
                for member in members
                if member.silent or not member.status or member.status.fault
            },
            now,
        )
        self._allocate([member for member in available if not member.depleted], mobile, now)
        barred = {*controls.out_of_service, *(member.name for member in halted)}
        for member in members:
            lost = member.name in barred or (member.holding is not None and member.holding.silent)
            owned, working = len(member.owned), bool(member.listed)
            self._ledger.relist(member, self._wanted(member, lost))
            # A robot that runs out of work may relieve the others.
            ran_out = working and not member.listed and owned == 0
            dispatcher.stale |= ran_out and (
                any(dispatcher.plan.values()) or not dispatcher.timetable.candidates
            )
        self._notice_unplanned()

    def _allocate(self, available: Sequence[Member], mobile: Sequence[Member], now: float) -> None:
        dispatcher = self._dispatcher
        rooms = {member.name: member.room for member in available}
        dispatcher.stale |= rooms != self._available
        self._available = rooms
        if now >= self._gathering and dispatcher.is_due(now):
            dispatcher.start(available, now)
        planned = {
            member.name: dispatcher.tiers.get(record.id, 0)
            for member in available
            if dispatcher.timetable.candidates and (record := next(self._planned(member), None))
        }
        dispatcher.timetable.call(available, mobile, planned, now)

    def _is_overdue(self, member: Member, now: float) -> bool:
        return now - member.sound > self._settings.patience

    def _is_sound(self, member: Member, now: float) -> bool:
        if member.silent or not member.status or member.status.fault:
            return False
        placed = self._dispatcher.access.whole.region(member.cell) != 0
        return placed and not self._is_overdue(member, now)

    def _wanted(self, member: Member, lost: bool) -> list[Record]:
        """Its next list. A robot that is `lost` to the fleet keeps only what it has begun."""
        dispatcher = self._dispatcher
        wanted = [record for record in member.owned.values() if record.begun]
        if not lost:
            wanted += [
                record
                for record in member.owned.values()
                if not record.begun and member.is_on(record) and dispatcher.may_take(member, record)
            ]
        if lost or member.depleted:
            dispatcher.plan.pop(member.name, None)
        called = dispatcher.timetable.calls.get(member.name)
        reported = {entry.task_id for entry in member.status.progress} if member.status else ()
        for record in chain([called] if called else [], self._planned(member)):
            if len(wanted) >= self._settings.list_length:
                break
            if member.is_on(record) or not dispatcher.may_take(member, record):
                continue
            if record.robot == member.name:
                wanted.append(record)
            elif not record.robot:
                fresh = record.id not in reported and member.name not in record.tried
                if fresh and member.name in self._available:
                    wanted.append(record)
            elif not wanted and self._is_coming(record):
                break
        return wanted

    def _planned(self, member: Member) -> Iterator[Record]:
        """What the GA has planned for it, beyond its present task."""
        dispatcher, open_tasks = self._dispatcher, self._ledger.open
        names = dispatcher.plan.get(member.name, ())
        dispatcher.plan[member.name] = plan = [name for name in names if name in open_tasks]
        records = (open_tasks[name] for name in plan if name not in dispatcher.timetable.candidates)
        return (record for record in records if not member.is_on(record))

    def _is_coming(self, record: Record) -> bool:
        """Its owner is about to hand it over, so the next robot need not start on another."""
        owner = self._ledger.members[record.robot]
        return owner.name in self._available and not owner.is_on(record)

    def _notice_unplanned(self) -> None:
        """Allocate again when a task has come back from a robot, and no other is to take it."""
        freed = self._ledger.take_freed()
        if freed and not self._dispatcher.stale:
            plans = self._dispatcher.plan.items()
            intended = {name: robot for robot, names in plans for name in names}
            self._dispatcher.stale = any(
                intended.get(name, robot) == robot for name, robot in freed.items()
            )
