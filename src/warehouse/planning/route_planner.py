"""The default planner: RERAPF over the route cost, for sequences of actions."""

from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, lean_kernel
from warehouse.floor.grid import NOWHERE, Floor
from warehouse.planning.excitation import Explored, empty_sets, factor, visit
from warehouse.planning.planner import Planner, Wishes
from warehouse.planning.route_costs import STEP, any_heading, route_costs
from warehouse.planning.route_tables import Aim, RouteTables, Search
from warehouse.planning.sequences import STILL, Catalogue, catalogue_for
from warehouse.settings.planner import PlannerSettings

_WINDOW = 16
_MARGIN = 30
_SHORT_LEGS = 10_000
"""Free cells. On a larger floor, looking past a goal saves too little of a leg for its searches."""
MOVE = 0.2
"""What a move costs beyond its time, so that a robot would rather wait than go to and fro."""
HASTE = 0.1
"""The weight of the potentials on the way, so that progress is made early in a sequence."""


class Routes(NamedTuple):
    """What the ranking needs of the map and the tables."""

    neighbours: Array
    known: Array
    tolls: Array
    old_tolls: Array
    behind: Array
    """[robot]: its tables were worked out with `old_tolls`."""
    tables: Array
    rows: Array
    table_of: Array
    onward_of: Array
    """[robot]: the table of the stop after its goal, or -1."""
    layers: int
    no_route: int
    cut_off: Array


@lean_kernel
def _cost(costs: Array, row: int, layers: int, heading: int, free_turns: int) -> float:
    """The route cost in cells, from the best heading within so many quarter turns.

    A robot with no route has no layers.
    """
    if layers <= 1:
        return costs[row] / STEP if layers else 0.0
    best = costs[row + heading]
    if free_turns >= 1:
        best = min(best, costs[row + (heading + 1) % 4], costs[row + (heading + 3) % 4])
    if free_turns >= 2:
        best = min(best, costs[row + (heading + 2) % 4])
    return best / STEP


@lean_kernel
def _potentials(
    routes: Routes, explored: Explored, wishes: Wishes, robot: int, layers: int, moves: Array
) -> None:
    """For each sequence, the excited route cost where it ends, plus what it pays on the way.

    Beyond a goal that has a stop after it, the cost is what is left to that one, less the least
    that is left at the goal. A call for each sequence would take four times as long.
    """
    rows, neighbours = routes.rows, routes.neighbours
    passable = routes.known[robot % len(routes.known)]
    tolls = routes.old_tolls if routes.behind[robot] else routes.tolls
    goes_on = layers > 0 and routes.onward_of[robot] >= 0
    to_goal, onward = routes.tables[routes.table_of[robot]], routes.tables[routes.onward_of[robot]]
    start = wishes.cells[robot], wishes.headings[robot], wishes.goals[robot]
    remaining, potentials = wishes.remaining[robot], wishes.potentials[robot]
    for sequence in range(len(moves)):
        cell, heading, goal = start
        costs, total, still, ahead, left, beyond = to_goal, 0.0, 0, 0, 0.0, 0.0
        for step in range(moves.shape[1]):
            still += 1
            if moves[sequence, step] != STILL:
                heading, still = moves[sequence, step], 0
                total += MOVE + (tolls[cell, heading] / STEP if ahead == 0 else 0.0)
                cell = neighbours[cell, heading]
                if cell < 0 or not passable[cell]:
                    total = np.inf
                    break
            if cell == goal and goes_on:
                costs, beyond, goal = onward, _cost(onward, rows[cell], layers, heading, 2), NOWHERE
            if ahead > 0 or cell == goal:
                ahead += 1  # From the goal on, each step to spare counts as progress.
                total -= HASTE * (ahead - 1)
            else:
                left = _cost(costs, rows[cell], layers, heading, still)
                total += HASTE * (left - beyond - remaining)
        if total == np.inf:
            potentials[sequence] = total
        elif ahead > 0:
            potentials[sequence] = total + 1 - ahead - HASTE * remaining * ahead
        elif goal == NOWHERE:
            potentials[sequence] = total + (left - beyond)
        else:
            potentials[sequence] = total + left * factor(explored, robot, cell)


@lean_kernel
def _rank(
    routes: Routes, explored: Explored, catalogue: Catalogue, wishes: Wishes, steps: bool
) -> None:
    for robot in range(len(wishes.cells)):
        cell, heading, table = wishes.cells[robot], wishes.headings[robot], routes.table_of[robot]
        costs, row = routes.tables[table], routes.rows[cell]
        routes.cut_off[robot] = table >= 0 and costs[row] == routes.no_route
        # One that is cut off waits like an idle robot until a way opens.
        layers = 0 if table < 0 or routes.cut_off[robot] else routes.layers
        if steps and layers:
            visit(explored, routes.neighbours, robot, cell)
        here = wishes.remaining[robot] = _cost(costs, row, layers, heading, 0)
        right = _cost(costs, row, layers, (heading + 1) % 4, 0)
        left = _cost(costs, row, layers, (heading + 3) % 4, 0)
        if min(right, left) < here:
            wishes.turns[robot] = 1 if right <= left else -1
        _potentials(routes, explored, wishes, robot, layers, catalogue.moves[heading])


