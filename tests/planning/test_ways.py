import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.instances import cluttered
from warehouse.floor.grid import Floor
from warehouse.planning import ways
from warehouse.planning.ways import Ways

HALL = Floor.from_rows(["...@.", "...@."])
EAST, WEST = 0, 2


def between(costs, cell, headings, goals):
    return costs.between(np.full(len(headings), cell), np.array(headings), np.array(goals))


def test_turns_count_and_a_cell_with_no_way_is_infinitely_far():
    costs = between(Ways(HALL, turns=True), 0, [EAST, WEST], [2, 7, 4])
    assert costs.tolist() == [[2, 4, np.inf], [4, 5, np.inf]]


@given(st.integers(0, 10**6), st.booleans())
def test_a_leg_costs_the_same_from_either_end(seed, turns):
    floor, random = cluttered(6, 0.2, seed), np.random.default_rng(seed)
    costs = Ways(floor, turns)
    costs.set_tolls(random.integers(0, 50, (floor.size, 4)).astype(np.uint8))
    start, end = random.choice(np.flatnonzero(floor.passable), 2).tolist()
    assert costs.measure((start, end)) == between(costs, start, range(4), [end]).min()


def test_known_costs_follow_new_tolls_when_they_are_renewed():
    costs = Ways(HALL, turns=False)
    assert costs.measure((0, 2)) == 2
    costs.set_tolls(np.full((HALL.size, 4), 5, np.uint8))
    costs.renew()
    assert costs.measure((0, 2)) == 3


def test_with_too_many_goals_to_keep_it_searches_from_the_robots(monkeypatch):
    monkeypatch.setattr(ways, "_BYTES", 0)
    costs = Ways(HALL, turns=True)
    assert costs.measure((0, 1, 7)) == pytest.approx(4)
    assert between(costs, 0, [WEST], [2, 7]).tolist() == [[2, 4]]


def test_each_cost_is_renewed_once_for_new_tolls(monkeypatch):
    costs, searches = Ways(HALL, turns=False), []
    for start in (0, 1, 2, 5, 6, 7):
        costs.measure((start, 0))
    search = ways.route_costs
    monkeypatch.setattr(ways, "route_costs", lambda *args: searches.append(1) or search(*args))
    costs.renew()
    assert not searches
    costs.set_tolls(np.full((HALL.size, 4), 5, np.uint8))
    for _ in range(5):
        costs.renew()
    assert len(searches) == 2 * 6
    assert costs.measure((7, 0)) == 4.5
