"""Which tasks could begin now, and what each of the others waits for."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial

from warehouse.protocol import FINISHED, Task, TaskStatus
from warehouse.scheduler.dispatch.fleet_types import TypeModel
from warehouse.scheduler.dispatch.floor_access import Barrier, Hindrance
from warehouse.scheduler.ledger.ledger import Ledger
from warehouse.scheduler.ledger.member import FleetMember
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.stations.station_choice import StationChoice
from warehouse.scheduler.stations.stock import Stock
from warehouse.scheduler.stations.timing import Timing
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.site import Site

_SAME_BLOCKAGE = 600.0
"""Seconds between two sightings within which an obstacle counts as having stayed."""
_FORESIGHT = 900.0
"""Seconds before its release from which a task is planned for."""


def _shape(task: Task) -> tuple[Task, object]:
    """What decides whether its way is open. Many tasks share it."""
    poses = tuple(stop.pose for stop in task.stops)
    return Task("", task.stops, load=float(task.load > 0), needs=task.needs), poses


def _hindrance(nodes: Mapping[TypeModel, list[int]], task: Task, _: object) -> Hindrance | None:
    """What keeps the robots on these nodes from a task, unless some type that could do it can."""
    able = [m for m in nodes if m.has_skills(task) and m.access.whole.region_of(task)]
    at_work = [model for model in able if nodes[model]] or able
    found = [model.access.hindrance(nodes[model] or [NOWHERE], task) for model in at_work]
    return found[0] if found and all(found) else None


def _has_group(record: TaskRecord) -> bool:
    return any(stop.group for stop in record.task.stops)


class Readiness:
    """Holds tasks back for their release, their forerunners, a station's stock or a blocked way."""

    def __init__(
        self, site: Site, ledger: Ledger, stock: Stock, timing: Timing, give_up: float
    ) -> None:
        """A task fails when an obstacle has kept robots from it for `give_up` seconds."""
        self._site, self._ledger, self._stock = site, ledger, stock
        self._timing, self._types, self._give_up = timing, timing.types, give_up
        self.waits: dict[str, str] = {}
        """For each task that was held back at the last review, other than for its release: why."""
        self.coming: list[TaskRecord] = []
        """Those that waited for nothing but a release in the near future."""
        self.next_release = math.inf
        """Seconds from that review."""
        self._unadmitted: set[str] = set()
        """Those that need a station's load or room, and have been given none."""
        self._unblocked = False
        self._awaited: set[str] = set()
        self._followed: set[str] = set()
        """The open tasks whose forerunners are known to be done."""
        self._blocked: dict[str, tuple[float, float]] = {}
        """When an obstacle first and last kept robots from a task."""
        ledger.watch(self._on_update)

    def _on_update(self, _: TaskRecord, after: TaskRecord) -> None:
        if after.state in FINISHED:
            self._unblocked |= after.id in self._awaited
            self._followed.discard(after.id)

    def take_news(self) -> bool:
        """Return whether a task that was held back may have become ready since the last call."""
        self._stock.review()
        news, self._unblocked = self._stock.take_change() or self._unblocked, False
        return news

    def allows(self, record: TaskRecord) -> bool:
        """Return whether a robot's list may name a released task of the last plan."""
        return record.id not in self._unadmitted and self.may_begin(record)

    def may_begin(self, record: TaskRecord) -> bool:
        """Its load has room, and the stations that were chosen for it are still in their groups."""
        site = self._site
        grouped = (stop for stop in record.task.stops if site.groups and stop.group in site.groups)
        in_groups = all(stop.station_on(site) in site.groups[stop.group] for stop in grouped)
        return in_groups and self._stock.has_room(record)

    def review(
        self,
        available: Sequence[FleetMember],
        has_robot: Callable[[TaskRecord], bool],
        rank: Callable[[TaskRecord], tuple[float, float]],
        now: float,
    ) -> list[TaskRecord]:
        """Return the tasks that can still move to another robot, and wait for nothing.

        A station's room goes to the task of the lowest `rank` that `has_robot` to take it.
        """
        owners, hindrance_to = {m.name: m for m in available}, self._hindrances(available)
        self.waits, self.coming, self.next_release, self._awaited = {}, [], math.inf, set()
        self._blocked = {k: at for k, at in self._blocked.items() if now - at[1] < _SAME_BLOCKAGE}
        ready = []
        for record in list(self._ledger.open.values()):
            if record.robot and (record.robot not in owners or owners[record.robot].is_on(record)):
                continue
            if record.task.after and not self._follows_on(record):
                continue
            if (early := record.release_at - self._ledger.utc) > 0:
                self.next_release = min(self.next_release, early)
                self.coming += [record] * (early < _FORESIGHT)
            else:
                ready.append(record)
        if self._stock.holds or self._site.groups:
            parts = self._site, self._ledger, self._stock, self._timing
            choice = StationChoice(*parts, lambda task: not hindrance_to(task))
            self.waits |= choice.admit(sorted(ready, key=rank), has_robot)
            for record in (each for each in ready if each.robot and not self._stock.has_room(each)):
                self.waits[record.id] = f"room at {self._stock.destination(record.task)}"
            stock = self._stock
            unjudged = (
                r.id
                for r in self.coming
                if _has_group(r) or stock.destination(r.task) or stock.sources(r)
            )
            self._unadmitted = {*self.waits, *unjudged}
        for record in ready if self._types.usual.access.hindered else ():
            if record.id not in self.waits and (hindrance := hindrance_to(record.task)):
                self._hold_back(record, hindrance, now)
        return [record for record in ready if record.id not in self.waits]

    def _hindrances(self, available: Sequence[FleetMember]) -> Callable[[Task], Hindrance | None]:
        types = self._types
        nodes: dict[TypeModel, list[int]] = {model: [] for model in types.told}
        for member in available:
            nodes[types.of(member.status)].append(member.node)
        find = cache(partial(_hindrance, nodes or {types.usual: []}))
        members = {member.name: member for member in available}

        def hindrance_to(task: Task) -> Hindrance | None:
            if not types.usual.access.hindered:
                return None
            if only := members.get(task.robot):
                return _hindrance({types.of(only.status): [only.node]}, task, None)
            return find(*_shape(task))

        return hindrance_to

    def _follows_on(self, record: TaskRecord) -> bool:
        """Return whether its forerunners are done. If one has ended otherwise, the task fails.

        Forerunners are stored first, so one review fails a whole chain.
        """
        if record.id in self._followed:
            return True
        forerunners = list(filter(None, map(self._ledger.find, record.task.after)))
        undone = [each for each in forerunners if each.state is not TaskStatus.DONE]
        if ended := next((each for each in undone if each.state in FINISHED), None):
            outcome = "has failed" if ended.state is TaskStatus.FAILED else "was cancelled"
            cause = f"it comes after task {ended.id}, which {outcome}"
            self._ledger.end(record, TaskStatus.FAILED, cause)
        elif undone:
            self._awaited.update(each.id for each in undone)
            self.waits[record.id] = f"task {undone[0].id} to be done"
        else:
            self._followed.add(record.id)
        return not undone

    def _hold_back(self, record: TaskRecord, hindrance: Hindrance, now: float) -> None:
        """An operator ends the other hindrances. An obstacle may stay for ever."""
        self.waits[record.id] = hindrance.words
        if hindrance.barrier is Barrier.OBSTACLE:
            since, _ = self._blocked[record.id] = self._blocked.get(record.id, (now, now))[0], now
            if now - since > self._give_up and not record.robot:
                cause = f"it waited {now - since:.0f} s for {hindrance.words}"
                self._ledger.end(record, TaskStatus.FAILED, cause)
