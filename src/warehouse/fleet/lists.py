"""Decides which robots can work, and brings their lists into line with the plan."""

import math
from collections.abc import Sequence

from warehouse.fleet.dispatcher import Dispatcher
from warehouse.fleet.ledger import Ledger
from warehouse.fleet.member import Member
from warehouse.fleet.places import Places, release
from warehouse.fleet.records import Record
from warehouse.protocol import Controls
from warehouse.settings.scheduler import SchedulerSettings

_LINGER = 5.0
"""Seconds that a robot with no work stays where it is, in case some comes."""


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
        self._available: set[str] = set()
        self._worked: dict[str, float] = {}
        for member in ledger.members.values():
            member.sound = now

    def review(self, controls: Controls, obstacles: Sequence[int], now: float) -> None:
        members = list(self._ledger.members.values())
        dispatcher = self._dispatcher
        dispatcher.close(controls.closed)
        self._share_places(members, controls, obstacles, now)
        barred = {*controls.out_of_service, *controls.stopped}
        available = [m for m in members if self._is_sound(m, now) and m.name not in barred]
        if len(available) >= self._expected:
            self._gathering = -math.inf
        available = [member for member in available if not member.depleted]
        names = {member.name for member in available}
        dispatcher.stale |= names != self._available
        self._available = names
        if now >= self._gathering and dispatcher.is_due(now):
            dispatcher.start(available, now)
        for member in members:
            lost = member.holding is not None and member.holding.silent
            lost |= member.name in barred or self._is_overdue(member, now)
            owned, working = len(member.owned), bool(member.listed)
            self._ledger.relist(member, self._wanted(member, lost))
            # A robot that runs out of work may relieve the others.
            dispatcher.stale |= working and not member.listed and owned == 0
        self._notice_unplanned()

    def _is_overdue(self, member: Member, now: float) -> bool:
        return now - member.sound > self._settings.patience

    def _is_sound(self, member: Member, now: float) -> bool:
        if member.silent or not member.status or member.status.fault:
            return False
        placed = self._dispatcher.whole.region(member.cell) != 0
        return placed and not self._is_overdue(member, now)

    def _share_places(
        self, members: list[Member], controls: Controls, obstacles: Sequence[int], now: float
    ) -> None:
        mobile, taken = [], set(obstacles)
        for member in members:
            stopped = member.name in controls.stopped
            if member.listed or member.name not in self._worked or now < self._gathering:
                self._worked[member.name] = now
            if self._is_sound(member, now) and not stopped:
                mobile.append(member)
            elif stopped or self._is_overdue(member, now):
                release(member)
                taken.update(member.holding.cells if member.holding else ())
            else:
                taken.add(member.rest)
        idle = {name for name, worked in self._worked.items() if now - worked >= _LINGER}
        self._places.share(mobile, idle, taken, self._dispatcher.reach)

    def _wanted(self, member: Member, lost: bool) -> list[Record]:
        """Its next list. A robot that is `lost` to the fleet keeps only what it has begun."""
        dispatcher, open_tasks = self._dispatcher, self._ledger.open
        wanted = [record for record in member.owned.values() if record.begun]
        if not lost:
            wanted += [
                record
                for record in member.owned.values()
                if not record.begun and member.is_on(record) and dispatcher.is_open(member, record)
            ]
        if lost or member.depleted:
            dispatcher.plan.pop(member.name, None)
        plan = [name for name in dispatcher.plan.get(member.name, ()) if name in open_tasks]
        dispatcher.plan[member.name] = plan
        reported = {entry.task_id for entry in member.status.progress} if member.status else ()
        for record in (open_tasks[name] for name in plan):
            if len(wanted) >= self._settings.list_length:
                break
            if member.is_on(record) or not dispatcher.is_open(member, record):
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
