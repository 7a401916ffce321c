import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from warehouse.planning.route_costs import STEP, any_heading, route_costs
from warehouse.planning.route_tables import RouteTables, TableGoal
from warehouse.site.grid.floor import Floor

LANE = Floor.from_rows(["." * 300 + "@."])
ROBOTS, WEIGHTS = np.arange(3), np.zeros((LANE.size, 4), np.uint8)
CELLS = st.lists(st.integers(0, 299), min_size=3, max_size=3)


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 5), CELLS, st.booleans()), max_size=40))
def test_costs_are_exact_round_each_robot_however_tables_are_shared_and_reused(changes):
    tables, goals = RouteTables(LANE.passable, 3, 1, 0, search, 30), {}
    for robot, place, cells, forget in changes:
        if forget:
            tables.forget()
        goals[robot] = 50 * place
        tables.assign(robot, TableGoal(goals[robot]))
        tables.cover(ROBOTS, np.array(cells), LANE.passable[None], WEIGHTS)
        for user, goal in goals.items():
            near = np.arange(max(cells[user] - 20, 0), min(cells[user] + 20, 300))
            assert (tables.tables[tables.table_of[user], near] == STEP * abs(near - goal)).all()


def search(passable, weights, aim, start, margin):
    return route_costs(LANE.neighbours, passable, weights, aim.goal, any_heading(1), start, margin)


def test_a_table_grows_until_it_shows_that_there_is_no_route():
    tables = RouteTables(LANE.passable, 3, 1, 1, search, 30)
    tables.assign(0, TableGoal(0))
    tables.cover(ROBOTS, np.array([1, 2, 3]), LANE.passable[None], WEIGHTS)
    assert tables.tables[tables.table_of[0], 299] < STEP * 100
    tables.cover(ROBOTS, np.array([301, 2, 3]), LANE.passable[None], WEIGHTS)
    assert tables.tables[tables.table_of[0], tables.rows[301]] == tables.no_route


def test_blocked_cells_take_no_room_and_no_table_is_begun_beyond_the_budget_while_one_is_spare():
    drivable = np.arange(LANE.size) < 10
    tables = RouteTables(drivable, 3, 1, 0, search, 30)
    for goal in range(10):
        tables.assign(0, TableGoal(goal))
        assert tables.table_of[0] == 0
    assert tables.tables.shape[1] == 11
