"""Decides which robots can work, and brings their lists into line with the plan."""

import math
from collections.abc import Collection, Sequence
from itertools import chain

from warehouse.protocol import Controls, DeviceStatus
from warehouse.scheduler.charging.assignment import RestAssignment
from warehouse.scheduler.dispatch.dispatcher import Dispatcher
from warehouse.scheduler.dispatch.floor_access import Barriers
from warehouse.scheduler.ledger.ledger import Ledger
from warehouse.scheduler.ledger.member import FleetMember
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.settings.scheduler import SchedulerSettings


class TaskListWriter:
    """Writes each robot's next task list, from the plan and from what the robot has begun."""

    def __init__(
        self,
        settings: SchedulerSettings,
        ledger: Ledger,
        dispatcher: Dispatcher,
        places: RestAssignment,
        now: float,
        expected: int,
    ) -> None:
        self._settings, self._ledger = settings, ledger
        self._dispatcher, self._places = dispatcher, places
        self._expected = expected
        # After a restart, the robots that were there answer soon or not at all.
        self._gathering = now + (settings.patience if ledger.members else settings.join_timeout)
        self._available: dict[str, object] = {}
        """The robots that can take work, each with what decides which work."""
        for member in ledger.members.values():
            member.note_sound(now)

    def review(
        self,
        controls: Controls,
        obstacles: Collection[int],
        devices: Sequence[DeviceStatus],
        now: float,
    ) -> None:
        members, dispatcher = list(self._ledger.members.values()), self._dispatcher
        halted = [m for m in members if m.name in controls.stopped or self._is_overdue(m, now)]
        cells = {cell: m.name for m in halted if m.holding for cell in m.holding.cells}
        failed = [device for device in devices if device.fault]
        if dispatcher.types.update(Barriers(controls.closed, cells, obstacles, failed)):
            dispatcher.outdate()
        mobile = [m for m in members if self._is_sound(m, now) and m.name not in controls.stopped]
        available = [member for member in mobile if member.name not in controls.out_of_service]
        if len(available) >= self._expected:
            self._gathering = -math.inf
        for member in halted:
            member.release_place()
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
            wanted, deferred = self._wanted(member, lost), dispatcher.deferred(member)
            if member.task_list and tuple(deferred) != member.task_list.deferred:
                dispatcher.outdate()
            self._ledger.relist(member, wanted, dispatcher.itinerary(member), deferred)
            if working and not member.listed and owned == 0:
                dispatcher.on_out_of_work()
        dispatcher.on_freed(self._ledger.take_freed())

    def _allocate(
        self, available: Sequence[FleetMember], mobile: Sequence[FleetMember], now: float
    ) -> None:
        dispatcher = self._dispatcher
        abilities: dict[str, object] = {
            m.name: (m.room, m.slots, m.status and (m.status.unhandled, m.status.actions))
            for m in available
        }
        if abilities != self._available:
            dispatcher.outdate()
        self._available = abilities
        if now >= self._gathering and dispatcher.is_due(now):
            dispatcher.start(available, now)
        planned = {
            member.name: dispatcher.tiers.get(record.id, 0)
            for member in (available if dispatcher.timetable.candidates else ())
            if (record := next(dispatcher.planned(member), None))
        }
        dispatcher.timetable.call(available, mobile, planned, now)

    def _is_overdue(self, member: FleetMember, now: float) -> bool:
        return now - member.sound > self._settings.patience

    def _is_sound(self, member: FleetMember, now: float) -> bool:
        if member.silent or not member.status or member.status.fault:
            return False
        placed = self._dispatcher.types.of(member.status).access.whole.region(member.node) != 0
        return placed and not self._is_overdue(member, now)

    def _wanted(self, member: FleetMember, lost: bool) -> list[TaskRecord]:
        """Its next list. A robot that is `lost` to the fleet keeps only what it has begun."""
        dispatcher = self._dispatcher
        wanted = [record for record in member.owned.values() if record.begun]
        if not lost:
            wanted += [
                record
                for record in member.owned.values()
                if not record.begun
                and member.is_on(record)
                and dispatcher.may_take(member, record)
                and dispatcher.readiness.may_begin(record)
            ]
        if lost or member.depleted:
            dispatcher.drop_plan(member)
        called = dispatcher.timetable.calls.get(member.name)
        reported = {entry.task_id for entry in member.status.progress} if member.status else ()
        length = max(self._settings.list_length, member.slots)
        planned = list(chain([called] if called else [], dispatcher.planned(member)))
        # A task that has only slipped down the plan keeps its place in the list's second half.
        far = sorted(planned[length // 2 + 1 :], key=lambda record: record.robot != member.name)
        for record in chain(planned[: length // 2 + 1], far):
            if len(wanted) >= length or record.release_at > self._ledger.utc:
                break
            if member.is_on(record) or not dispatcher.readiness.allows(record):
                continue
            if not dispatcher.may_take(member, record):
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

    def _is_coming(self, record: TaskRecord) -> bool:
        """Its owner is about to hand it over, so the next robot need not start on another."""
        owner = self._ledger.members[record.robot]
        return owner.name in self._available and not owner.is_on(record)
