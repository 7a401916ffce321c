"""Decides when to allocate and what, and keeps the resulting plan.

The plan is only advice, and is not stored: the ledger moves tasks towards it as fast as is safe.
"""

import math
from collections.abc import Sequence
from concurrent.futures import Executor, Future

import numpy as np

from warehouse.allocation.estimates import Estimates
from warehouse.compiled import Array
from warehouse.fleet.energy import Energy
from warehouse.fleet.ledger import Ledger
from warehouse.fleet.member import Member
from warehouse.fleet.reach import Reach
from warehouse.fleet.records import Record
from warehouse.fleet.round import Job, Round, Worker, length
from warehouse.floor.grid import NOWHERE, Floor
from warehouse.protocol import State
from warehouse.settings.tree import Settings

_REFRESH = 30.0
"""Seconds after which a plan is made anew, as robots drift from it and tasks age."""


class Dispatcher:
    """Starts allocations, and holds the latest plan."""

    def __init__(
        self,
        floor: Floor,
        settings: Settings,
        ledger: Ledger,
        estimates: Estimates,
        energy: Energy,
        seed: int,
        executor: Executor | None,
    ) -> None:
        self._floor, self._settings, self._ledger = floor, settings, ledger
        self._estimates, self._energy = estimates, energy
        self._seed, self._executor = seed, executor
        self.whole = self.reach = Reach(floor)
        """`reach` also leaves out the closed areas."""
        self.plan = {name: list(member.listed) for name, member in ledger.members.items()}
        self.stale = True
        """Something has happened that the plan does not allow for."""
        self._running: Future[dict[str, list[str]]] | None = None
        self._earliest = self._latest = -math.inf
        self._arrived: dict[str, float] = {}
        self._unsuited: dict[str, float] = {}

    @property
    def allocating(self) -> bool:
        return self._running is not None and not self._running.done()

    def warm_up(self) -> None:
        """Allocate a made-up problem, so that the first real one finds the GA compiled."""
        cell = int(np.argmax(self._floor.passable))
        workers = [Worker(name=name, cell=cell, bound=(), range=math.inf) for name in "ab"]
        jobs = [Job(id=name, stops=(cell, cell), dwell=0.0) for name in "abc"]
        self._round(workers, jobs, np.ones((2, 3), bool)).solve()

    def _round(self, workers: list[Worker], jobs: list[Job], allowed: Array) -> Round:
        estimates = self._estimates.snapshot() if self._executor else self._estimates
        to_charger, settings = self._energy.to_charger, self._settings.allocation
        return Round(
            workers=workers,
            jobs=jobs,
            allowed=allowed,
            to_charger=to_charger,
            estimates=estimates,
            settings=settings,
            seed=self._seed,
        )

    def close(self, cells: tuple[int, ...]) -> None:
        if cells != self.reach.closed:
            self.reach, self.stale = Reach(self._floor, cells), True

    def is_open(self, member: Member, record: Record) -> bool:
        """No closed area has a stop of the task, or lies between it and the robot."""
        if not self.reach.closed:
            return True
        region = self.reach.region_of(record.task)
        return region != 0 and (member.cell == NOWHERE or self.reach.region(member.cell) == region)

    def is_due(self, now: float) -> bool:
        return not self._running and now >= (self._earliest if self.stale else self._latest)

    def collect(self) -> bool:
        """Adopt the result of the running allocation, if it has one."""
        if not self._running or not self._running.done():
            return False
        running, self._running = self._running, None
        self._adopt(running.result())
        return True

    def _adopt(self, plan: dict[str, list[str]]) -> None:
        members = self._ledger.members
        self.plan = {name: plan.get(name, list(members[name].listed)) for name in members}

    def start(self, available: Sequence[Member], now: float) -> None:
        """Allocate all that is not started among these robots."""
        settings = self._settings.scheduler
        self._arrived = {name: self._arrived.get(name, now) for name in self._ledger.open}
        self.stale, self._latest = False, now + _REFRESH
        chosen, columns = self._choose(available, now)
        if not chosen:
            self._earliest = now + len(self._ledger.open) / 10_000  # Even looking takes time.
            return
        self._earliest = now + settings.allocation_interval * (1 + len(chosen) / 100)
        self._latest = max(self._latest, self._earliest)
        self._seed += 1
        work = self._round(
            [self._worker(member) for member in available],
            [self._job(record, self._tier(record, now)) for record in chosen],
            np.array(columns).T,
        )
        if self._executor:
            self._running = self._executor.submit(work.solve)
        else:
            self._adopt(work.solve())

    def _tier(self, record: Record, now: float) -> int:
        waited = now - self._arrived[record.id]
        return record.task.priority + int(waited / self._settings.scheduler.ageing)

    def _choose(
        self, available: Sequence[Member], now: float
    ) -> tuple[list[Record], list[list[bool]]]:
        """The most urgent tasks that can move, and for each, the robots that may take it."""
        owners = {member.name: member for member in available}
        movable = [
            record
            for record in self._ledger.open.values()
            if not record.robot
            or (record.robot in owners and not owners[record.robot].is_on(record))
        ]
        chosen, columns = [], []
        unsuited, self._unsuited = self._unsuited, {}
        for record in sorted(movable, key=lambda record: -self._tier(record, now)):
            if not record.robot and (cause := self._impossible(record)):
                self._give_up(record, cause, unsuited.get(record.id, now), now)
                continue
            region = self.whole.region_of(record.task)
            column = [
                not self._objection(member, record, region) and self.is_open(member, record)
                for member in available
            ]
            if any(column):
                chosen.append(record)
                columns.append(column)
            elif not record.robot and not self.reach.region_of(record.task):
                self._ledger.update(record, reason="waits for a closed area")
            if len(chosen) == self._settings.scheduler.horizon:
                break
        return chosen, columns

    def _give_up(self, record: Record, cause: str, since: float, now: float) -> None:
        """Fail a task, after a wait in which a robot that suits it may still join."""
        deadline = since + self._settings.scheduler.patience
        if now >= deadline:
            self._ledger.end(record, State.FAILED, cause)
        else:
            self._unsuited[record.id] = since
            self._latest = min(self._latest, deadline)

    def _objection(self, member: Member, record: Record, region: int) -> str:
        """Why this robot can never do the task."""
        if record.only not in ("", member.name):
            return f"{record.only} is not in the fleet"
        if member.name in record.tried:
            return record.reason or "every robot has given it up"
        if member.status and record.task.load > member.status.capacity:
            return f"its load of {record.task.load:g} is above every robot's capacity"
        if self.whole.region(member.cell) not in (0, region):
            return "unreachable: no way leads to it from a robot"
        return ""

    def _impossible(self, record: Record) -> str:
        """Why no robot of the fleet can ever do the task, counting those that are away."""
        members = self._ledger.members
        region = self.whole.region_of(record.task)
        cause = ""
        for member in [members[record.only]] if record.only in members else members.values():
            cause = self._objection(member, record, region) or self._too_far(member, record)
            if not cause:
                break
        return cause

    def _too_far(self, member: Member, record: Record) -> str:
        if not self._energy.applies(member.status):
            return ""
        job, to_charger = self._job(record), self._energy.to_charger
        cells = length(self._estimates, job.stops[0], job)
        cells += float(to_charger[job.stops[0]]) + float(to_charger[job.stops[-1]])
        fits = cells <= self._range(member, self._settings.scheduler.charge_until)
        return "" if fits else "it needs more than one charge of a battery"

    def _range(self, member: Member, battery: float) -> float:
        spare = battery - self._settings.scheduler.battery_reserve
        return spare / self._energy.per_cell(member.name)

    def _job(self, record: Record, tier: int = 0) -> Job:
        stops = record.task.stops[record.stops_done :]
        pace = self._settings.base.max_speed / self._floor.cell_size
        cells = tuple(self._floor.index(stop.cell) for stop in stops)
        return Job(
            id=record.id, stops=cells, dwell=pace * sum(stop.dwell for stop in stops), tier=tier
        )

    def _worker(self, member: Member) -> Worker:
        bound = tuple(self._job(record) for record in member.owned.values() if member.is_on(record))
        limited = self._energy.applies(member.status)
        cells = self._range(member, member.battery) if limited else math.inf
        return Worker(name=member.name, cell=member.cell, bound=bound, range=cells)
