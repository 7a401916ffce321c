"""What a way costs a robot in lock-step, with its turns and edge weights."""

from collections import OrderedDict
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from warehouse.compiled import Array
from warehouse.planning.route_costs import NO_ROUTE, STEP, any_heading, route_costs
from warehouse.site.grid.floor import Floor

_BYTES = 2**28
"""For the tables to goals."""
_RENEWED = 4
"""Tables of each kind in a step."""
_BACK = [2, 3, 0, 1]


class _Tables(OrderedDict[int, Array]):
    """By cell, the oldest first. One that is missing is searched for."""

    def __init__(self, search: Callable[[int], Array], most: int) -> None:
        super().__init__()
        self._search, self.most = search, most
        self.outdated = 0
        """So many of the oldest were worked out with earlier edge weights."""

    def __missing__(self, cell: int) -> Array:
        if len(self) == self.most:
            self._drop_oldest()
        costs = self._search(cell)
        steps = np.minimum(costs * np.float32(1 / STEP), np.finfo(np.float16).max)
        self[cell] = np.where(costs == NO_ROUTE, np.inf, steps).astype(np.float16)
        return self[cell]

    def outdate(self) -> None:
        self.outdated = len(self)

    def renew(self) -> None:
        for _ in range(min(self.outdated, _RENEWED)):
            self.__missing__(self._drop_oldest())

    def _drop_oldest(self) -> int:
        self.outdated = max(self.outdated - 1, 0)
        return self.popitem(last=False)[0]


class WayCosts:
    """Estimates the steps between cells for the League's matching, as the planners will find them.

    The cost is inf where there is no way.
    """

    def __init__(self, floor: Floor, turns: bool) -> None:
        self._floor, self._layers = floor, 4 if turns else 1
        most = max(_BYTES // (2 * floor.size * self._layers), 1)
        self._to, self._from = _Tables(self._search_to, most), _Tables(self._search_from, most)
        self.set_weights(np.zeros((floor.size, 4), np.uint8))

    def set_weights(self, weights: Array) -> None:
        """Costs that are known already follow as they are renewed."""
        self._weights = weights
        self._to.outdate()
        self._from.outdate()
        self._weights_back = np.ascontiguousarray(weights[self._floor.neighbours, _BACK])

    def renew(self) -> None:
        """Work out a few of the costs again that the edge weights have outdated."""
        self._to.renew()
        self._from.renew()

    def measure(self, stops: Sequence[int]) -> float:
        """A task's length. The ways to its first stop are found too, while there is room."""
        if len(self._to) < self._to.most:
            self._to[stops[0]]
        return sum(float(self._from[start][end]) for start, end in pairwise(stops))

    def between(self, cells: Array, headings: Array, goals: Array) -> Array:
        """[robot, goal]. If the goals are too many to keep their tables, headings are left out."""
        if len(self._to) == self._to.most:
            return np.stack([self._from[cell][goals] for cell in cells.tolist()]).astype(np.float32)
        distinct, columns = np.unique(goals, return_inverse=True)
        states = cells * self._layers + headings % self._layers
        costs = np.stack([self._to[goal][states] for goal in distinct.tolist()], axis=1)
        return costs.astype(np.float32)[:, columns]

    def _search_to(self, goal: int) -> Array:
        return self._search(self._weights, goal)

    def _search_from(self, start: int) -> Array:
        """A search back from the start, with each move's weight put on the move that undoes it."""
        costs = self._search(self._weights_back, start)
        return np.minimum.reduce([costs[layer :: self._layers] for layer in range(self._layers)])

    def _search(self, weights: Array, goal: int) -> Array:
        floor, ends = self._floor, any_heading(self._layers)
        return route_costs(floor.neighbours, floor.passable, weights, goal, ends, -1, 0)[0]
