"""The default planner: RERAPF over the route cost, for sequences of actions."""

from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, lean_kernel
from warehouse.floor.grid import Floor
from warehouse.planning.excitation import Explored, empty_sets, factor, visit
from warehouse.planning.planner import Planner, Wishes
from warehouse.planning.route_costs import STEP, route_costs
from warehouse.planning.route_tables import RouteTables, Search
from warehouse.planning.sequences import STILL, Catalogue, catalogue_for
from warehouse.settings.planner import PlannerSettings

_WINDOW = 16
MOVE = 0.2
"""What a move costs beyond its time, so that a robot would rather wait than go to and fro."""
HASTE = 0.1
"""The weight of the potentials on the way, so that progress is made early in a sequence."""


class Routes(NamedTuple):
    """What the ranking needs of the map and the tables."""

    neighbours: Array
    known: Array
    tolls: Array
    tables: Array
    table_of: Array
    layers: int
    no_route: int
    cut_off: Array


@lean_kernel
def _cost(routes: Routes, table: int, cell: int, heading: int, free_turns: int) -> float:
    """The route cost in cells, from the best heading within so many quarter turns."""
    if table < 0:
        return 0.0
    if routes.layers == 1:
        return routes.tables[table, cell] / STEP
    best = routes.tables[table, cell * 4 + heading]
    for turn in range(1, 4):
        if free_turns >= 2 - turn % 2:
            best = min(best, routes.tables[table, cell * 4 + (heading + turn) % 4])
    return best / STEP


@lean_kernel
def _potential(
    routes: Routes, explored: Explored, wishes: Wishes, robot: int, table: int, moves: Array
) -> float:
    """The excited route cost where a sequence ends, plus what it pays on the way."""
    cell, heading, goal = wishes.cells[robot], wishes.headings[robot], wishes.goals[robot]
    passable = routes.known[robot % len(routes.known)]
    total, still, ahead = 0.0, 0, 0
    for step in range(len(moves)):
        still += 1
        if moves[step] != STILL:
            heading, still = moves[step], 0
            total += MOVE + (routes.tolls[cell, heading] / STEP if ahead == 0 else 0.0)
            cell = routes.neighbours[cell, heading]
            if cell < 0 or not passable[cell]:
                return np.inf
        if ahead > 0 or cell == goal:
            ahead += 1  # From the goal on, each step to spare counts as progress.
            total -= HASTE * (ahead - 1)
        else:
            total += HASTE * (_cost(routes, table, cell, heading, still) - wishes.remaining[robot])
    if ahead > 0:
        return total + 1 - ahead - HASTE * wishes.remaining[robot] * min(ahead, len(moves))
    return total + _cost(routes, table, cell, heading, still) * factor(explored, robot, cell)


@lean_kernel
def _rank(
    routes: Routes, explored: Explored, catalogue: Catalogue, wishes: Wishes, steps: bool
) -> None:
    for robot in range(len(wishes.cells)):
        cell, heading, table = wishes.cells[robot], wishes.headings[robot], routes.table_of[robot]
        cost = routes.tables[table, cell * routes.layers]
        routes.cut_off[robot] = table >= 0 and cost == routes.no_route
        if routes.cut_off[robot]:
            table = -1  # It waits like an idle robot until a way opens.
        if steps and table >= 0:
            visit(explored, routes.neighbours, robot, cell)
        here = wishes.remaining[robot] = _cost(routes, table, cell, heading, 0)
        right = _cost(routes, table, cell, (heading + 1) % 4, 0)
        left = _cost(routes, table, cell, (heading + 3) % 4, 0)
        if min(right, left) < here:
            wishes.turns[robot] = 1 if right <= left else -1
        for sequence in range(len(catalogue.turn)):
            moves = catalogue.moves[heading, sequence]
            wishes.potentials[robot, sequence] = _potential(
                routes, explored, wishes, robot, table, moves
            )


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
    ) -> None:
        explored = empty_sets(floor, robots, settings.gamma, settings.alpha, _WINDOW)
        super().__init__(floor, catalogue, explored, settings.prior_map)
        self._tables = tables = RouteTables(floor, robots, layers, settings.cache_megabytes, search)
        self._routes = Routes(
            neighbours=floor.neighbours,
            known=self.known,
            tolls=np.zeros((floor.size, 4), np.uint8),
            tables=tables.tables,
            table_of=tables.table_of,
            layers=layers,
            no_route=tables.no_route,
            cut_off=self.cut_off,
        )
        self._stale: set[int] = set()

    def set_tolls(self, tolls: Array) -> None:
        self._routes.tolls[:] = tolls
        self._tables.forget()
        for robot in range(len(self.goals)):
            self.replan(robot)

    def replan(self, robot: int) -> None:
        super().replan(robot)
        self._stale.add(robot)

    def _refresh(self, robots: Array, cells: Array) -> None:
        for robot in sorted(self._stale):
            if len(self.known) == len(self.goals):
                self._tables.forget()  # Each robot has a map of its own.
            if (goal := int(self.goals[robot])) < 0:
                self._tables.release(robot)
            else:
                self._tables.assign(robot, goal)
        self._stale.clear()
        self._tables.cover(robots, cells, self.known, self._routes.tolls)

    def first_potential(self, robot: int, cell: int) -> float:
        self._refresh(np.array([robot]), np.array([cell]))
        layers = self._tables.layers
        cost = self._tables.tables[self._tables.table_of[robot], cell * layers :][:layers].min()
        return np.inf if cost == self._tables.no_route else float(cost) / STEP


class RoutePlanner(TablePlanner):
    """For robots in lock-step, whose every action takes one step."""

    def __init__(self, floor: Floor, robots: int, settings: PlannerSettings, motion: str) -> None:
        catalogue = catalogue_for(settings, motion)
        layers = 4 if catalogue.turns else 1

        def search(
            passable: Array, tolls: Array, goal: int, start: int, margin: int
        ) -> tuple[Array, int]:
            return route_costs(floor.neighbours, passable, tolls, goal, layers, start, margin)

        super().__init__(floor, robots, settings, catalogue, layers, search)

    def _fill(self, wishes: Wishes, occupied: Array, steps: bool) -> None:
        self._refresh(np.arange(len(wishes.cells)), wishes.cells)
        _rank(self._routes, self.explored, self.catalogue, wishes, steps)
