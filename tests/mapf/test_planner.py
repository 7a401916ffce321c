import numpy as np
import pytest

from warehouse.mapf.planner import RoutePlanner
from warehouse.settings.planner import PlannerSettings
from warehouse.site.grid.floor import Floor

HALL = Floor.from_rows(["." * 20] * 20)
EAST, SOUTH = 0, 1


def best_moves(planner, cell, heading):
    rankings = planner.rank(
        np.array([cell], np.int32), np.array([heading], np.int8), np.zeros(0, bool)
    )
    return planner.primitives.moves[heading, rankings.potentials[0].argmin()].tolist()


def test_a_robot_plans_on_through_a_stop_that_has_another_after_it():
    planner = RoutePlanner(HALL, 1, PlannerSettings(), "turns")
    planner.set_goal(0, 2, then=9)
    assert best_moves(planner, 0, EAST) == [EAST] * 4


@pytest.mark.parametrize(("then", "cost"), [((9, 15), 19), ((15, 9), 20)])
def test_it_counts_the_turn_that_it_will_need_at_the_stop(then, cost):
    planner = RoutePlanner(HALL, 1, PlannerSettings(), "turns")
    planner.set_goal(0, HALL.index((9, 9)), HALL.index(then))
    rankings = planner.rank(np.zeros(1, np.int32), np.array([EAST], np.int8), np.zeros(0, bool))
    assert rankings.remaining[0] == cost


def test_a_robot_keeps_the_weights_that_it_set_out_with_until_it_is_told_to_revise():
    planner = RoutePlanner(HALL, 1, PlannerSettings(), "grid")
    planner.set_goal(0, 10)
    assert best_moves(planner, 0, EAST) == [EAST, EAST]
    weights = np.zeros((HALL.size, 4), np.uint8)
    weights[:10, EAST] = 100
    planner.set_weights(weights)
    assert best_moves(planner, 0, EAST) == [EAST, EAST] and planner.behind[0]
    planner.revise(0)
    assert best_moves(planner, 0, EAST) == [SOUTH, EAST] and not planner.behind[0]
