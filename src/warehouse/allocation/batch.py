"""One allocation problem, as the arrays that the kernels read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warehouse.allocation.estimates import Estimates
from warehouse.compiled import Array

FAR = 1e7
"""Stands for a leg that cannot be driven, so that sums and differences stay finite."""


class Batch(NamedTuple):
    """Holds one allocation problem as the arrays that the compiled loops read.

    Nodes 0 to K - 1 are the tasks, and K to K + N - 1 the robots' starts.
    """

    legs: Array
    """[node, task]: from the end of one to the first stop of the other. Column K is 0."""
    own: Array
    """[node]: a task's length from first stop to last, or the distance a robot is bound to."""
    allowed: Array
    """[task, robot]. Every task has at least one robot."""

    def load(self, robot: int, tasks: Sequence[int]) -> float:
        """Eq. 6: the length of a robot's list."""
        nodes = np.array([len(self.allowed) + robot, *tasks])
        return float(self.own[nodes].sum() + self.legs[nodes[:-1], nodes[1:]].sum(dtype=float))


def make_batch(
    estimates: Estimates,
    starts: Sequence[int],
    tasks: Sequence[Sequence[int]],
    busy: Sequence[float] | None = None,
    allowed: Array | None = None,
) -> tuple[Batch, list[int]]:
    """The batch of the tasks that some robot can do, and their numbers in `tasks`."""
    own = np.array([estimates.length(stops) for stops in tasks])
    able = np.isfinite(estimates.matrix(starts, [stops[0] for stops in tasks])) & np.isfinite(own)
    if allowed is not None:
        able &= allowed
    kept = np.flatnonzero(able.any(axis=0)).tolist()
    ends = [*(tasks[task][-1] for task in kept), *starts]
    legs = np.zeros((len(ends), len(kept) + 1), np.float32)
    between = estimates.matrix(ends, [tasks[task][0] for task in kept])
    np.minimum(between, FAR, out=legs[:, : len(kept)])
    bound = np.zeros(len(starts)) if busy is None else np.minimum(busy, FAR)
    return Batch(
        legs=legs, own=np.append(own[kept], bound), allowed=np.ascontiguousarray(able.T[kept])
    ), kept
