"""Cheapest routes when passing through a cell costs 1 and its penalty, but for the two ends."""

import numpy as np

from warehouse.compiled import Array, kernel
from warehouse.site.grid.distances import UNREACHABLE


@kernel
def _spread(ways: Array, penalties: Array, source: int, targets: Array) -> Array:
    """Costs from a source, until all targets have one.

    A breadth-first search in which a cell stays in the front for as many rounds as its penalty.
    """
    costs = np.full(len(penalties), UNREACHABLE, np.int32)
    front, coming = np.empty(len(penalties), np.int32), np.empty(len(penalties), np.int32)
    costs[source], front[0] = 0, source
    size, cost, found = 1, 0, 0
    while size:
        while found < len(targets) and costs[targets[found]] != UNREACHABLE:
            found += 1
        if found == len(targets):
            break
        count = 0
        for place in range(size):
            cell = front[place]
            if penalties[cell] >= 1 and cost and cost < costs[cell] + int(penalties[cell]):
                coming[count] = cell
                count += 1
                continue
            for heading in range(4):
                near = ways[cell, heading]
                if near >= 0 and costs[near] == UNREACHABLE:
                    costs[near], coming[count] = cost + 1, near
                    count += 1
        front, coming, size, cost = coming, front, count, cost + 1
    return costs


@kernel
def cost_table(ways: Array, penalties: Array, sources: Array, targets: Array) -> Array:
    """[source, target], with inf where no way leads. `ways` has each cell's free neighbours."""
    table = np.empty((len(sources), len(targets)), np.float32)
    for row in range(len(sources)):
        costs = _spread(ways, penalties, sources[row], targets)
        for column in range(len(targets)):
            cost = costs[targets[column]]
            table[row, column] = np.inf if cost == UNREACHABLE else cost
    return table


@kernel
def cheapest_route(ways: Array, penalties: Array, ends: Array, seed: int) -> tuple[float, Array]:
    """The cost from one end to the other, and the cells between them on a route of that cost.

    The seed chooses among equal routes.
    """
    costs, cell = _spread(ways, penalties, ends[0], ends), ends[1]
    total = costs[cell]
    between, count = (
        np.empty(0 if total == UNREACHABLE else min(total, len(penalties)), np.int64),
        0,
    )
    while 1 < costs[cell] < UNREACHABLE:
        seed = (seed * 1103515245 + 12345) % 2**31
        for turn in range(4):
            near = ways[cell, (turn + (seed >> 16)) % 4]
            if near >= 0 and costs[near] + 1 + int(penalties[near]) == costs[cell]:
                between[count] = cell = near
                break
        count += 1
    return (np.inf if total == UNREACHABLE else float(total)), between[:count]
