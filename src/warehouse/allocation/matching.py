"""One task a robot from a pool that refills, as the League of Robot Runners hands them out."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.optimize import linear_sum_assignment

from warehouse.compiled import Array
from warehouse.floor.distances import UNREACHABLE, distances_from
from warehouse.floor.grid import Floor

_LENGTH = 0.5
"""The weight of a task's own length. It is below 1 because a long task must be done some time."""
_LOYALTY = 2.0
"""Cells that a change of task must save, for the turn that it costs."""
_CACHED_CELLS = 2**25


class Matcher:
    """Gives each free robot one task of an endless stream."""

    def __init__(self, floor: Floor) -> None:
        @lru_cache(maxsize=_CACHED_CELLS // floor.size)
        def distances(source: int) -> Array:
            return distances_from(floor.neighbours, floor.passable, source)

        self._distances = distances

    def match(
        self, cells: Sequence[int], kept: Sequence[int], firsts: Array, lengths: Array
    ) -> list[tuple[int, int]]:
        """Pairs of robot and task at the least total cost.

        `kept` is the task that each robot is on its way to, or -1; `firsts` are the tasks' first
        stops.
        """
        costs = np.stack([self._distances(cell)[firsts] for cell in cells]) + _LENGTH * lengths
        for robot, task in enumerate(kept):
            if task >= 0:
                costs[robot, task] -= _LOYALTY
        pairs = zip(*linear_sum_assignment(costs))
        return [(int(i), int(k)) for i, k in pairs if costs[i, k] < UNREACHABLE / 2]
