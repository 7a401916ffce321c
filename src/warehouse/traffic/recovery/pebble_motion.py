"""A joint plan that takes one robot to a cell through any crowd, where any plan can.

To the robot that is to be freed, the others are alike, and within a part of the floor that it does
not divide they can be put anywhere. So all that matters is how many empty cells, or holes, lie
on the side that it is about to enter. The search runs over (cell, next cell, holes on that
side), which finds the retreats and side-steps that dead ends need. Then single moves are spelt
out to put the holes where the search assumed them.
"""

import heapq
from collections import deque
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, kernel

Move = tuple[int, int]
"""From one node to an adjacent, empty one."""


class _Sides(NamedTuple):
    """The parts that the graph falls into without one node."""

    labels: Array
    sizes: list[int]


@kernel
def _label_sides(adjacent: Array, cut: int) -> Array:
    labels = np.full(len(adjacent), 4, np.int8)
    stack = np.empty(len(adjacent), np.int32)
    for side in range(4):
        start = adjacent[cut, side]
        if start < 0 or labels[start] != 4:
            continue
        labels[start], stack[0], top = side, start, 1
        while top:
            top -= 1
            for near in adjacent[stack[top]]:
                if near >= 0 and near != cut and labels[near] == 4:
                    labels[near], stack[top] = side, near
                    top += 1
    return labels


class PebbleGraph:
    """Solves pebble motion on a small graph, to bring one robot through the others to a cell.

    The graph is connected, and given as [node, heading] with -1 for no neighbour.
    """

    def __init__(self, adjacent: Array, occupied: Array) -> None:
        self._near = [[node for node in row if node >= 0] for row in adjacent.tolist()]
        self._occupied = occupied.copy()
        self._holes = int((~occupied).sum())
        self._moves: list[Move] = []

        @lru_cache(maxsize=4096)
        def sides(cut: int) -> _Sides:
            labels = _label_sides(adjacent, cut)
            return _Sides(labels, np.bincount(labels, minlength=5).tolist())

        self._sides = sides

    def plan_moves(self, start: int, target: int, distances: list[int]) -> list[Move] | None:
        """Moves that bring the robot on `start` to `target`; `distances` guide the search."""
        path = self._search(start, target, distances)
        if path is None:
            return None
        wanted = self._wanted(path)
        for step, (here, ahead) in enumerate(zip(path, path[1:])):
            self._clear(here, ahead, set(path[step:]))
            if step + 2 < len(path):
                self._balance(here, ahead, path[step + 2], wanted[step + 1])
            self._shift([here, ahead])
        return self._moves

    def _side(self, cut: int, node: int) -> Array:
        labels = self._sides(cut).labels
        return labels == labels[node]

    def _size(self, cut: int, node: int) -> int:
        labels, sizes = self._sides(cut)
        return sizes[labels[node]]

    def _carried(self, here: int, ahead: int, then: int, holes: int) -> tuple[int, int]:
        """With `holes` on the side of `ahead`: the fewest and most that can be on the side of
        `then` once the robot has stepped from `here` to `ahead`."""
        others, spare = self._size(here, ahead) - 1, holes - 1
        labels = self._sides(ahead).labels
        room, behind = self._size(ahead, then), 0
        if labels[then] == labels[here]:
            room, behind = room - (len(self._near) - others - 1), self._holes - spare
        return behind + max(0, spare - (others - room)), behind + min(room, spare)

    def _search(self, start: int, target: int, distances: list[int]) -> list[int] | None:
        """A* whose states carry the whole range of holes that their path allows."""
        heap: list[tuple[int, int, int, int, tuple[int, ...]]] = []
        seen: dict[Move, int] = {}

        def push(path: tuple[int, ...], fewest: int, most: int) -> None:
            counts, known = (2 << most) - (1 << max(fewest, 1)), seen.get(path[-2:], 0)  # type: ignore[arg-type]
            if most >= 1 and counts & ~known:
                seen[path[-2], path[-1]] = known | counts
                left = distances[path[-1]]
                heapq.heappush(heap, (len(path) + left, left, max(fewest, 1), most, path))

        for ahead in self._near[start]:
            holes = int((self._side(start, ahead) & ~self._occupied).sum())
            push((start, ahead), holes, holes)
        while heap:
            _, _, fewest, most, path = heapq.heappop(heap)
            if path[-1] == target:
                return list(path)
            for then in self._near[path[-1]]:
                ends = [self._carried(path[-2], path[-1], then, holes) for holes in (fewest, most)]
                push((*path, then), min(ends[0][0], ends[1][0]), max(ends[0][1], ends[1][1]))
        return None

    def _wanted(self, path: list[int]) -> list[tuple[int, int]]:
        """For each step, the range of holes ahead from which the rest of the path can be done."""
        wanted = [(1, min(self._holes, self._size(path[-2], path[-1])))]
        for step in range(len(path) - 3, -1, -1):
            here, ahead, then = path[step : step + 3]
            low, high = wanted[-1]
            size = self._size(here, ahead)
            fewest = max(1, self._holes - (len(self._near) - 1 - size))

            def fits(holes: int, at: tuple[int, ...] = (here, ahead, then, low, high)) -> bool:
                least, greatest = self._carried(at[0], at[1], at[2], holes)
                return least <= at[4] and greatest >= at[3]

            counts = range(fewest, min(self._holes, size) + 1)
            wanted.append((next(filter(fits, counts)), next(filter(fits, reversed(counts)))))
        return wanted[::-1]

    def _way(self, start: int, barred: int, ends: Callable[[int], bool]) -> list[int] | None:
        """A shortest way from `start` to a node that `ends` accepts, avoiding `barred`."""
        parents, queue = {start: start, barred: barred}, deque([start])
        while queue:
            node = queue.popleft()
            if ends(node):
                way = [node]
                while way[-1] != start:
                    way.append(parents[way[-1]])
                return way[::-1]
            for near in self._near[node]:
                if near not in parents:
                    parents[near] = node
                    queue.append(near)
        return None

    def _shift(self, way: list[int]) -> None:
        """Empty the first node of a way and fill its last, leaving the rest as they were."""
        end = len(way) - 1
        for place in range(end - 1, -1, -1):
            if self._occupied[way[place]]:
                self._moves += zip(way[place:end], way[place + 1 : end + 1])
                self._occupied[way[place]], self._occupied[way[end]] = False, True
                end = place

    def _clear(self, here: int, ahead: int, path: set[int]) -> None:
        if self._occupied[ahead]:
            aside = self._way(ahead, here, lambda n: not self._occupied[n] and n not in path)
            way = aside or self._way(ahead, here, lambda n: not self._occupied[n])
            assert way, "the search counted a hole on this side"
            self._shift(way)

    def _balance(self, here: int, ahead: int, then: int, wanted: tuple[int, int]) -> None:
        """Move robots across `ahead` until the side of `then` has a wanted number of holes."""
        side = self._side(ahead, then)
        holes = int((side & ~self._occupied).sum()) + bool(side[here])
        excess = holes - min(max(holes, wanted[0]), wanted[1])
        filled = side if excess > 0 else ~side
        for _ in range(abs(excess)):
            source = self._way(ahead, here, lambda n: self._occupied[n] and not filled[n])
            sink = self._way(ahead, here, lambda n: n != ahead and filled[n] > self._occupied[n])
            assert source and sink, "the search allowed this number of holes"
            self._shift(source[::-1] + sink[1:])
