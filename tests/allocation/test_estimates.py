import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

from benchmarks.allocation.peers import random_instance
from warehouse.allocation.detours import Detours
from warehouse.allocation.estimates import Estimates
from warehouse.settings.allocation import AllocationSettings
from warehouse.site.grid.distances import distances_from
from warehouse.site.grid.floor import Floor

DEFAULT, PAPER = AllocationSettings(), AllocationSettings(kind="paper")
both = pytest.mark.parametrize("settings", [DEFAULT, PAPER], ids=["default", "paper"])
BEND = Floor.from_rows(["...@.", "@@.@.", "...@."])
HALL = Floor.from_rows(["." * 20] * 20)
FENCED = Floor.from_rows(["." * 10 + "@" + "." * 9] * 17 + ["." * 20] * 3)


def drive(estimates, real, seed, legs):
    random, free = np.random.default_rng(seed), np.flatnonzero(real.passable)
    for start, end in random.choice(free, (legs, 2)).tolist():
        estimates.learn(start, end, distances_from(real.neighbours, real.passable, start)[end])


def error(estimates, real):
    probe = random_instance(real, 30, 30, 99)
    return np.abs(estimates.matrix(probe.starts, probe.tasks) - probe.legs[30:]).mean()


def test_first_estimates_are_the_maps_or_manhattan_distances():
    assert Estimates(BEND, DEFAULT).matrix([0], [10, 0, 4, 5]).tolist() == [[6, 0, np.inf, np.inf]]
    assert Estimates(BEND, PAPER).matrix([0], [10, 0, 4, 5]).tolist() == [[2, 0, np.inf, np.inf]]


def test_the_papers_rule_moves_the_driven_pair_and_no_other():
    estimates = Estimates(BEND, PAPER)
    for expected in (4, 5, 5.5):
        estimates.learn(0, 10, 6)
        assert estimates.matrix([0, 10, 0], [10, 11, 0]).tolist() == [
            [expected, 3, 0],
            [0, 1, 2],
            [expected, 3, 0],
        ]


@both
def test_estimates_approach_the_driven_distance(settings):
    estimates = Estimates(HALL, settings)
    for _ in range(12):
        estimates.learn(8, 12, 38)
    assert estimates.length([8, 12]) == pytest.approx(38, abs=0.05)


def test_a_fence_is_learned_for_pairs_never_driven_and_unlearned_when_it_is_gone():
    estimates = Estimates(HALL, DEFAULT)
    before = error(estimates, FENCED)
    drive(estimates, FENCED, 0, 300)
    assert error(estimates, FENCED) < 0.4 * before
    wrong = error(estimates, HALL)
    drive(estimates, HALL, 1, 1300)
    assert error(estimates, HALL) < 0.1 * wrong


def test_giving_way_to_other_robots_teaches_nothing_about_other_pairs():
    estimates = Estimates(HALL, DEFAULT)
    for row in range(20):
        estimates.learn(20 * row, 20 * row + 19, 21)
    assert estimates.length([1, 18]) == 17


@both
@pytest.mark.parametrize(
    "report",
    [(0, 0, 5), (0, 4, 5), (0, 5, 5), (-1, 2, 5), (0, 99, 5), (0, 2, -1), (0, 2, math.nan)],
)
def test_an_impossible_report_is_ignored(settings, report):
    estimates = Estimates(BEND, settings)
    estimates.learn(*report)
    assert estimates.export() == Estimates(BEND, settings).export()


@both
@given(st.lists(st.tuples(st.integers(0, 14), st.integers(0, 14), st.floats(0, 1e9)), max_size=20))
def test_no_report_changes_what_can_be_reached(settings, reports):
    estimates, cells = Estimates(BEND, settings), np.flatnonzero(BEND.passable).tolist()
    reachable = np.isfinite(estimates.matrix(cells, cells))
    for report in reports:
        estimates.learn(*report)
    matrix = estimates.matrix(cells, cells)
    assert (np.isfinite(matrix) == reachable).all() and (matrix >= 0).all()
    lengths = [[estimates.length([start, end]) for end in cells] for start in cells]
    assert np.allclose(matrix, lengths)


@given(st.integers(0, 10**6))
def test_costs_with_penalties_agree_with_dijkstra(seed):
    random = np.random.default_rng(seed)
    floor = Floor(random.random((5, 6)) < 0.85)
    detours, cells = Detours(floor, 0.5), np.flatnonzero(floor.passable)
    detours.penalties[:] = random.integers(0, 9, 30) * (random.random(30) < 0.4)
    edges = np.zeros((30, 30))
    for cell in cells:
        near = [other for other in floor.neighbours[cell] if other >= 0 and floor.passable[other]]
        edges[cell, near] = 1 + detours.penalties[cell]
    expected = np.maximum(dijkstra(edges) - detours.penalties[:, None], 0)[np.ix_(cells, cells)]
    assert (detours.table(cells, cells) == expected).all()


def test_a_rate_of_zero_turns_learning_off():
    estimates = Estimates(HALL, AllocationSettings(learning_rate=0))
    drive(estimates, FENCED, 0, 50)
    assert error(estimates, HALL) == 0


def test_a_snapshot_stays_as_it_was():
    estimates = Estimates(HALL, DEFAULT)
    snapshot = estimates.snapshot()
    drive(estimates, FENCED, 0, 50)
    assert error(snapshot, HALL) == 0 < error(estimates, HALL)


@both
def test_an_export_restores_every_estimate(settings):
    estimates, restored, cells = Estimates(HALL, settings), Estimates(HALL, settings), range(400)
    drive(estimates, FENCED, 0, 100)
    restored.restore(estimates.export())
    assert (restored.matrix(cells, cells) == estimates.matrix(cells, cells)).all()


def test_an_export_stops_growing():
    estimates = Estimates(HALL, PAPER)
    for pair in range(25_000):
        estimates.learn(*divmod(pair, 400), 7)
    assert len(estimates.export()) < 125_000


def test_a_damaged_newer_or_foreign_export_is_refused():
    estimates = Estimates(HALL, DEFAULT)
    estimates.learn(300, 310, 40)
    data = estimates.export()
    for bad in (b"", data[:-1], data.replace(b" 1\n", b" 2\n"), data[:-4] + b"\xff" * 4):
        with pytest.raises(ValueError, match="learned distances"):
            Estimates(HALL, DEFAULT).restore(bad)
    with pytest.raises(ValueError, match="do not fit the map"):
        Estimates(BEND, DEFAULT).restore(data)


def test_a_cell_beyond_the_floor_is_an_error():
    with pytest.raises(IndexError):
        Estimates(BEND, DEFAULT).matrix([15], [0])
