"""The cost of the best route to a goal, from every cell and heading."""

import numpy as np

from warehouse.compiled import Array, kernel

STEP = 10
"""The cost of one action. Edge weights, at most 255, come on top."""
NO_ROUTE = 2**31 - 1
_RING = 511
_TURNS = 0, STEP, 2 * STEP, STEP
"""[quarter turns to the right]."""


def any_heading(layers: int) -> Array:
    """The `ends` of a route whose last heading does not matter."""
    return np.zeros(layers, np.int32)


@kernel
def route_costs(
    neighbours: Array,
    passable: Array,
    weights: Array,
    goal: int,
    ends: Array,
    start: int,
    margin: int,
) -> tuple[Array, int]:
    """Dijkstra's search back from the goal, with a ring of buckets as its queue.

    The state is `cell * layers + heading`, with 4 layers if a turn takes a step and else 1.
    `ends` has the cost of arriving in each layer. Only moves are queued; a state that leaves the
    queue settles the turns on its cell.
    The search ends `margin` beyond the cost of the state `start`; with -1 for that, it goes on.
    Return the costs, and the cost up to which they are exact: NO_ROUTE if all are.
    """
    layers = len(ends)
    costs = np.full(len(passable) * layers, NO_ROUTE, np.int32)
    heads = np.full(_RING + 1, -1, np.int32)
    states = np.empty(4 * len(costs) + 4, np.int32)
    links = np.empty(len(states), np.int32)
    for entry in range(layers):
        states[entry] = goal * layers + entry
        links[entry], heads[ends[entry]] = heads[ends[entry]], entry
    used, queued, spare, cost = layers, layers, -1, 0
    while queued:
        entry = heads[cost & _RING]
        if entry < 0:
            cost += 1
            if start >= 0 and cost - margin > costs[start]:
                return costs, cost
            continue
        heads[cost & _RING], state = links[entry], states[entry]
        links[entry] = spare  # Entries are used again, which keeps the queue in the CPU's cache.
        spare, queued = entry, queued - 1
        if costs[state] <= cost:
            continue
        cell = state >> 2 if layers == 4 else state
        for way in range(4):
            facing = cost
            if layers == 4:
                facing += _TURNS[(state - way) & 3]
                if facing >= costs[cell * 4 + way]:
                    continue
            costs[cell * layers + (way & layers - 1)] = facing
            source = neighbours[cell, (way + 2) & 3]
            if source < 0 or not passable[source]:
                continue
            before, total = (
                source * layers + (way & layers - 1),
                facing + STEP + weights[source, way],
            )
            if total < costs[before]:
                if spare < 0:
                    entry, used = used, used + 1
                else:
                    entry, spare = spare, links[spare]
                states[entry] = before
                links[entry], heads[total & _RING] = heads[total & _RING], entry
                queued += 1
    return costs, NO_ROUTE