class TablePlanner(Planner):
    """Keeps each robot's route costs up to date, whatever moves cost."""

    def __init__(
        self,
        floor: Floor,
        robots: int,
        settings: PlannerSettings,
        catalogue: Catalogue,
        layers: int,
        search: Search,
        margin: int,
    ) -> None:
        """A robot may be set back by `margin` steps before its table must be extended."""
        explored = empty_sets(floor, robots, settings.gamma, settings.alpha, _WINDOW)
        super().__init__(floor, catalogue, explored, settings.prior_map)
        drivable, megabytes = self.known[0], settings.cache_megabytes
        room = 2 * robots * drivable.sum() * layers * 4 <= megabytes * 2**20
        self._looks_ahead = room and drivable.sum() <= _SHORT_LEGS
        """Whether each robot has a second table, for the stop after its goal."""
        users = robots * (1 + self._looks_ahead)
        self._tables = tables = RouteTables(drivable, users, layers, megabytes, search, margin)
        self.behind = np.zeros(robots, bool)
        """The robots that still plan with the tolls before the last."""
        self._routes = Routes(
            neighbours=floor.neighbours,
            known=self.known,
            tolls=np.zeros((floor.size, 4), np.uint8),
            old_tolls=np.zeros((floor.size, 4), np.uint8),
            behind=self.behind,
            tables=tables.tables,
            rows=tables.rows,
            table_of=tables.table_of[:robots],
            onward_of=tables.table_of[robots:] if self._looks_ahead else tables.table_of.copy(),
            layers=layers,
            no_route=tables.no_route,
            cut_off=self.cut_off,
        )
        self._stale: set[int] = set()

    def set_tolls(self, tolls: Array) -> None:
        """A robot takes them at its next goal, or at a call of `revise`."""
        self._routes.old_tolls[:], self._routes.tolls[:] = self._routes.tolls, tolls
        self._tables.forget()
        self.behind[:] = self.goals != NOWHERE

    def replan(self, robot: int) -> None:
        super().replan(robot)
        self._stale.add(robot)
        self.behind[robot] = False

    def _refresh(self, robots: Array, cells: Array) -> None:
        for robot in sorted(self._stale):
            if len(self.known) == len(self.goals):
                self._tables.forget()  # Each robot has a map of its own.
            then = int(self._thens[robot]) if self._looks_ahead else NOWHERE
            self._tables.assign(robot, Aim(int(self.goals[robot]), then))
            if self._looks_ahead:
                self._tables.assign(len(self.goals) + robot, Aim(then))
        self._stale.clear()
        if self._looks_ahead:
            cells = np.concatenate((cells, self.goals[robots]))
            robots = np.concatenate((robots, len(self.goals) + robots))
        self._tables.cover(robots, cells, self.known, self._routes.tolls)

    def first_potential(self, robot: int, cell: int) -> float:
        self._refresh(np.array([robot]), np.array([cell]))
        tables = self._tables
        cost = tables.tables[tables.table_of[robot], tables.rows[cell] :][: tables.layers].min()
        return np.inf if cost == tables.no_route else float(cost) / STEP


class RoutePlanner(TablePlanner):
    """For robots in lock-step, whose every action takes one step."""

    def __init__(self, floor: Floor, robots: int, settings: PlannerSettings, motion: str) -> None:
        catalogue = catalogue_for(settings, motion)
        layers = 4 if catalogue.turns else 1
        super().__init__(floor, robots, settings, catalogue, layers, self._search, _MARGIN)

    def _search(
        self, passable: Array, tolls: Array, aim: Aim, start: int, margin: int
    ) -> tuple[Array, int]:
        neighbours, layers = self.floor.neighbours, self._routes.layers
        ends = any_heading(layers)
        if aim.then != NOWHERE and layers > 1:
            at = aim.goal * layers
            onward, _ = route_costs(neighbours, passable, tolls, aim.then, ends, at, 2 * STEP)
            ends = onward[at : at + layers] - onward[at : at + layers].min()
        return route_costs(neighbours, passable, tolls, aim.goal, ends, start, margin)

    def _fill(self, wishes: Wishes, occupied: Array, steps: bool) -> None:
        self._refresh(np.arange(len(wishes.cells)), wishes.cells)
        _rank(self._routes, self.explored, self.catalogue, wishes, steps)
