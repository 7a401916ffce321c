"""One allocation: the GA, tier by tier, within each robot's battery. It may run in any thread."""

from dataclasses import dataclass

import numpy as np

from warehouse.allocation.allocator import allocate
from warehouse.allocation.estimates import Estimates
from warehouse.compiled import Array
from warehouse.settings.allocation import AllocationSettings

_MAX_TIERS = 16
"""Less urgent tasks wait for a later round."""
_FAR = 1e6


@dataclass(frozen=True)
class Job:
    """What is left of a task, as the allocation sees it."""

    id: str
    stops: tuple[int, ...]
    dwell: float
    """In the cells that a robot would drive in that time."""
    tier: int = 0


@dataclass(frozen=True)
class Worker:
    """A robot, as the allocation sees it."""

    name: str
    cell: int
    bound: tuple[Job, ...]
    """What is left of the work that stays with it."""
    range: float
    """Cells until only the battery's reserve is left."""


@dataclass(frozen=True)
class Round:
    """All that one allocation needs."""

    workers: list[Worker]
    jobs: list[Job]
    allowed: Array
    """[worker, job]"""
    to_charger: Array
    estimates: Estimates
    settings: AllocationSettings
    seed: int

    def solve(self) -> dict[str, list[str]]:
        """Task ids in order, for each robot. A task that none can take now is left out."""
        ends = [worker.cell for worker in self.workers]
        busy = np.zeros(len(ends))
        for number, worker in enumerate(self.workers):
            for job in worker.bound:
                # A robot may have been carried to where no way leads to its job.
                busy[number] += min(length(self.estimates, ends[number], job), _FAR)
                ends[number] = job.stops[-1]
        plan: dict[str, list[str]] = {worker.name: [] for worker in self.workers}
        pool: list[int] = []
        for tier in sorted({job.tier for job in self.jobs}, reverse=True)[:_MAX_TIERS]:
            pool += [number for number, job in enumerate(self.jobs) if job.tier == tier]
            given = set()
            for number, jobs in enumerate(self._allocate(pool, ends, busy)):
                worker = self.workers[number]
                for job in jobs:
                    total = busy[number] + length(self.estimates, ends[number], job)
                    if total + self.to_charger[job.stops[-1]] <= worker.range:
                        busy[number], ends[number] = total, job.stops[-1]
                        plan[worker.name].append(job.id)
                        given.add(job.id)
            pool = [number for number in pool if self.jobs[number].id not in given]
        return plan

    def _allocate(self, pool: list[int], ends: list[int], busy: Array) -> list[list[Job]]:
        jobs = [self.jobs[number] for number in pool]
        allowed = self.allowed[:, pool]
        left = np.array([worker.range for worker in self.workers]) - busy
        if np.isfinite(left).any():
            onward = [
                length(self.estimates, job.stops[0], job) + self.to_charger[job.stops[-1]]
                for job in jobs
            ]
            approach = self.estimates.matrix(ends, [job.stops[0] for job in jobs])
            allowed = allowed & (approach + np.array(onward) <= left[:, None])
        lists = allocate(
            self.estimates,
            ends,
            [job.stops for job in jobs],
            self.settings,
            seed=self.seed,
            busy=busy.tolist(),
            allowed=np.ascontiguousarray(allowed),
        )
        return [[jobs[number] for number in numbers] for numbers in lists]


def length(estimates: Estimates, start: int, job: Job) -> float:
    """The cells that a job takes from `start`, with its dwell times."""
    return job.dwell + estimates.length((start, *job.stops))
