"""Decides when to allocate and what, and keeps the resulting plan.

The plan is only advice, and is not stored: the ledger moves tasks towards it as fast as is safe.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from functools import cache, partial
from itertools import islice

import numpy as np

from warehouse.allocation.batch import Mobility
from warehouse.compiled import Array
from warehouse.protocol import Task, TaskStatus
from warehouse.scheduler.charging.energy import EnergyModel
from warehouse.scheduler.dispatch.allocation_round import AllocationRound, Job, Worker
from warehouse.scheduler.dispatch.fleet_types import FleetTypes, TypeModel
from warehouse.scheduler.dispatch.floor_access import Barrier, Hindrance
from warehouse.scheduler.dispatch.scarcity import sparing_scarce_types
from warehouse.scheduler.dispatch.suitability import Objection, Suitability
from warehouse.scheduler.dispatch.urgency import Urgency
from warehouse.scheduler.ledger.ledger import Ledger
from warehouse.scheduler.ledger.member import FleetMember
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.stations.timetable import Candidate, Timetable
from warehouse.scheduler.stations.timing import Timing, stay
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.site import Site

_REFRESH = 30.0
"""Seconds after which a plan is made anew, as robots drift from it and tasks age."""
_MOST_REFILLS = 8
"""How often the tasks from beyond the horizon may turn out to make another place busy."""
_SAME_BLOCKAGE = 600.0
"""Seconds between two sightings within which an obstacle counts as having stayed."""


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


class Dispatcher:
    """Decides when the allocator runs and on which tasks, and keeps the resulting plan.

    The allocator gets all tasks that can begin, except those at busy stations, which the
    `Timetable` gives out.
    """

    def __init__(
        self,
        site: Site,
        settings: Settings,
        ledger: Ledger,
        types: FleetTypes,
        energy: EnergyModel,
        seed: int,
        executor: Executor | None,
    ) -> None:
        self._floor, self._settings, self._ledger = site.floor, settings, ledger
        self._seed, self._executor = seed, executor
        self.types, self.timing = types, Timing(site.floor, types)
        charged = settings.scheduler.charge_until
        self._suitability = Suitability(types, energy, self.timing, charged)
        self._urgency = Urgency(settings.scheduler.ageing)
        self.timetable = Timetable(self.timing, self._suitability.range)
        self._plan = {name: list(member.listed) for name, member in ledger.members.items()}
        self.tiers: dict[str, int] = {}
        """Of the tasks that could begin at the last allocation."""
        self.hindrances: dict[str, Hindrance] = {}
        """Of those that could not."""
        self.objections: dict[str, str] = {}
        """Why no robot suits a task, while one that does may yet join."""
        self._stale = True
        self._running: Future[dict[str, list[str]]] | None = None
        self._earliest = self._latest = -math.inf
        self._arrived: dict[str, float] = {}
        self._unsuited: dict[str, float] = {}
        self._blocked: dict[str, tuple[float, float]] = {}
        """When an obstacle first and last kept robots from a task."""

    @property
    def allocating(self) -> bool:
        return self._running is not None and not self._running.done()

    def warm_up(self) -> None:
        """Allocate a made-up problem, so that the first real one finds the GA compiled."""
        cell = int(np.argmax(self._floor.passable))
        workers = self._workers([FleetMember(name) for name in "ab"], cell)
        jobs = [Job(id=name, stops=(cell, cell), dwell=0.0) for name in "abc"]
        self._round(workers, jobs, np.ones((2, 3), bool), self.types.usual).solve()

    def _round(
        self, workers: list[Worker], jobs: list[Job], allowed: Array, first: TypeModel
    ) -> AllocationRound:
        """Seconds count as the cells that the `first` worker's type drives in them."""
        return AllocationRound(
            workers=workers,
            jobs=jobs,
            allowed=allowed,
            settings=self._settings.allocation,
            seed=self._seed,
            pace=1 / first.per_cell,
        )

    def may_take(self, member: FleetMember, record: TaskRecord) -> bool:
        """Nothing blocks the robot's way to the stops, and it has room for the load."""
        access = self.types.of(member.status).access
        return record.task.load <= member.room and access.allows(member.node, record.task)

    def outdate(self) -> None:
        """Something has happened that the plan does not allow for, so allocate again soon."""
        self._stale = True

    def on_freed(self, freed: Mapping[str, str]) -> None:
        """These tasks have come back from these robots. Allocate if no other is to take one."""
        if freed and not self._stale:
            intended = {name: robot for robot, names in self._plan.items() for name in names}
            self._stale = any(intended.get(name, robot) == robot for name, robot in freed.items())

    def on_out_of_work(self) -> None:
        """A robot has emptied its list, so it may relieve the others."""
        self._stale |= any(self._plan.values()) or not self.timetable.candidates

    def drop_plan(self, member: FleetMember) -> None:
        self._plan.pop(member.name, None)

    def planned(self, member: FleetMember) -> Iterator[TaskRecord]:
        """Return what the GA has planned for a robot, beyond its present task."""
        open_tasks = self._ledger.open
        plan = [name for name in self._plan.get(member.name, ()) if name in open_tasks]
        self._plan[member.name] = plan
        records = (open_tasks[name] for name in plan if name not in self.timetable.candidates)
        return (record for record in records if not member.is_on(record))

    def is_due(self, now: float) -> bool:
        return not self._running and now >= (self._earliest if self._stale else self._latest)

    def collect(self) -> bool:
        """Adopt the result of the running allocation, if it has one."""
        if not self._running or not self._running.done():
            return False
        running, self._running = self._running, None
        self._adopt(running.result())
        return True

    def _adopt(self, plan: dict[str, list[str]]) -> None:
        members = self._ledger.members
        self._plan = {name: plan.get(name, list(members[name].listed)) for name in members}

    def start(self, available: Sequence[FleetMember], now: float) -> None:
        """Allocate all that is not started among these robots."""
        self._arrived = {name: self._arrived.get(name, now) for name in self._ledger.open}
        self._stale, self._latest = False, now + _REFRESH
        self._earliest = now + len(self._ledger.open) / 10_000  # Even looking takes time.
        chosen, timetable = self._choose(available, now), self.timetable
        timetable.offer(
            [c for c in chosen if timetable.busy_stop(c.record) is not None], len(available)
        )
        chosen = [each for each in chosen if each.record.id not in timetable.candidates]
        if not chosen:
            self._adopt({member.name: [] for member in available})
            return
        self._earliest = now + self._settings.scheduler.allocation_interval * (
            1 + len(chosen) / 100
        )
        self._seed += 1
        work = self._round(
            self._workers(available),
            [self._job(each.record, each.tier) for each in chosen],
            np.array([[member.name in each.robots for each in chosen] for member in available]),
            self.types.of(available[0].status),
        )
        self._latest = max(self._latest, self._earliest)
        if self._executor:
            self._running = self._executor.submit(work.solve)
        else:
            self._adopt(work.solve())

    def _choose(self, available: Sequence[FleetMember], now: float) -> list[Candidate]:
        """The most urgent tasks that can begin, each with the robots that may take it.

        It also finds the busy places. Beyond the horizon, it goes on looking for the robots that
        would be left with nothing but a turn at one of those.
        """
        ready = self._ready(available, now)
        self.tiers = self._urgency.tiers(
            ready,
            waited=lambda record: self._waited(record, now),
            duration=self.timing.duration,
            robots=max(len(available), 1),
            utc=self._ledger.utc,
        )
        waiting = iter(sorted(ready, key=lambda record: -self.tiers[record.id]))
        under_way = [record for member in available if (record := member.current)]
        unsuited, self._unsuited, self.objections = self._unsuited, {}, {}
        known: dict[object, frozenset[str]] = {}

        def candidates(records: Iterable[TaskRecord]) -> Iterator[Candidate]:
            for record in records:
                members = self._ledger.members
                if cause := None if record.robot else self._suitability.impossible(record, members):
                    self._give_up(record, cause, unsuited.get(record.id, now), now)
                elif robots := self._takers(record, available, known):
                    yield Candidate(record=record, tier=self.tiers[record.id], robots=robots)

        chosen = list(islice(candidates(waiting), self._settings.scheduler.horizon))
        for _ in range(_MOST_REFILLS):
            self.timetable.find_busy([*under_way, *(c.record for c in chosen)], len(available))
            fed = {c.robots for c in chosen if self.timetable.busy_stop(c.record) is None}
            starved = {m.name: m for m in available if not any(m.name in names for names in fed)}
            if not (more := list(candidates(self._feeding(starved, waiting)))):
                break
            chosen += more
        types = {member.name: self.types.of(member.status) for member in available}
        return sparing_scarce_types(chosen, types, self.timing.duration)

    def _feeding(
        self, starved: dict[str, FleetMember], waiting: Iterator[TaskRecord]
    ) -> Iterator[TaskRecord]:
        """Yield the next task, away from the busy places, that each of these robots may take."""
        room = max((member.room for member in starved.values()), default=0.0)
        while starved and (record := next(waiting, None)):
            task = record.task
            if task.load > room or (task.robot and task.robot not in starved):
                continue
            if self.timetable.busy_stop(record) is not None:
                continue
            for member in [starved[task.robot]] if task.robot else starved.values():
                objection = self._suitability.objection(member, record)
                if not objection and self.may_take(member, record):
                    del starved[member.name]
                    yield record
                    break

    def _takers(
        self,
        record: TaskRecord,
        available: Sequence[FleetMember],
        known: dict[object, frozenset[str]],
    ) -> frozenset[str]:
        """The robots that may take a task. Most tasks are alike in that, and share the answer."""
        task, accesses = record.task, [model.access for model in self.types.told]
        regions = tuple((a.whole.region_of(task), a.whereabouts(task)) for a in accesses)
        actions = frozenset(stop.action for stop in task.stops)
        kind = task.robot, task.load, task.needs, actions, tuple(record.tried), regions
        if kind not in known:
            suited = (m for m in available if not self._suitability.objection(m, record))
            known[kind] = frozenset(m.name for m in suited if self.may_take(m, record))
        return known[kind]

    def _ready(self, available: Sequence[FleetMember], now: float) -> list[TaskRecord]:
        """The tasks that can still move, are released, and have nothing in their way."""
        owners, ready = {member.name: member for member in available}, []
        nodes: dict[TypeModel, list[int]] = {model: [] for model in self.types.told}
        for member in available:
            nodes[self.types.of(member.status)].append(member.node)
        hindrance_to = cache(partial(_hindrance, nodes or {self.types.usual: []}))
        self.hindrances = {}
        self._blocked = {k: at for k, at in self._blocked.items() if now - at[1] < _SAME_BLOCKAGE}
        for record in list(self._ledger.open.values()):
            if record.robot and (record.robot not in owners or owners[record.robot].is_on(record)):
                continue
            if (early := record.release_at - self._ledger.utc) > 0:
                self._latest = min(self._latest, now + early)
            elif self.types.usual.access.blocked and (
                hindrance := hindrance_to(*_shape(record.task))
            ):
                self._hold_back(record, hindrance, now)
            else:
                ready.append(record)
        return ready

    def _hold_back(self, record: TaskRecord, hindrance: Hindrance, now: float) -> None:
        """An operator ends the other hindrances. An obstacle may stay for ever."""
        self.hindrances[record.id] = hindrance
        if hindrance.barrier is Barrier.OBSTACLE:
            since, _ = self._blocked[record.id] = self._blocked.get(record.id, (now, now))[0], now
            if now - since > self._settings.robot.long_give_up and not record.robot:
                cause = f"it waited {now - since:.0f} s for {hindrance.words}"
                self._ledger.end(record, TaskStatus.FAILED, cause)

    def _waited(self, record: TaskRecord, now: float) -> float:
        if record.created_at:
            return max(self._ledger.utc - max(record.created_at, record.release_at), 0.0)
        return now - self._arrived[record.id]  # A store of version 1 has no times.

    def _give_up(self, record: TaskRecord, cause: Objection, since: float, now: float) -> None:
        """Fail a task, after a wait in which a robot that suits it may still join."""
        handler_time = self._settings.robot.action_timeout * cause.passing
        deadline = since + max(self._settings.scheduler.patience, handler_time)
        if now >= deadline:
            self._ledger.end(record, TaskStatus.FAILED, cause.words)
        else:
            self._unsuited[record.id], self.objections[record.id] = since, cause.words
            self._latest = min(self._latest, deadline)

    def _job(self, record: TaskRecord, tier: int = 0) -> Job:
        stops = record.task.stops[record.stops_done :]
        return Job(
            id=record.id,
            stops=tuple(map(self.timing.cell, stops)),
            dwell=sum(map(stay, stops)),
            tier=tier,
        )

    def _workers(self, members: Sequence[FleetMember], cell: int = NOWHERE) -> list[Worker]:
        """Each is on its own cell, unless one is given."""
        models = [self.types.of(member.status) for member in members]
        shared = {model.distances for model in models}
        distances = {each: each.snapshot() if self._executor else each for each in shared}
        return [
            Worker(
                name=member.name,
                cell=member.cell if cell == NOWHERE else cell,
                bound=tuple(self._job(r) for r in member.owned.values() if member.is_on(r)),
                range=self._suitability.range(member),
                mobility=Mobility(distances[model.distances], model.per_cell / models[0].per_cell),
                to_charger=model.to_charger,
            )
            for member, model in zip(members, models)
        ]
