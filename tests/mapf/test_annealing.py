from itertools import combinations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from warehouse.mapf import annealing
from warehouse.mapf.deadline import Deadline
from warehouse.planning.motion_primitives import build_primitives
from warehouse.site.grid.floor import Floor
from warehouse.traffic.pibt.priority_inheritance import empty_table

HALL = Floor.from_rows(["." * 60] * 50)
FOUR_STEPS = build_primitives("turns", 4)


@given(st.integers(0, 10**6), st.integers(1, 300))
def test_no_two_cores_have_robots_that_could_reach_one_cell(seed, robots):
    random, table = np.random.default_rng(seed), empty_table(HALL.size, robots, FOUR_STEPS, True)
    cells = random.choice(HALL.size, robots, replace=False)
    strips = annealing.Annealer(HALL, table, random, cores=3).strips(cells)
    places = [np.column_stack(np.divmod(cells[strip], HALL.width)) for strip in strips]
    assert len(places) == 3
    for one, other in combinations(places, 2):
        assert (np.abs(one[:, None] - other).sum(axis=2) > 2 * 4).all()


class Rounds(Deadline):
    """Each round of the annealing takes a hundredth of the step."""

    done = 0

    @property
    def used(self):
        return self.done / 100


def test_in_a_large_fleet_short_rounds_still_give_every_robot_a_last_cold_try(monkeypatch):
    robots, deadline, last_heat, sizes = 2500, Rounds(1.0), {}, []

    def improve(table, temperatures, movers, roots):
        last_heat.update(dict.fromkeys(roots.tolist(), temperatures[-1]))
        sizes.append(len(temperatures) * len(roots))
        deadline.done += 1

    monkeypatch.setattr(annealing, "improve", improve)
    table = empty_table(HALL.size, robots, FOUR_STEPS, True)
    annealer = annealing.Annealer(HALL, table, np.random.default_rng(0), cores=1)
    annealer.run(np.arange(robots), 0.3, deadline)
    assert last_heat == dict.fromkeys(range(robots), 0.0)
    assert max(sizes) <= 1000 and 0.8 <= deadline.used <= 0.85
