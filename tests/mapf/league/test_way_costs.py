import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.common.instances import cluttered
from warehouse.mapf.league import way_costs
from warehouse.mapf.league.way_costs import WayCosts
from warehouse.site.grid.floor import Floor

HALL = Floor.from_rows(["...@.", "...@."])
EAST, WEST = 0, 2


def between(costs, cell, headings, goals):
    return costs.between(np.full(len(headings), cell), np.array(headings), np.array(goals))


def test_turns_count_and_a_cell_with_no_way_is_infinitely_far():
    costs = between(WayCosts(HALL, turns=True), 0, [EAST, WEST], [2, 7, 4])
    assert costs.tolist() == [[2, 4, np.inf], [4, 5, np.inf]]


@given(st.integers(0, 10**6), st.booleans())
def test_a_leg_costs_the_same_from_either_end(seed, turns):
    floor, random = cluttered(6, 0.2, seed), np.random.default_rng(seed)
    costs = WayCosts(floor, turns)
    costs.set_weights(random.integers(0, 50, (floor.size, 4)).astype(np.uint8))
    start, end = random.choice(np.flatnonzero(floor.passable), 2).tolist()
    assert costs.measure((start, end)) == between(costs, start, range(4), [end]).min()


def test_known_costs_follow_new_weights_when_they_are_renewed():
    costs = WayCosts(HALL, turns=False)
    assert costs.measure((0, 2)) == 2
    costs.set_weights(np.full((HALL.size, 4), 5, np.uint8))
    costs.renew()
    assert costs.measure((0, 2)) == 3


def test_with_too_many_goals_to_keep_it_searches_from_the_robots(monkeypatch):
    monkeypatch.setattr(way_costs, "_BYTES", 0)
    costs = WayCosts(HALL, turns=True)
    assert costs.measure((0, 1, 7)) == pytest.approx(4)
    assert between(costs, 0, [WEST], [2, 7]).tolist() == [[2, 4]]


def test_each_cost_is_renewed_once_for_new_weights(monkeypatch):
    costs, searches = WayCosts(HALL, turns=False), []
    for start in (0, 1, 2, 5, 6, 7):
        costs.measure((start, 0))
    search = way_costs.route_costs
    monkeypatch.setattr(way_costs, "route_costs", lambda *args: searches.append(1) or search(*args))
    costs.renew()
    assert not searches
    costs.set_weights(np.full((HALL.size, 4), 5, np.uint8))
    for _ in range(5):
        costs.renew()
    assert len(searches) == 2 * 6
    assert costs.measure((7, 0)) == 4.5
