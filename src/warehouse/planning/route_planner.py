"""The default planner: RERAPF over the route cost, for sequences of actions."""

from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array
from warehouse.planning.excitation import empty_sets
from warehouse.planning.motion_primitives import MotionPrimitives
from warehouse.planning.planner import Planner
from warehouse.planning.route_costs import STEP
from warehouse.planning.route_tables import RouteTables, Search, TableGoal
from warehouse.settings.planner import PlannerSettings
from warehouse.site.grid.floor import NOWHERE, Floor

_WINDOW = 16
_SHORT_LEGS = 10_000
"""Free cells. On a larger floor, looking past a goal saves too little of a leg for its searches."""
MOVE = 0.2
"""What a move costs beyond its time, so that a robot would rather wait than go to and fro."""
HASTE = 0.1
"""The weight of the potentials on the way, so that progress is made early in a sequence."""


class Routes(NamedTuple):
    """Holds the map, the edge weights and the route costs as arrays for the compiled ranking."""

    neighbours: Array
    known: Array
    weights: Array
    old_weights: Array
    behind: Array
    """[robot]: its tables were worked out with `old_weights`."""
    tables: Array
    rows: Array
    table_of: Array
    onward_of: Array
    """[robot]: the table of the stop after its goal, or -1."""
    layers: int
    no_route: int
    cut_off: Array


class TablePlanner(Planner):
    """Ranks moves by the cost of the best route to the goal, and keeps those costs up to date.

    Subclasses say what a move costs.
    """

    def __init__(
        self,
        floor: Floor,
        robots: int,
        settings: PlannerSettings,
        primitives: MotionPrimitives,
        layers: int,
        search: Search,
        margin: int,
    ) -> None:
        """A robot may be set back by `margin` steps before its table must be extended."""
        explored = empty_sets(floor, robots, settings.gamma, settings.alpha, _WINDOW)
        super().__init__(floor, primitives, explored, settings.prior_map)
        drivable, megabytes = self.known[0], settings.cache_megabytes
        room = 2 * robots * drivable.sum() * layers * 4 <= megabytes * 2**20
        self._looks_ahead = room and drivable.sum() <= _SHORT_LEGS
        """Whether each robot has a second table, for the stop after its goal."""
        users = robots * (1 + self._looks_ahead)
        self._tables = tables = RouteTables(drivable, users, layers, megabytes, search, margin)
        self.behind = np.zeros(robots, bool)
        """The robots that still plan with the edge weights before the last."""
        self._routes = Routes(
            neighbours=floor.neighbours,
            known=self.known,
            weights=np.zeros((floor.size, 4), np.uint8),
            old_weights=np.zeros((floor.size, 4), np.uint8),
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

    def set_weights(self, weights: Array) -> None:
        """A robot takes them at its next goal, or at a call of `revise`."""
        self._routes.old_weights[:], self._routes.weights[:] = self._routes.weights, weights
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
            self._tables.assign(robot, TableGoal(int(self.goals[robot]), then))
            if self._looks_ahead:
                self._tables.assign(len(self.goals) + robot, TableGoal(then))
        self._stale.clear()
        if self._looks_ahead:
            cells = np.concatenate((cells, self.goals[robots]))
            robots = np.concatenate((robots, len(self.goals) + robots))
        self._tables.cover(robots, cells, self.known, self._routes.weights)

    def first_potential(self, robot: int, cell: int) -> float:
        self._refresh(np.array([robot]), np.array([cell]))
        tables = self._tables
        cost = tables.tables[tables.table_of[robot], tables.rows[cell] :][: tables.layers].min()
        return np.inf if cost == tables.no_route else float(cost) / STEP
