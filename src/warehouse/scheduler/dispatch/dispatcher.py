"""Decides when to allocate and what, and keeps the resulting plan.

The plan is only advice, and is not stored: the ledger moves tasks towards it as fast as is safe.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from dataclasses import replace
from itertools import islice

import numpy as np

from warehouse.allocation.batch import Distances, Mobility
from warehouse.allocation.trips import search
from warehouse.allocation.trips.shipments import is_pooled
from warehouse.compiled import Array
from warehouse.protocol import PlannedStop, TaskStatus
from warehouse.scheduler.charging.energy import EnergyModel
from warehouse.scheduler.dispatch.allocation_round import AllocationRound, Job, RobotPlan, Worker
from warehouse.scheduler.dispatch.fleet_types import FleetTypes, TypeModel
from warehouse.scheduler.dispatch.floor_access import Hindrance
from warehouse.scheduler.dispatch.readiness import Readiness
from warehouse.scheduler.dispatch.scarcity import sparing_scarce_types
from warehouse.scheduler.dispatch.standby import Standby, outranks
from warehouse.scheduler.dispatch.suitability import Objection, Suitability
from warehouse.scheduler.dispatch.trip_builder import TripBuilder
from warehouse.scheduler.dispatch.trip_round import TripRound
from warehouse.scheduler.dispatch.urgency import Urgency
from warehouse.scheduler.ledger.ledger import Ledger
from warehouse.scheduler.ledger.member import FleetMember
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.stations.stock import Stock
from warehouse.scheduler.stations.timetable import Candidate, Timetable
from warehouse.scheduler.stations.timing import Timing
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.site import Site

_REFRESH = 30.0
"""Seconds after which a plan is made anew, as robots drift from it and tasks age. A plan of
trips, which also forecasts queues, lasts half as long."""
_MOST_REFILLS = 8
"""How often the tasks from beyond the horizon may turn out to make another place busy."""


class Dispatcher:
    """Decides when the allocator runs and on which tasks, and keeps the resulting plan.

    The allocator gets all tasks that can begin, except those at busy stations, which the
    `Timetable` gives out. For robots with several slots, the search over stops does both.
    """

    def __init__(
        self,
        site: Site,
        settings: Settings,
        ledger: Ledger,
        types: FleetTypes,
        energy: EnergyModel,
        stock: Stock,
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
        self.stock = stock
        self.readiness = Readiness(site, ledger, stock, self.timing, settings.robot.long_give_up)
        self._plan = {name: RobotPlan(member.listed) for name, member in ledger.members.items()}
        self.tiers: dict[str, int] = {}
        """Of the tasks that could begin at the last allocation."""
        self.standing_by: dict[str, str] = {}
        """Why a task that could begin is not to."""
        self.objections: dict[str, str] = {}
        """Why no robot suits a task, while one that does may yet join."""
        self._stale = True
        self._running: Future[dict[str, RobotPlan]] | None = None
        self._earliest = self._latest = self._planned_at = -math.inf
        self._arrived: dict[str, float] = {}
        self._unsuited: dict[str, float] = {}

    @property
    def allocating(self) -> bool:
        return self._running is not None and not self._running.done()

    def warm_up(self) -> None:
        """Allocate a made-up problem, so that the first real one finds the GA compiled."""
        cell = int(np.argmax(self._floor.passable))
        workers = self._workers([FleetMember(name) for name in "ab"], cell)
        jobs = [Job(id=name, stops=(cell, cell), dwell=0.0) for name in "abc"]
        self._round(workers, jobs, np.ones((2, 3), bool), self.types.usual).solve()
        if self._settings.base.slots > 1:
            search.warm_up(self._settings.allocation)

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
        if member.task_list and len(member.task_list.deferred) >= member.slots:
            return False
        return record.task.load <= member.room and access.allows(member.node, record.task)

    def deferred(self, member: FleetMember) -> list[str]:
        """Return the begun tasks that a robot is to leave aside.

        Those are the ones with no room at their last stop, and while it has others that it can
        go on with, those whose way is blocked.
        """
        begun = [record for record in member.owned.values() if record.begun]
        aside = [record.id for record in begun if not self.stock.has_room(record)]
        rest = [record for record in begun if record.id not in aside]
        blocked = [r.id for r in rest if len(rest) > 1 and self.hindrance(member, r)]
        return aside + blocked * (len(blocked) < len(rest))

    def hindrance(self, member: FleetMember, record: TaskRecord) -> Hindrance | None:
        """Return what keeps a robot from the stops that are left of its task."""
        access, task = self.types.of(member.status).access, record.task
        if not access.hindered:
            return None
        left = tuple(task.stops[index] for index in record.left())
        return access.hindrance([member.node], replace(task, stops=left, load=1.0))

    def outdate(self) -> None:
        """Something has happened that the plan does not allow for, so allocate again soon."""
        self._stale = True

    def on_freed(self, freed: Mapping[str, str]) -> None:
        """These tasks have come back from these robots. Allocate if no other is to take one."""
        if freed and not self._stale:
            intended = {name: robot for robot, own in self._plan.items() for name in own.tasks}
            self._stale = any(intended.get(name, robot) == robot for name, robot in freed.items())

    def on_out_of_work(self) -> None:
        """A robot has emptied its list, so it may relieve the others."""
        self._stale |= (
            any(own.tasks for own in self._plan.values()) or not self.timetable.candidates
        )

    def drop_plan(self, member: FleetMember) -> None:
        """It is to begin no task, but keeps the order of the stops of those that it has."""
        self._plan[member.name] = RobotPlan((), self.itinerary(member))

    def itinerary(self, member: FleetMember) -> Sequence[PlannedStop]:
        """Return the planned stops. After a restart there are none until the first allocation."""
        return self._plan.get(member.name, RobotPlan()).stops

    def planned(self, member: FleetMember) -> Iterator[TaskRecord]:
        """Return the tasks that are planned for a robot, beyond those that it is on."""
        open_tasks = self._ledger.open
        own = self._plan.get(member.name, RobotPlan())
        plan = [name for name in own.tasks if name in open_tasks]
        self._plan[member.name] = RobotPlan(plan, own.stops if plan or member.owned else ())
        records = (open_tasks[name] for name in plan if name not in self.timetable.candidates)
        return (record for record in records if not member.is_on(record))

    def is_due(self, now: float) -> bool:
        self._stale |= self.readiness.take_news()
        return not self._running and now >= (self._earliest if self._stale else self._latest)

    def collect(self) -> bool:
        """Adopt the result of the running allocation, if it has one."""
        if not self._running or not self._running.done():
            return False
        running, self._running = self._running, None
        self._adopt(running.result())
        return True

    def _adopt(self, plan: dict[str, RobotPlan]) -> None:
        self._plan = {
            name: plan.get(name, RobotPlan(member.listed, self.itinerary(member)))
            for name, member in self._ledger.members.items()
        }

    def start(self, available: Sequence[FleetMember], now: float) -> None:
        """Allocate all that is not started among these robots."""
        self._arrived = {name: self._arrived.get(name, now) for name in self._ledger.open}
        self._stale, self._latest = False, now + _REFRESH
        self._earliest = now + len(self._ledger.open) / 10_000  # Even looking takes time.
        (chosen, coming), timetable = self._choose(available, now), self.timetable
        pooling = frozenset(member.name for member in available if member.pools)
        under_way = [r for member in available for r in member.owned.values() if member.is_on(r)]

        def pooled(record: TaskRecord, robots: Iterable[str]) -> bool:
            slots = 1 if pooling.isdisjoint(robots) else 2
            return is_pooled(record.task, slots, self._settings.allocation)

        alone = (c for c in chosen if not pooled(c.record, c.robots))
        timetable.offer(
            [c for c in alone if timetable.busy_stop(c.record) is not None], len(available)
        )
        chosen = [each for each in chosen if each.record.id not in timetable.candidates]
        trips = any(pooled(c.record, c.robots) for c in chosen)
        trips |= any(pooled(record, [record.robot]) for record in under_way)
        if not (chosen or trips):
            self._adopt({member.name: RobotPlan() for member in available})
            return
        self._earliest = now + self._settings.scheduler.allocation_interval * (
            1 + len(chosen) / 100
        )
        self._seed += 1
        if trips:
            chosen += (c for c in coming if not pooling.isdisjoint(c.robots))
            work: TripRound | AllocationRound = self._trips(available, chosen, under_way, now)
        else:
            homes = {member.name: number for number, member in enumerate(available)}
            work = self._round(
                self._workers(available),
                [self._job(c.record, c.tier, homes.get(c.record.robot, -1)) for c in chosen],
                np.array([[member.name in each.robots for each in chosen] for member in available]),
                self.types.of(available[0].status),
            )
        self._latest = max(self._latest, self._earliest)
        if self._executor:
            self._running = self._executor.submit(work.solve)
        else:
            self._adopt(work.solve())

    def _trips(
        self,
        available: Sequence[FleetMember],
        chosen: Sequence[Candidate],
        under_way: Sequence[TaskRecord],
        now: float,
    ) -> TripRound:
        records = [*under_way, *(candidate.record for candidate in chosen)]
        haste = self._urgency.haste(records, lambda record: self._waited(record, now))
        builder = TripBuilder(self.timing, self._ledger.utc, haste)
        for member, distances in zip(available, self._distances(available)):
            battery = self._suitability.range(member)
            builder.add_robot(member, distances, battery, self.deferred(member))
        allowed, age, self._planned_at = builder.add_tasks(chosen), now - self._planned_at, now
        self._latest = min(self._latest, now + _REFRESH / 2)
        return TripRound(
            workers=builder.workers,
            jobs=builder.jobs,
            allowed=allowed,
            before=dict(self._plan),
            age=age,
            space=self.timing.spaces.mouth,
            settings=self._settings.allocation,
            seed=self._seed,
        )

    def _choose(
        self, available: Sequence[FleetMember], now: float
    ) -> tuple[list[Candidate], list[Candidate]]:
        """Return the most urgent tasks that can begin, and those soon released that outrank some.

        Each comes with the robots that may take it.

        It also finds the busy places. Beyond the horizon, it goes on looking for the robots that
        would be left with nothing but a turn at one of those.
        """
        known: dict[object, frozenset[str]] = {}

        def rank(record: TaskRecord) -> tuple[float, float]:
            aged = int(self._waited(record, now) / self._settings.scheduler.ageing)
            return -record.task.priority - aged, record.due_at or math.inf

        ready = self.readiness.review(
            available, lambda record: bool(self._takers(record, available, known)), rank, now
        )
        self._latest = min(self._latest, now + self.readiness.next_release)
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
        chosen = sparing_scarce_types(chosen, types, self.timing.duration)
        least = min(
            (c.record for c in chosen),
            key=lambda r: (r.task.priority, bool(r.due_at)),
            default=None,
        )
        urgent = (record for record in self.readiness.coming if least and outranks(record, least))
        urgent_first = sorted(urgent, key=lambda record: record.release_at)[: 2 * len(available)]
        coming = [Candidate(r, 0, self._takers(r, available, known)) for r in urgent_first]
        standby = Standby(self.timing, self._ledger.utc, _REFRESH)
        chosen, self.standing_by = standby.apply(chosen, coming, available), standby.waits
        return chosen, coming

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

    def _waited(self, record: TaskRecord, now: float) -> float:
        if record.created_at:
            return max(self._ledger.utc - max(record.created_at, record.release_at), 0.0)
        return now - self._arrived[record.id]  # A store of version 1 has no times.

    def objection(self, record: TaskRecord) -> str:
        """Return why no robot of the present fleet can ever do a task, if none can."""
        cause = self._suitability.impossible(record, self._ledger.members)
        return cause.words if cause else ""

    def _give_up(self, record: TaskRecord, cause: Objection, since: float, now: float) -> None:
        """Fail a task, after a wait in which a robot that suits it may still join."""
        handler_time = self._settings.robot.action_timeout * cause.passing
        deadline = since + max(self._settings.scheduler.patience, handler_time)
        if now >= deadline:
            self._ledger.end(record, TaskStatus.FAILED, cause.words)
        else:
            self._unsuited[record.id], self.objections[record.id] = since, cause.words
            self._latest = min(self._latest, deadline)

    def _job(self, record: TaskRecord, tier: int = 0, home: int = -1) -> Job:
        stops = [record.task.stops[index] for index in record.left()]
        return Job(
            id=record.id,
            stops=tuple(map(self.timing.cell, stops)),
            dwell=sum(stop.stay for stop in stops),
            tier=tier,
            home=home,
        )

    def _distances(self, members: Sequence[FleetMember]) -> list[Distances]:
        """Return each robot's, as the allocator's thread may use them."""
        own = [self.types.of(member.status).distances for member in members]
        copies = {each: each.snapshot() if self._executor else each for each in set(own)}
        return [copies[each] for each in own]

    def _workers(self, members: Sequence[FleetMember], cell: int = NOWHERE) -> list[Worker]:
        """Each is on its own cell, unless one is given."""
        models = [self.types.of(member.status) for member in members]
        return [
            Worker(
                name=member.name,
                cell=member.cell if cell == NOWHERE else cell,
                bound=tuple(self._job(r) for r in member.owned.values() if member.is_on(r)),
                range=self._suitability.range(member),
                mobility=Mobility(distances, model.per_cell / models[0].per_cell),
                to_charger=model.to_charger,
            )
            for member, model, distances in zip(members, models, self._distances(members))
        ]
