"""The local search that the default GA runs on each seed and child."""

import numpy as np

from warehouse.allocation.batch import Batch
from warehouse.allocation.budget import Budget
from warehouse.allocation.ruin import NEXT, PREVIOUS, ROBOT, Nearby, Rings, anneal
from warehouse.compiled import Array, kernel

_NEIGHBOURS = 12
_STAGES = 30
_CHUNK = 500
"""Steps between looks at the clock."""
_HOT, _COLD = 2.0, 0.1
"""The heat at the first and last stage, in typical legs."""


class LocalSearch:
    """Improves a plan by ruin and recreate, with simulated annealing."""

    def __init__(self, batch: Batch, random: np.random.Generator) -> None:
        self._batch, self._random = batch, random
        tasks = len(batch.allowed)
        shortest = batch.shortest_legs()
        self._near = Nearby(_neighbours(shortest, True), _neighbours(shortest, False))
        legs = shortest[self._near.before[:, :4], np.arange(tasks)[:, None]]
        self._leg = max(1.0, float(np.median(legs)))

    def improve(self, lists: list[list[int]], budget: Budget) -> list[list[int]]:
        """The best plan met while annealing from `lists`, which is never worse than they are."""
        rings = self._rings(lists)
        robots = len(lists)
        record = float(rings.loads.sum() + robots * rings.loads.max())
        stages = min(max(budget.steps // 100, 3), _STAGES)
        for stage in range(stages):
            heat = self._leg * _HOT * (_COLD / _HOT) ** (stage / (stages - 1))
            part, softness = budget.share(1 / (stages - stage)), heat * robots
            while steps := part.spend(_CHUNK):
                seed = int(self._random.integers(2**31))
                record = anneal(self._batch, self._near, rings, record, steps, heat, softness, seed)
        return _lists(rings.best.tolist(), len(self._batch.allowed))

    def _rings(self, lists: list[list[int]]) -> Rings:
        allowed = self._batch.allowed
        links, loads = np.empty((sum(allowed.shape), 3), np.int32), np.empty(len(lists))
        for robot, tasks in enumerate(lists):
            ring = np.array([len(allowed) + robot, *tasks])
            following = np.append(ring[1:], ring[0])
            links[ring, NEXT], links[following, PREVIOUS], links[ring, ROBOT] = (
                following,
                ring,
                robot,
            )
            loads[robot] = self._batch.load(robot, tasks)
        return Rings(links=links, loads=loads, best=links[:, NEXT].copy())


def _lists(following: list[int], tasks: int) -> list[list[int]]:
    lists: list[list[int]] = []
    for node in following[tasks:]:
        lists.append([])
        while node < tasks:
            lists[-1].append(node)
            node = following[node]
    return lists


@kernel
def _nearest(legs: Array, found: Array, lengths: Array, by_column: bool) -> None:
    """Fill `found` with the other ends of each row's or column's shortest legs, in rising order.

    `lengths` has the same shape, and starts at inf.
    """
    last = found.shape[1] - 1
    for row in range(len(legs) if by_column else len(found)):
        for column in range(len(found)):
            task, other = (column, row) if by_column else (row, column)
            length, rank = legs[row, column], last
            if length < lengths[task, last] and row != column:
                while rank and length < lengths[task, rank - 1]:
                    found[task, rank] = found[task, rank - 1]
                    lengths[task, rank] = lengths[task, rank - 1]
                    rank -= 1
                found[task, rank], lengths[task, rank] = other, length


def _neighbours(legs: Array, by_column: bool) -> Array:
    tasks = legs.shape[1] - 1
    shape = tasks, min(_NEIGHBOURS, (len(legs) if by_column else tasks) - 1)
    found = np.empty(shape, np.int32)
    if found.size:
        _nearest(legs, found, np.full(shape, np.inf, np.float32), by_column)
    return found
