"""RERAPF as the paper has it (Algorithm 2)."""

import numpy as np

from warehouse.compiled import Array, lean_kernel
from warehouse.planning.excitation import Explored, empty_sets, factor, visit
from warehouse.planning.motion_primitives import STAY, primitives_for
from warehouse.planning.planner import Planner, Rankings
from warehouse.planning.potentials import (
    Potentials,
    build_potentials,
    dynamic_potential,
    phi,
    static_potential,
)
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Floor


@lean_kernel
def _static(
    field: Potentials, explored: Explored, passable: Array, robot: int, cell: int, goal: int
) -> float:
    """U^s(k, s) of eq. 17. The first value is worked out once a task."""
    slot = explored.slots[cell]
    if explored.cells[robot, slot] != cell + 1:
        return static_potential(field, passable, cell, goal)
    if np.isnan(explored.firsts[robot, slot]):
        explored.firsts[robot, slot] = static_potential(field, passable, cell, goal)
    return explored.firsts[robot, slot] * factor(explored, robot, cell)


@lean_kernel
def rank_neighbourhood(
    field: Potentials,
    explored: Explored,
    neighbours: Array,
    passable: Array,
    occupied: Array,
    robot: int,
    here: int,
    goal: int,
    out: Array,
) -> None:
    """Line 19: U(k, s') for staying, then for E, S, W and N. A robot with no goal would stay."""
    for choice in range(5):
        cell = here if choice == STAY else neighbours[here, choice - 1]
        if choice != STAY and (cell < 0 or not passable[cell]):
            out[choice] = np.inf
        elif goal < 0:
            out[choice] = 0.0 if choice == STAY else 1.0
        else:
            static = _static(field, explored, passable, robot, cell, goal)
            out[choice] = static + dynamic_potential(field, occupied, cell, here)  # eq. 16


@lean_kernel
def attraction(field: Potentials, cell: int, goal: int) -> float:
    if goal < 0:
        return 0.0
    width = field.width
    return phi(field.goal, cell % width - goal % width, cell // width - goal // width)


class PaperPlanner(Planner):
    """Ranks moves by RERAPF exactly as the paper has it, in Algorithm 2."""

    def __init__(self, floor: Floor, robots: int, settings: Settings) -> None:
        paper, planner = settings.paper, settings.planner
        explored = empty_sets(floor, robots, paper.gamma, paper.alpha, window=floor.size)
        super().__init__(floor, primitives_for(planner, "grid"), explored, planner.prior_map)
        self.field = build_potentials(paper, planner.sensing_range, floor.free.shape)

    def _fill(self, rankings: Rankings, occupied: Array, steps: bool) -> None:
        neighbours = self.floor.neighbours
        for robot, (here, goal) in enumerate(zip(rankings.cells.tolist(), self.goals.tolist())):
            if steps and goal >= 0:
                visit(self.explored, neighbours, robot, here)
            rank_neighbourhood(
                self.field,
                self.explored,
                neighbours,
                self.known[robot % len(self.known)],
                occupied,
                robot,
                here,
                goal,
                rankings.potentials[robot],
            )
            rankings.remaining[robot] = attraction(self.field, here, goal)

    def first_potential(self, robot: int, cell: int) -> float:
        passable = self.known[robot % len(self.known)]
        return static_potential(self.field, passable, cell, int(self.goals[robot]))
