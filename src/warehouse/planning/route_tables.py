"""Each robot's route costs: worked out only as far as needed, shared, and cached."""

from collections import OrderedDict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, kernel
from warehouse.planning.route_costs import NO_ROUTE, STEP
from warehouse.site.grid.floor import NOWHERE


class TableGoal(NamedTuple):
    """Identifies a table of route costs by its goal, and by the goal after that."""

    goal: int
    then: int = NOWHERE
    """The stop after it, which decides the heading in which it is best to arrive."""


Search = Callable[[Array, Array, TableGoal, int, int], tuple[Array, int]]
"""`route_costs`, given only the passable cells, edge weights, aim, start and margin."""

_SPARES = 4
"""Tables for each user, at most."""


@kernel
def _store(costs: Array, reach: int, cells: Array, table: Array, no_route: int) -> None:
    layers, flat = len(table) // (len(cells) + 1), min(reach, no_route - 1)
    unreached = no_route if reach == NO_ROUTE else flat
    for row, cell in enumerate(cells):
        for layer in range(layers):
            cost = costs[cell * layers + layer]
            table[row * layers + layer] = unreached if cost == NO_ROUTE else min(cost, flat)
    table[-layers:] = unreached


class RouteTables:
    """Works out route costs only as far as they are needed, and caches them.

    Robots with one goal and one map share a table. Tables that nobody uses are kept, most recent
    first, while they fit the memory budget.
    """

    def __init__(
        self, drivable: Array, users: int, layers: int, megabytes: int, search: Search, margin: int
    ) -> None:
        """A table has a row for each `drivable` cell, and one for all the others.

        It is exact for at least `margin` steps beyond the cost of each robot that uses it.
        """
        self._search, self.layers, self._margin = search, layers, margin * STEP
        self._cells = np.flatnonzero(drivable)
        rows = np.where(drivable, np.cumsum(drivable) - 1, len(self._cells))
        self.rows = (rows * layers).astype(np.int32)
        """[cell]: where its layers begin in a table."""
        states, budget = (len(self._cells) + 1) * layers, megabytes * 2**20
        # Half the memory, at the price of a flat potential beyond 6,500 steps from the goal.
        kind = np.uint32 if users * states * 4 <= budget else np.uint16
        self.no_route = min(np.iinfo(kind).max, NO_ROUTE)
        affordable = budget // (states * np.dtype(kind).itemsize)
        count = max(users + 1, min(affordable, len(drivable), _SPARES * users))
        self.tables = np.zeros((count, states), kind)
        self.table_of = np.full(users, -1, np.int32)
        self._reach = np.zeros(count, np.int64)
        """[table]: the cost up to which it is exact. It is flat from there on."""
        self._users = [0] * count
        self._spare: OrderedDict[int, None] = OrderedDict()
        self._aims: list[TableGoal] = []
        """Of the tables that have been used so far. The others take no memory yet."""
        self._affordable = min(affordable, count)
        self._by_aim: dict[TableGoal, int] = {}

    def _release(self, user: int) -> None:
        table, self.table_of[user] = int(self.table_of[user]), -1
        if table >= 0:
            self._users[table] -= 1
            if not self._users[table]:
                self._spare[table] = None

    def forget(self) -> None:
        """Share no existing table from now on: the map or the edge weights have changed."""
        self._by_aim.clear()

    def assign(self, user: int, aim: TableGoal) -> None:
        """With no goal, the user has no table."""
        self._release(user)
        if aim.goal == NOWHERE:
            return
        table = self._by_aim.get(aim)
        if table is None:
            table = self._by_aim[aim] = self._vacant(aim)
        self._spare.pop(table, None)
        self._users[table] += 1
        self.table_of[user] = table

    def _vacant(self, aim: TableGoal) -> int:
        if not self._spare or len(self._aims) < self._affordable:
            self._aims.append(aim)
            return len(self._aims) - 1
        table = next(iter(self._spare))
        if self._by_aim.get(self._aims[table]) == table:
            del self._by_aim[self._aims[table]]
        self._aims[table], self._reach[table] = aim, 0
        return table

    def cover(self, users: Array, cells: Array, known: Array, weights: Array) -> None:
        """Make these users' tables exact round their cells. `known` has each user's map."""
        tables = self.table_of[users]
        short = self._falls_short(tables, cells) & (tables >= 0)
        for user, table, cell in zip(users[short], tables[short], cells[short]):
            if self._falls_short(table, cell):  # Unless another user has just extended it.
                costs, reach = self._search(
                    known[user % len(known)],
                    weights,
                    self._aims[table],
                    int(cell) * self.layers,
                    4 * self._margin // 3 + int(self._reach[table]) // 2,
                )
                _store(costs, reach, self._cells, self.tables[table], self.no_route)
                self._reach[table] = NO_ROUTE if reach >= self.no_route else reach

    def _falls_short(self, tables: Array, cells: Array) -> Array:
        reach = self._reach[tables]
        return (reach < NO_ROUTE) & (self.tables[tables, self.rows[cells]] > reach - self._margin)
