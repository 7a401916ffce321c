"""A* on the grid: the optimal distance D* of eq. 1, and the paper's yardstick for speed."""

import heapq
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, kernel
from warehouse.site.grid.floor import Floor


class AStarWorkspace(NamedTuple):
    """Holds A*'s arrays between searches, so that a search costs only what it expands."""

    neighbours: Array
    passable: Array
    width: int
    stamps: Array
    """[cell]: the number of the last search that reached it. The last entry counts searches."""
    costs: Array
    following: Array
    """[cell]: the next cell towards the goal, along the route last found."""


def search_on(floor: Floor) -> AStarWorkspace:
    stamps, costs, following = np.zeros((3, floor.size + 1), np.int64)
    return AStarWorkspace(
        neighbours=floor.neighbours,
        passable=floor.passable,
        width=floor.width,
        stamps=stamps,
        costs=costs,
        following=following,
    )


@kernel
def astar(search: AStarWorkspace, start: int, goal: int) -> int:
    """The length of a shortest route, or -1. It searches from the goal; ties go to the deeper."""
    search.stamps[-1] += 1
    stamp, width, size = search.stamps[-1], search.width, len(search.passable)
    search.stamps[goal], search.costs[goal] = stamp, 0
    heap = [(np.int64(0), np.int64(goal))]
    while heap:
        cell = heapq.heappop(heap)[1]
        if cell == start:
            return search.costs[cell]
        cost = search.costs[cell] + 1
        for heading in range(4):
            near = search.neighbours[cell, heading]
            if near < 0 or not search.passable[near]:
                continue
            if search.stamps[near] != stamp or cost < search.costs[near]:
                search.stamps[near], search.costs[near], search.following[near] = stamp, cost, cell
                left = abs(near % width - start % width) + abs(near // width - start // width)
                heapq.heappush(heap, ((cost + left) * size + left, np.int64(near)))
    return -1
