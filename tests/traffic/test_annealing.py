from itertools import combinations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from warehouse.floor.grid import Floor
from warehouse.planning.sequences import build_catalogue
from warehouse.traffic import annealing
from warehouse.traffic.inheritance import empty_board

HALL = Floor.from_rows(["." * 60] * 50)
FOUR_STEPS = build_catalogue("turns", 4)


@given(st.integers(0, 10**6), st.integers(1, 300))
def test_no_two_cores_have_robots_that_could_reach_one_cell(seed, robots):
    random, board = np.random.default_rng(seed), empty_board(HALL.size, robots, FOUR_STEPS, True)
    cells = random.choice(HALL.size, robots, replace=False)
    strips = annealing.Annealer(HALL, board, random, cores=3).strips(cells)
    places = [np.column_stack(np.divmod(cells[strip], HALL.width)) for strip in strips]
    assert len(places) == 3
    for one, other in combinations(places, 2):
        assert (np.abs(one[:, None] - other).sum(axis=2) > 2 * 4).all()
