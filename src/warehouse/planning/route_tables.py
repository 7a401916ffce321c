"""Each robot's route costs: worked out only as far as needed, shared, and cached."""

from collections import OrderedDict
from collections.abc import Callable

import numpy as np

from warehouse.compiled import Array, kernel
from warehouse.floor.grid import Floor
from warehouse.planning.route_costs import NO_ROUTE, STEP

Search = Callable[[Array, Array, int, int, int], tuple[Array, int]]
"""`route_costs`, given only the passable cells, tolls, goal, start and margin."""

_MARGIN = 30 * STEP
"""A table is exact for at least this much beyond the cost of each robot that uses it."""


@kernel
def _store(costs: Array, reach: int, table: Array, no_route: int) -> None:
    flat = min(reach, no_route - 1)
    unreached = no_route if reach == NO_ROUTE else flat
    for state in range(len(costs)):
        table[state] = unreached if costs[state] == NO_ROUTE else min(costs[state], flat)


class RouteTables:
    """Robots with one goal and one map share a table. Tables that nobody uses are kept, most
    recent first, while they fit the memory budget."""

    def __init__(
        self, floor: Floor, robots: int, layers: int, megabytes: int, search: Search
    ) -> None:
        self._search, self.layers = search, layers
        states, budget = floor.size * layers, megabytes * 2**20
        # Half the memory, at the price of a flat potential beyond 6,500 steps from the goal.
        kind = np.uint32 if robots * states * 4 <= budget else np.uint16
        self.no_route = min(np.iinfo(kind).max, NO_ROUTE)
        affordable = budget // (states * np.dtype(kind).itemsize)
        count = max(robots + 1, min(affordable, floor.size, 4 * robots))
        self.tables = np.zeros((count, states), kind)
        self.table_of = np.full(robots, -1, np.int32)
        self._reach = np.zeros(count, np.int64)
        """[table]: the cost up to which it is exact. It is flat from there on."""
        self._users = [0] * count
        self._spare = OrderedDict.fromkeys(range(count))
        self._by_goal: dict[int, int] = {}
        self._goal_of = [-1] * count

    def release(self, robot: int) -> None:
        table, self.table_of[robot] = int(self.table_of[robot]), -1
        if table >= 0:
            self._users[table] -= 1
            if not self._users[table]:
                self._spare[table] = None

    def forget(self) -> None:
        """Share no existing table from now on: the map or the tolls have changed."""
        self._by_goal.clear()

    def assign(self, robot: int, goal: int) -> None:
        self.release(robot)
        table = self._by_goal.get(goal)
        if table is None:
            table = next(iter(self._spare))
            if self._by_goal.get(self._goal_of[table]) == table:
                del self._by_goal[self._goal_of[table]]
            self._by_goal[goal], self._goal_of[table], self._reach[table] = table, goal, 0
        self._spare.pop(table, None)
        self._users[table] += 1
        self.table_of[robot] = table

    def cover(self, robots: Array, cells: Array, known: Array, tolls: Array) -> None:
        """Make these robots' tables exact round their cells. `known` has each robot's map."""
        tables, states = self.table_of[robots], cells * self.layers
        short = self._falls_short(tables, states) & (tables >= 0)
        for robot, table, state in zip(robots[short], tables[short], states[short]):
            if self._falls_short(table, state):  # Unless another robot has just extended it.
                costs, reach = self._search(
                    known[robot % len(known)],
                    tolls,
                    self._goal_of[table],
                    int(state),
                    2 * _MARGIN + int(self._reach[table]) // 2,
                )
                _store(costs, reach, self.tables[table], self.no_route)
                self._reach[table] = NO_ROUTE if reach >= self.no_route else reach

    def _falls_short(self, tables: Array, states: Array) -> Array:
        reach = self._reach[tables]
        return (reach < NO_ROUTE) & (self.tables[tables, states] > reach - _MARGIN)
