"""Endless streams of tasks, by the League of Robot Runners' rules of 2023 and 2024."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import islice

import numpy as np

from warehouse.compiled import Array
from warehouse.mapf.deadline import Deadline
from warehouse.mapf.jobs import JobRecord, JobSource, obstacle_to
from warehouse.mapf.league.files import LeagueProblem
from warehouse.mapf.league.matching import match
from warehouse.mapf.league.way_costs import WayCosts
from warehouse.site.grid.areas import label_areas

_BATCH = 400
"""Robots in one matching, at most."""
_PAIRS = 2**20
"""Robots times tasks in one matching, at most."""
_CROWD = 0.45
"""Robots with a task, for each free cell, beyond which more would finish fewer tasks."""
_SOON = 9
"""Cells from its last stop within which a robot already competes for the next task."""
_MEASURING, _MATCHING = 0.15, 0.25
"""The shares of a step after which no more tasks are measured, and no more robots matched."""
_REMATCHED_CELLS = 2**22
"""With no deadline, so many floors' worth of the robots on their way to a first stop are matched
anew in a step."""


class _Stream(JobSource):
    endless = True

    def __init__(self, league: LeagueProblem) -> None:
        super().__init__(len(league.starts))
        self._tasks, self._areas = league.tasks, label_areas(league.floor.free).ravel()

    def _release(self, line: int, step: int, manned: set[int]) -> JobRecord:
        """A task that cannot be done fails at once, and is replaced a step later."""
        job = JobRecord(
            id=str(len(self.jobs)), stops=self._tasks[line % len(self._tasks)], released=step
        )
        job.fail(obstacle_to(job, self._areas, manned))
        self.jobs.append(job)
        return job


class RoundRobin(_Stream):
    """Hands out tasks by the League's rule of 2023.

    Robot i's n-th task is line `n * robots + i`, revealed when it finishes the one before.
    """

    def __init__(self, league: LeagueProblem) -> None:
        super().__init__(league)
        self._lines = list(range(len(league.starts)))

    def assign(self, step: int, cells: Array, headings: Array) -> list[int]:
        free = [robot for robot, job in enumerate(self.current) if job is None]
        for robot in free:
            job = self._release(self._lines[robot], step, {self._areas[cells[robot]]})
            self._lines[robot] += len(self.current)
            if not job.failure:
                self._hand(robot, job)
        return free


class Pool(_Stream):
    """Hands out tasks from a pool that refills, by the League's rule of 2024.

    A task may change hands until its first stop is reached.
    """

    def __init__(self, league: LeagueProblem, size: int) -> None:
        super().__init__(league)
        floor, robots = league.floor, len(league.starts)
        self._floor = floor
        self._manned = set(self._areas[league.starts])
        self.workers = min(robots, math.ceil(_CROWD * floor.passable.sum()))
        self._places: list[JobRecord | None] = [None] * size
        self._firsts, self._lengths = np.zeros(size, np.int64), np.zeros(size)
        self._open = np.zeros(size, bool)
        self._held = np.full(robots, -1)
        self._vacant = list(range(size))
        self._unmeasured: deque[int] = deque()
        self._rematched = min(_BATCH, max(_REMATCHED_CELLS // floor.size, 1))
        self._refill(0)

    def prepare(self, ways: WayCosts, deadline: Deadline) -> None:
        self._ways, self._deadline = ways, deadline
        if deadline:
            self._rematched = _BATCH

    def assign(self, step: int, cells: Array, headings: Array) -> list[int]:
        free = [robot for robot, job in enumerate(self.current) if job is None]
        self._vacant += [int(self._held[robot]) for robot in free if self._held[robot] >= 0]
        self._held[free] = -1
        if step:
            self._refill(step)
        self._measure()
        bound = [robot for robot, job in enumerate(self.current) if job and not job.reached]
        start = step * self._rematched % max(len(bound), 1)
        robots = free + (bound[start:] + bound[:start])[: self._rematched]
        before = [self.current[robot] for robot in robots]
        batch = min(_BATCH, math.ceil(_PAIRS / max(self._open.sum(), 1)))
        soon = list(islice(self._finishing(cells), max(batch - len(robots), 0)))
        for first in range(0, len(robots), batch):
            self._match(robots[first : first + batch], soon, cells, headings)
            if self._deadline.used > _MATCHING:
                break
        return [robot for robot, job in zip(robots, before) if self.current[robot] is not job]

    def _finishing(self, cells: Array) -> Iterator[int]:
        """The cells at which robots will soon be free."""
        for cell, job in zip(cells.tolist(), self.current):
            last_leg = job and 0 < len(job.reached) == len(job.stops) - 1
            if job and last_leg and self._floor.apart(cell, job.stops[-1]) <= _SOON:
                yield job.stops[-1]

    def _refill(self, step: int) -> None:
        vacant, self._vacant = self._vacant, []
        for place in vacant:
            job = self._places[place] = self._release(len(self.jobs), step, self._manned)
            (self._vacant if job.failure else self._unmeasured).append(place)

    def _measure(self) -> None:
        """A task is handed out only once its length is known."""
        while self._unmeasured:
            place = self._unmeasured.popleft()
            job = self._places[place]
            assert job is not None
            self._firsts[place], self._open[place] = job.stops[0], True
            self._lengths[place] = self._ways.measure(job.stops)
            if self._deadline.used > _MEASURING:
                return

    def _match(self, robots: list[int], soon: list[int], cells: Array, headings: Array) -> None:
        """A task that lies near a cell at which a robot is `soon` free is left for that one."""
        held = self._held[robots]
        for robot in robots:
            self._take_back(robot)
        self._open[held[held >= 0]], self._held[robots] = True, -1
        places = np.flatnonzero(self._open)
        kept = np.where(held >= 0, np.searchsorted(places, held), -1)
        if not len(places):
            return
        firsts = self._firsts[places]
        approaches = self._ways.between(cells[robots], headings[robots], firsts)
        if 0 < len(soon) <= len(places) - len(robots):  # Nobody is to stay idle for their sake.
            ends, ways = np.repeat(soon, 4), np.tile(np.arange(4), len(soon))
            onward = self._ways.between(ends, ways, firsts).reshape(len(soon), 4, -1).min(axis=1)
            approaches = np.vstack([approaches, onward])
        pairs = match(approaches, self._lengths[places], kept)
        pairs = [(i, k) for i, k in pairs if i < len(robots)]
        for i, k in pairs[: self.workers - np.count_nonzero(self._held >= 0)]:
            job = self._places[places[k]]
            assert job is not None
            self._hand(robots[i], job)
            self._held[robots[i]], self._open[places[k]] = places[k], False
