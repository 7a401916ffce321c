import numpy as np
import pytest

from benchmarks.common.instances import batch
from warehouse.inputs.config import load_settings
from warehouse.mapf.runs import batch_run
from warehouse.planning.excitation import CEILING, empty_sets, factor, visit
from warehouse.planning.potentials import dynamic_potential, phi, static_potential
from warehouse.planning.rerapf import PaperPlanner
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Floor

TRAP = Floor.from_rows(
    [
        ".............",
        ".............",
        "....@@@@.....",
        ".......@.....",
        ".......@.....",
        ".......@.....",
        "....@@@@.....",
        ".............",
        ".............",
    ]
)
START, GOAL = TRAP.index((1, 4)), TRAP.index((11, 4))


def test_plain_apf_stays_in_a_u_shaped_trap():
    """Eq. 13 on the paper's potentials, with neither excitation nor relaxation."""
    field, cell, path = PaperPlanner(TRAP, 1, Settings()).field, START, []
    for _ in range(100):
        choices = [cell, *(n for n in TRAP.neighbours[cell] if n >= 0 and TRAP.passable[n])]
        cell = min(choices, key=lambda s: static_potential(field, TRAP.passable, s, GOAL))
        path.append(TRAP.cell(cell))
    assert set(path[10:]) == {(6, 4)}


@pytest.mark.parametrize("motion", ["grid", "turns"])
@pytest.mark.parametrize("prior_map", [True, False])
@pytest.mark.parametrize("kind", ["paper", "default"])
def test_both_planners_leave_the_trap(kind, prior_map, motion):
    settings = load_settings(overrides={"planner.kind": kind, "planner.prior_map": prior_map})
    run = batch_run(batch(TRAP, [TRAP.index((6, 4))], [GOAL], True), settings, motion)
    run.run(500)
    assert run.done == 1


def test_a_potential_is_a_weighted_sum_of_powers_of_norms():
    terms = np.array([[2.0, 1.0, 1.0, 2.0], [1.0, 2.0, 0.0, -1.0], [3.0, np.inf, 0.0, 1.0]])
    assert phi(terms, 3, -4) == pytest.approx(2 * (7 + 1) ** 2 + 1 / 5 + 3 * 4)


def test_only_obstacles_and_robots_in_the_sensing_set_repel():
    """With P(s) of three cells to each side, Q(s) has two."""
    floor = Floor.from_rows(["." * 9] * 4 + ["......@@."] + ["." * 9] * 4)
    field, middle = PaperPlanner(floor, 1, Settings()).field, floor.index((4, 4))
    goal = floor.index((0, 3))
    assert static_potential(field, floor.passable, middle, goal) == pytest.approx(4 + 0.1 / 2**2)
    assert dynamic_potential(field, ~floor.passable, middle, middle) == pytest.approx(0.001 / 2**2)


def test_a_cell_is_excited_under_the_robot_and_relaxes_beside_it():
    explored = empty_sets(TRAP, 1, gamma=3.0, alpha=0.25, window=TRAP.size)
    for _ in range(3):  # The first step only adds the cell to the explored set.
        visit(explored, TRAP.neighbours, 0, START)
    assert factor(explored, 0, START) == 9
    visit(explored, TRAP.neighbours, 0, START + 1)
    assert factor(explored, 0, START) == 0.75 * 9 + 0.25
    visit(explored, TRAP.neighbours, 0, START + 2)
    assert factor(explored, 0, START) == 0.75 * 9 + 0.25


def test_excitation_stays_finite_and_ends_with_the_task():
    planner = PaperPlanner(TRAP, 1, Settings())
    planner.set_goal(0, GOAL)
    for _ in range(1000):
        visit(planner.explored, TRAP.neighbours, 0, START)
    assert factor(planner.explored, 0, START) == CEILING
    planner.set_goal(0, GOAL + 1)
    assert factor(planner.explored, 0, START) == 1
