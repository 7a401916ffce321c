"""One allocation: the GA, tier by tier, within each robot's battery. It may run in any thread."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from warehouse.allocation.allocator import allocate
from warehouse.allocation.batch import Mobility
from warehouse.compiled import Array
from warehouse.protocol import PlannedStop
from warehouse.scheduler.charging.energy import BatteryRange
from warehouse.settings.allocation import AllocationSettings

_MAX_TIERS = 16
"""Less urgent tasks wait for a later round, but for a robot that could take none before them."""
_FAR = 1e6


class RobotPlan(NamedTuple):
    """Holds a robot's tasks in the order in which they begin, and perhaps that of their stops."""

    tasks: Sequence[str] = ()
    stops: Sequence[PlannedStop] = ()

    @staticmethod
    def of_stops(stops: Sequence[PlannedStop]) -> "RobotPlan":
        return RobotPlan(list(dict.fromkeys(stop.task_id for stop in stops)), stops)


@dataclass(frozen=True)
class Job:
    """Describes what is left of a task, as the allocator needs it."""

    id: str
    stops: tuple[int, ...]
    dwell: float
    """Seconds."""
    tier: int = 0
    home: int = -1
    """The worker that has it on its list."""


@dataclass(frozen=True)
class Worker:
    """Describes a robot as the allocator needs it: where it will be free, and with what battery."""

    name: str
    cell: int
    bound: tuple[Job, ...]
    """What is left of the work that stays with it."""
    range: BatteryRange
    mobility: Mobility
    to_charger: Array
    """[cell], as `TypeModel` has it."""

    def cells(self, start: int, job: Job) -> float:
        """A robot may have been carried to where no way leads to its job."""
        return min(self.mobility.distances.length((start, *job.stops)), _FAR)


@dataclass(frozen=True)
class AllocationRound:
    """Runs the allocator once, on a snapshot, so that it can run in any thread."""

    workers: list[Worker]
    jobs: list[Job]
    allowed: Array
    """[worker, job]"""
    settings: AllocationSettings
    seed: int
    pace: float
    """Cells a second, of a robot whose mobility has a scale of 1."""

    def solve(self) -> dict[str, RobotPlan]:
        """Return each robot's plan. A task that none can take now is left out."""
        ends = [worker.cell for worker in self.workers]
        busy, left = np.zeros(len(ends)), np.array([worker.range.cells for worker in self.workers])
        for number, worker in enumerate(self.workers):
            for job in worker.bound:
                cells = worker.cells(ends[number], job)
                busy[number] += worker.mobility.scale * cells + self.pace * job.dwell
                left[number] -= cells + worker.range.standing * job.dwell
                ends[number] = job.stops[-1]
        plan: dict[str, list[str]] = {worker.name: [] for worker in self.workers}
        pool: list[int] = []
        tiers, offered = np.array([job.tier for job in self.jobs]), np.zeros(len(ends), bool)
        for rank, tier in enumerate(np.unique(tiers)[::-1]):
            takers = self.allowed[:, tiers == tier].any(axis=1)
            if rank >= _MAX_TIERS and offered[takers].all():
                continue
            offered |= takers
            pool += np.flatnonzero(tiers == tier).tolist()
            given = set()
            for number, jobs in enumerate(self._allocate(pool, ends, busy, left)):
                worker = self.workers[number]
                for job in jobs:
                    cells = worker.cells(ends[number], job)
                    used = cells + worker.range.standing * job.dwell
                    if used + worker.to_charger[job.stops[-1]] <= left[number]:
                        busy[number] += worker.mobility.scale * cells + self.pace * job.dwell
                        left[number] -= used
                        ends[number] = job.stops[-1]
                        plan[worker.name].append(job.id)
                        given.add(job.id)
            pool = [number for number in pool if self.jobs[number].id not in given]
        return {name: RobotPlan(tasks) for name, tasks in plan.items()}

    def _use(self, numbers: list[int], jobs: list[Job], ends: list[int]) -> Array:
        """[worker, job] for workers of one type: the cells of battery needed up to a charger."""
        workers = [self.workers[number] for number in numbers]
        distances, to_charger = workers[0].mobility.distances, workers[0].to_charger
        onward = [distances.length(job.stops) + to_charger[job.stops[-1]] for job in jobs]
        standing = np.outer([w.range.standing for w in workers], [job.dwell for job in jobs])
        approach = distances.matrix([ends[n] for n in numbers], [job.stops[0] for job in jobs])
        return approach + onward + standing

    def _allocate(
        self, pool: list[int], ends: list[int], busy: Array, left: Array
    ) -> list[list[Job]]:
        jobs = [self.jobs[number] for number in pool]
        allowed = self.allowed[:, pool]
        kinds = [(worker.mobility, id(worker.to_charger)) for worker in self.workers]
        for kind in set(kinds) if np.isfinite(left).any() else ():
            own = [number for number, each in enumerate(kinds) if each == kind]
            allowed[own] &= self._use(own, jobs, ends) <= left[own, None]
        # A robot with nothing to do may take any task, however little that saves.
        homes = {job.home for job in self.jobs}
        idle = [n for n, worker in enumerate(self.workers) if not worker.bound and n not in homes]
        wanted = allowed[idle].any(axis=0)
        lists = allocate(
            [worker.mobility for worker in self.workers],
            ends,
            [job.stops for job in jobs],
            self.settings,
            seed=self.seed,
            busy=busy.tolist(),
            allowed=np.ascontiguousarray(allowed),
            dwells=[self.pace * job.dwell for job in jobs],
            homes=np.where(wanted, -1, [job.home for job in jobs]).tolist(),
        )
        return [[jobs[number] for number in numbers] for numbers in lists]
