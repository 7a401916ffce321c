"""The default planner for robots in lock-step: RERAPF over the route cost, counted in steps."""

import numpy as np

from warehouse.compiled import Array, lean_kernel
from warehouse.planning.excitation import Explored, factor, visit
from warehouse.planning.motion_primitives import STILL, MotionPrimitives, primitives_for
from warehouse.planning.planner import Planner, Rankings
from warehouse.planning.rerapf import PaperPlanner
from warehouse.planning.route_costs import STEP, any_heading, route_costs
from warehouse.planning.route_planner import HASTE, MOVE, Routes, TablePlanner
from warehouse.planning.route_tables import TableGoal
from warehouse.settings.planner import PlannerSettings
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import NOWHERE, Floor

_MARGIN = 30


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
    routes: Routes, explored: Explored, rankings: Rankings, robot: int, layers: int, moves: Array
) -> None:
    """For each sequence, the excited route cost where it ends, plus what it pays on the way.

    Beyond a goal that has a stop after it, the cost is what is left to that one, less the least
    that is left at the goal. A call for each sequence would take four times as long.
    """
    rows, neighbours = routes.rows, routes.neighbours
    passable = routes.known[robot % len(routes.known)]
    weights = routes.old_weights if routes.behind[robot] else routes.weights
    goes_on = layers > 0 and routes.onward_of[robot] >= 0
    to_goal, onward = routes.tables[routes.table_of[robot]], routes.tables[routes.onward_of[robot]]
    start = rankings.cells[robot], rankings.headings[robot], rankings.goals[robot]
    remaining, potentials = rankings.remaining[robot], rankings.potentials[robot]
    for sequence in range(len(moves)):
        cell, heading, goal = start
        costs, total, still, ahead, left, beyond = to_goal, 0.0, 0, 0, 0.0, 0.0
        for step in range(moves.shape[1]):
            still += 1
            if moves[sequence, step] != STILL:
                heading, still = moves[sequence, step], 0
                total += MOVE + (weights[cell, heading] / STEP if ahead == 0 else 0.0)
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
    routes: Routes,
    explored: Explored,
    primitives: MotionPrimitives,
    rankings: Rankings,
    steps: bool,
) -> None:
    for robot in range(len(rankings.cells)):
        cell, heading, table = (
            rankings.cells[robot],
            rankings.headings[robot],
            routes.table_of[robot],
        )
        costs, row = routes.tables[table], routes.rows[cell]
        routes.cut_off[robot] = table >= 0 and costs[row] == routes.no_route
        # One that is cut off waits like an idle robot until a way opens.
        layers = 0 if table < 0 or routes.cut_off[robot] else routes.layers
        if steps and layers:
            visit(explored, routes.neighbours, robot, cell)
        here = rankings.remaining[robot] = _cost(costs, row, layers, heading, 0)
        right = _cost(costs, row, layers, (heading + 1) % 4, 0)
        left = _cost(costs, row, layers, (heading + 3) % 4, 0)
        if min(right, left) < here:
            rankings.turns[robot] = 1 if right <= left else -1
        _potentials(routes, explored, rankings, robot, layers, primitives.moves[heading])


class RoutePlanner(TablePlanner):
    """Ranks moves by route costs for robots in lock-step, whose every action takes one step."""

    def __init__(self, floor: Floor, robots: int, settings: PlannerSettings, motion: str) -> None:
        primitives = primitives_for(settings, motion)
        layers = 4 if primitives.turns else 1
        super().__init__(floor, robots, settings, primitives, layers, self._search, _MARGIN)

    def _search(
        self, passable: Array, weights: Array, aim: TableGoal, start: int, margin: int
    ) -> tuple[Array, int]:
        neighbours, layers = self.floor.neighbours, self._routes.layers
        ends = any_heading(layers)
        if aim.then != NOWHERE and layers > 1:
            at = aim.goal * layers
            onward, _ = route_costs(neighbours, passable, weights, aim.then, ends, at, 2 * STEP)
            ends = onward[at : at + layers] - onward[at : at + layers].min()
        return route_costs(neighbours, passable, weights, aim.goal, ends, start, margin)

    def _fill(self, rankings: Rankings, occupied: Array, steps: bool) -> None:
        self._refresh(np.arange(len(rankings.cells)), rankings.cells)
        _rank(self._routes, self.explored, self.primitives, rankings, steps)


def make_planner(floor: Floor, robots: int, settings: Settings, motion: str) -> Planner:
    if settings.planner.kind == "paper":
        return PaperPlanner(floor, robots, settings)
    return RoutePlanner(floor, robots, settings.planner, motion)
