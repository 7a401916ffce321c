"""RERAPF against A*, each as one compiled loop over the same starts and goals."""

import time
from collections.abc import Callable

import numba
import numpy as np

from warehouse.compiled import Array
from warehouse.mapf.astar import AStarWorkspace, astar, search_on
from warehouse.mapf.movers import move_in_turn
from warehouse.planning.excitation import Explored
from warehouse.planning.motion_primitives import STILL
from warehouse.planning.planner import Rankings
from warehouse.planning.potentials import Potentials
from warehouse.planning.rerapf import PaperPlanner
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import NOWHERE, Floor
from warehouse.traffic.pibt.arbiter import StepActions

METHODS = "RERAPF", "A*, once", "A*, at each step"
_MOST_STEPS = 5000


@numba.njit
def _rerapf(
    field: Potentials, explored: Explored, neighbours: Array, known: Array, rankings: Rankings
) -> bool:
    """A robot leaves the floor at its goal, as A* takes no notice of robots at all."""
    cells, goals = rankings.cells, rankings.goals
    occupied, reserved = np.zeros(len(neighbours), np.bool_), np.zeros(len(neighbours), np.bool_)
    actions = StepActions(np.zeros(len(cells), np.int8), np.zeros(len(cells), np.int8))
    occupied[cells], intents = True, np.zeros(0, np.int8)
    for _ in range(_MOST_STEPS):
        actions.moves[:] = STILL
        move_in_turn(
            field, explored, neighbours, known, occupied, reserved, rankings, intents, actions
        )
        for robot in range(len(cells)):
            if actions.moves[robot] != STILL:
                cells[robot] = neighbours[cells[robot], actions.moves[robot]]
            if cells[robot] == goals[robot]:
                goals[robot], occupied[cells[robot]] = NOWHERE, False
        if goals.max() == NOWHERE:
            return True
    return False


@numba.njit
def _astar(search: AStarWorkspace, starts: Array, goals: Array, again: bool) -> bool:
    for robot in range(len(starts)):
        cell, left = np.int64(starts[robot]), astar(search, starts[robot], goals[robot])
        while again and left > 1:
            cell = search.following[cell]
            left = astar(search, cell, goals[robot])
    return left >= 0


def _timed(work: Callable[..., bool], *arguments: object) -> float:
    start = time.perf_counter()
    if not work(*arguments):
        raise AssertionError("a robot did not reach its goal")
    return time.perf_counter() - start


def seconds(floor: Floor, robots: int, seed: int) -> list[float]:
    """For each of METHODS, the time to bring so many robots to a random goal each."""
    random, free = np.random.default_rng(seed), np.flatnonzero(floor.passable).astype(np.int32)
    starts, goals = random.permutation(free)[:robots], random.permutation(free)[:robots]
    planner, search = PaperPlanner(floor, robots, Settings()), search_on(floor)
    for memory in (*planner.explored[1:4], search.stamps, search.costs, search.following):
        memory.fill(0)  # So that neither pays for the first touch of its pages.
    planner.goals[:] = goals
    rankings = planner.blank_rankings(starts.copy(), np.zeros(robots, np.int8))
    return [
        _timed(_rerapf, planner.field, planner.explored, floor.neighbours, planner.known, rankings),
        _timed(_astar, search, starts, goals, False),
        _timed(_astar, search, starts, goals, True),
    ]
