"""A batch of tasks, all known at the start and allocated once."""

from collections import Counter, deque
from dataclasses import replace

import numpy as np

from warehouse.allocation.problem import allocate_problem, who_may
from warehouse.compiled import Array
from warehouse.inputs.problem import Problem
from warehouse.mapf.jobs import JobRecord, JobSource, obstacle_to
from warehouse.settings.tree import Settings
from warehouse.site.grid.areas import label_areas
from warehouse.site.grid.distances import UNREACHABLE, distances_from

_HANDOVERS = 20
"""How often a task may pass to another robot before it fails."""


class BatchSource(JobSource):
    """Hands robots the tasks of one allocation, all of which are known at the start."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        super().__init__(len(problem.robots))
        self._problem, self._settings, self._floor = problem, settings, problem.site.floor
        self._queues: list[deque[JobRecord]] = []
        self._handovers: Counter[JobRecord] = Counter()
        self._urged: set[int] = set()
        """Robots that were handed a task which goes before their present one."""
        self._areas = label_areas(self._floor.free).ravel()
        for task in problem.tasks:
            cells = tuple(stop.cell for stop in task.stops)
            job = JobRecord(task.id, tuple(map(self._floor.index, cells)))
            if not all(map(self._floor.contains, cells)):
                job = replace(job, off_map=cells, failure="a stop is outside the map")
            self.jobs.append(job)

    def assign(self, step: int, cells: Array, headings: Array) -> list[int]:
        if not self._queues:
            self._allocate(cells)
        changed = []
        for robot, queue in enumerate(self._queues):
            job = self.current[robot]
            if queue and (job is None or (robot in self._urged and not job.reached)):
                self._hand(robot, queue.popleft())
                changed.append(robot)
                if job:
                    queue.appendleft(job)
        self._urged.clear()
        return changed

    def give_up(self, robot: int, reason: str, cells: Array) -> None:
        """A task that is not begun goes to the nearest robot, which has nobody in its way."""
        job = self.current[robot]
        if job and not job.reached and self._handovers[job] < _HANDOVERS:
            floor, task = self._floor, self._problem.tasks[self.jobs.index(job)]
            distances = distances_from(floor.neighbours, floor.passable, job.stops[0])[cells]
            if (able := who_may(self._problem, [task], self._settings)) is not None:
                distances[~able[:, 0]] = UNREACHABLE
            if (nearest := int(np.argmin(distances))) != robot:
                self._handovers[job] += 1
                self._queues[nearest].appendleft(job)
                self._urged.add(nearest)
                self._take_back(robot)
        super().give_up(robot, reason, cells)

    def _allocate(self, cells: Array) -> None:
        owners, areas = self._problem.owners, self._areas
        if len(owners) < len(self.jobs) or len(set(owners.values())) < len(owners):
            lists = allocate_problem(self._problem, self._settings)
            self._queues = [deque(self.jobs[number] for number in own) for own in lists]
        else:  # One goal a robot leaves nothing to choose.
            self._queues = [deque() for _ in cells]
            for job in self.jobs:
                owner = owners[job.id]
                job.fail(obstacle_to(job, areas, {areas[cells[owner]]}))
                if not job.failure:
                    self._queues[owner].append(job)
        given, manned = {job for queue in self._queues for job in queue}, set(areas[cells])
        for job in self.jobs:
            if job not in given:
                job.fail(obstacle_to(job, areas, manned))
                job.fail("no robot that can reach it may do it, or can carry its load")
