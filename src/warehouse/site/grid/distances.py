"""Shortest distances on the grid, in cells."""

import numpy as np

from warehouse.compiled import Array, kernel

UNREACHABLE = 2**30


@kernel
def distances_from(neighbours: Array, passable: Array, source: int) -> Array:
    """Breadth-first distances from one index to every index; UNREACHABLE where no way leads."""
    found = np.full(len(passable), UNREACHABLE, np.int32)
    queue = np.empty(len(passable), np.int32)
    found[source], queue[0] = 0, source
    head, tail = 0, 1
    while head < tail:
        cell = queue[head]
        head += 1
        for heading in range(4):
            near = neighbours[cell, heading]
            if near >= 0 and passable[near] and found[near] == UNREACHABLE:
                found[near] = found[cell] + 1
                queue[tail] = near
                tail += 1
    return found


def nearest_first(distances: Array, most: int) -> list[int]:
    """So many of the indices to which a way leads, by rising distance."""
    reached = np.flatnonzero(distances < UNREACHABLE)
    return reached[np.argsort(distances[reached], kind="stable")[:most]].tolist()
