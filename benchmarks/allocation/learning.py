"""The learning rule on a site with a fence that the scheduler's map lacks.

The robots drive in the lock-step simulator and know of the fence, as a fleet does once it has
sensed it. The scheduler hears only their distances.
"""

from collections import deque
from pathlib import Path

import numpy as np

from benchmarks.allocation.peers import random_instance
from benchmarks.common.table import Row
from warehouse.allocation.allocator import allocate
from warehouse.allocation.estimates import Estimates
from warehouse.compiled import Array
from warehouse.inputs.sites.loader import load_site
from warehouse.mapf.jobs import JobRecord, JobSource
from warehouse.mapf.world import Lockstep
from warehouse.settings.allocation import AllocationSettings
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Floor

ROBOTS, TASKS, BATCHES = 10, 100, 10
FENCES = np.s_[:68, 40], np.s_[41, :68], np.s_[12:, 26], np.s_[25, 12:]
"""Rows and columns of the paper's layout. Each leaves a gap at one end."""


class _Shift(JobSource):
    """Allocates a batch of new cells whenever the last is finished, and learns from every leg."""

    def __init__(self, mapped: Floor, real: Floor, seed: int, settings: AllocationSettings) -> None:
        super().__init__(ROBOTS)
        self._real, self._seed, self._settings = real, seed, settings
        self._estimates = Estimates(mapped, settings)
        self._probe = random_instance(real, 50, 50, seed)
        self._queues: list[deque[int]] = []
        self._legs: dict[int, tuple[int, int, int, float]] = {}
        """For each robot under way: start, end, its odometer at the start, and the estimate."""
        self._figures: list[Array] = []
        self._world = Lockstep(real, self._probe.starts[:ROBOTS], self, Settings())

    def run(self) -> Array:
        """For each batch: the mean error on its legs and on random pairs, and the cells driven."""
        self._world.run()
        assert all(job.done for job in self.jobs)
        return np.array(self._figures)

    def assign(self, step: int, cells: Array, headings: Array) -> list[int]:
        odometers = self._world.travelled
        for robot in [robot for robot in self._legs if not self.current[robot]]:
            start, end, before, estimate = self._legs.pop(robot)
            driven = int(odometers[robot] - before)
            self._figures[-1] += abs(estimate - driven) / TASKS, 0, driven
            self._estimates.learn(start, end, driven)
        if not self._legs and not any(self._queues) and len(self._figures) <= BATCHES:
            self._next_batch(cells.tolist())
        idle = [i for i, queue in enumerate(self._queues) if queue and not self.current[i]]
        for robot in idle:
            leg = int(cells[robot]), self._queues[robot].popleft()
            self._legs[robot] = *leg, int(odometers[robot]), self._planned.length(leg)
            self.jobs.append(JobRecord("", leg[1:]))
            self._hand(robot, self.jobs[-1])
        return idle

    def _next_batch(self, starts: list[int]) -> None:
        self._planned, probe = self._estimates.snapshot(), self._probe
        anywhere = self._planned.matrix(probe.starts, probe.tasks) - probe.legs[len(probe.tasks) :]
        self._figures.append(np.array([0.0, np.abs(anywhere).mean(), 0.0]))
        cells = random_instance(self._real, 0, TASKS, self._seed + len(self._figures)).tasks
        lists = allocate(self._planned, starts, [[cell] for cell in cells], self._settings)
        self._queues = [deque(cells[task] for task in own) for own in lists]


def run(data: Path, quick: bool) -> list[Row]:
    mapped = load_site("paper", Settings().base).floor
    off, on = [], []
    for number, fence in enumerate(FENCES[:1] if quick else FENCES * 2):
        free = mapped.free.copy()
        free[fence] = False
        site = mapped, Floor(free), 1000 * (number + 1)
        off.append(_Shift(*site, AllocationSettings(learning_rate=0)).run())
        on.append(_Shift(*site, AllocationSettings()).run())
    without, ours = np.mean(off, axis=0), np.mean(on, axis=0)

    def row(what: str, before: float, after: float, most: float) -> Row:
        change = f"{after:,.2f} ({after / before - 1:+.0%})"
        met = bool(after < most * before)
        return Row(
            what=f"Learning: {what}",
            peer=f"Learning off: {before:,.2f}",
            ours=change,
            target=f"{most - 1:+.0%}",
            met=met,
        )

    learned = f"after {BATCHES} batches"
    return [
        row(f"error on the legs driven {learned}", without[-1, 0], ours[-1, 0], 0.35),
        row(f"error on random pairs {learned}", without[-1, 1], ours[-1, 1], 0.3),
        row("cells driven a batch", without[:, 2].mean(), ours[:, 2].mean(), 0.9),
    ]
