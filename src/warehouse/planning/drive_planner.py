"""The default planner of a physical robot: RERAPF over the time that driving takes."""

import math

import numpy as np

from warehouse.compiled import Array, lean_kernel
from warehouse.planning.drive_costs import (
    BARRED,
    LAYERS,
    DriveCosts,
    costs_to,
    drive_costs,
    move,
)
from warehouse.planning.excitation import Explored, factor, visit
from warehouse.planning.motion_primitives import STILL, primitives_for
from warehouse.planning.planner import Rankings
from warehouse.planning.route_costs import STEP
from warehouse.planning.route_planner import HASTE, MOVE, Routes, TablePlanner
from warehouse.planning.route_tables import TableGoal
from warehouse.settings.tree import Settings
from warehouse.site.roadmap.manoeuvres import turning_time
from warehouse.site.site import Site

_MARGIN = 12
"""Less than in lock-step, since every change of the closures makes the table void."""


@lean_kernel
def _cost(routes: Routes, cell: int, layer: int) -> float:
    """In cells. A robot with no goal, or no way to it, has none."""
    table = routes.table_of[0]
    if table < 0 or routes.cut_off[0]:
        return 0.0
    return routes.tables[table, routes.rows[cell] + layer] / STEP


@lean_kernel
def _first_move(costs: DriveCosts, start: tuple, way: int) -> tuple[float, int]:
    """`start` has the cell, the layer, and if the robot stands, the cost of facing each way."""
    cell, layer, facing = start
    if len(facing):
        return costs.moves[cell, way] + facing[way], way
    step, layer = move(costs, cell, layer, way)
    return float(step), layer


@lean_kernel
def _best_move(routes: Routes, costs: DriveCosts, start: tuple, goal: int) -> tuple[float, int]:
    """The cost that remains, and the way in which to leave the cell for that; -1 with none."""
    cell, least, best = start[0], math.inf, -1
    if cell == goal or routes.table_of[0] < 0 or routes.cut_off[0]:
        return 0.0, best
    for way in range(4):
        near = costs.neighbours[cell, way]
        if near >= 0 and (routes.known[0, near] or near == goal):
            step, layer = _first_move(costs, start, way)
            total = (step + routes.weights[cell, way]) / STEP + _cost(routes, near, layer)
            if total < least:
                least, best = total, way
    return least, best


@lean_kernel
def _descend(routes: Routes, costs: DriveCosts, start: tuple, goal: int, cells: Array) -> int:
    """Fill `cells` with those of the quickest way. Return how many it has."""
    cell, layer, facing = start
    for count in range(len(cells)):
        here = cell, layer, facing
        _, way = _best_move(routes, costs, here, goal)
        if way < 0:
            return count
        _, layer = _first_move(costs, here, way)
        cell, facing = np.int64(costs.neighbours[cell, way]), facing[:0]
        cells[count] = cell
    return len(cells)


@lean_kernel
def _potential(
    routes: Routes, costs: DriveCosts, explored: Explored, start: tuple, aim: tuple, moves: Array
) -> float:
    """The excited cost where a sequence ends, plus what its moves take beyond a step each."""
    (cell, layer, _), (goal, remaining) = start, aim
    total, left, ahead, moved = 0.0, remaining, 0, False
    for way in moves:
        if way != STILL:
            near = costs.neighbours[cell, way]
            if near < 0 or not routes.known[0, near] or costs.moves[cell, way] >= BARRED:
                return np.inf
            if moved:
                step, layer = _first_move(costs, (cell, layer, start[2][:0]), way)
            else:
                step, layer = _first_move(costs, start, way)
            pay = (step + routes.weights[cell, way]) / STEP - 1
            total += MOVE + (pay if remaining and not ahead else HASTE * max(pay, 0.0))
            cell, left, moved = near, _cost(routes, near, layer), True
        if ahead or cell == goal:
            ahead += 1  # From the goal on, each step to spare counts as progress.
            total -= HASTE * (ahead - 1)
        else:
            total += HASTE * (max(left, remaining - len(moves)) - remaining)
    if ahead:
        return total + 1 - ahead - HASTE * min(remaining, len(moves)) * ahead
    return total + left * factor(explored, 0, cell)


@lean_kernel
def _rank(
    routes: Routes,
    costs: DriveCosts,
    explored: Explored,
    start: tuple,
    moves: Array,
    rankings: Rankings,
) -> None:
    goal = rankings.goals[0]
    rankings.remaining[0] = _best_move(routes, costs, start, goal)[0]
    for sequence in range(len(moves)):
        aim = goal, rankings.remaining[0]
        rankings.potentials[0, sequence] = _potential(
            routes, costs, explored, start, aim, moves[sequence]
        )


class DrivePlanner(TablePlanner):
    """Ranks one physical robot's moves by the seconds that its way will take."""

    def __init__(self, site: Site, settings: Settings) -> None:
        self._base, self._costs = settings.base, drive_costs(site, settings.base)
        primitives = primitives_for(settings.planner, "arcs")
        super().__init__(site.floor, 1, settings.planner, primitives, LAYERS, self._search, _MARGIN)
        self._bend = 0
        self._yaw: float | None = None

    def set_arrival(self, bend: int, yaw: float | None) -> None:
        """Say before each ranking how the robot comes to its route's end.

        `bend` is of the last but one cell, as `LAYERS` has it. `yaw` is None while it drives.
        """
        self._bend, self._yaw = bend, yaw

    def _search(
        self, passable: Array, weights: Array, aim: TableGoal, start: int, margin: int
    ) -> tuple[Array, int]:
        return costs_to(self._costs, passable, weights, aim.goal, start, margin)

    def _facing(self) -> Array:
        if self._yaw is None:
            return np.empty(0)
        angles = (
            abs(math.remainder(self.floor.yaw(way) - self._yaw, math.tau)) for way in range(4)
        )
        unit = self.floor.cell_size / self._base.max_speed / STEP
        return np.array([turning_time(self._base, angle) / unit for angle in angles])

    def way(self, cell: int, heading: int, most: int) -> list[int]:
        """The next cells of the quickest way to the goal, from the cell that was ranked last."""
        cells, start = np.empty(most, np.int64), (cell, 4 * self._bend + heading, self._facing())
        return cells[: _descend(self._routes, self._costs, start, self.goals[0], cells)].tolist()

    def _fill(self, rankings: Rankings, occupied: Array, steps: bool) -> None:
        self._refresh(np.arange(1), rankings.cells)
        routes, cell, heading = self._routes, int(rankings.cells[0]), int(rankings.headings[0])
        table = routes.table_of[0]
        self.cut_off[0] = table >= 0 and routes.tables[table, routes.rows[cell]] == routes.no_route
        if steps and table >= 0 and not self.cut_off[0]:
            visit(self.explored, routes.neighbours, 0, cell)
        start = cell, 4 * self._bend + heading, self._facing()
        _rank(routes, self._costs, self.explored, start, self.primitives.moves[heading], rankings)
