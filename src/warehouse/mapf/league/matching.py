"""One task a robot from a pool that refills, as the League of Robot Runners hands them out."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from warehouse.compiled import Array

_LENGTH = 0.15
"""The weight of a task's own length. It is below 1 because a long task must be done some time."""
_LOYALTY = 0.3
"""Steps that a change of task must save."""
_FAR = 1e8


def match(approaches: Array, lengths: Array, kept: Array) -> list[tuple[int, int]]:
    """Pairs of robot and task at the least total cost, the cheapest first.

    `approaches` has the cost from each robot to each task's first stop, or inf. `kept` is the task
    that each of the first robots is on its way to, or -1.
    """
    costs = np.minimum(approaches + _LENGTH * lengths, _FAR)
    bound = np.flatnonzero(kept >= 0)
    costs[bound, kept[bound]] -= _LOYALTY
    pairs = sorted(zip(*linear_sum_assignment(costs)), key=costs.__getitem__)
    return [(int(i), int(k)) for i, k in pairs if costs[i, k] < _FAR / 2]
