import numpy as np
import pytest

from warehouse.planning.motion_primitives import STAY, STILL, primitives_for
from warehouse.planning.planner import Rankings
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Floor
from warehouse.traffic.pibt.arbiter import Arbiter

SETTINGS = Settings()
PRIMITIVES = primitives_for(SETTINGS.planner, "turns")


def decide(arbiter, floor, cells, headings, potentials):
    """The cell to which each robot goes."""
    count = len(cells)
    rankings = Rankings(
        cells=np.array(cells, np.int32),
        headings=np.array(headings, np.int8),
        potentials=potentials,
        turns=np.zeros(count, np.int8),
        goals=np.zeros(count, np.int32),
        remaining=np.ones(count),
        stalled=np.zeros(count, np.int32),
    )
    everyone = np.ones(count, bool)
    moves, turns = arbiter.decide(rankings, floor.passable, everyone, ~everyone)
    ends = [c if m == STILL else int(floor.neighbours[c, m]) for c, m in zip(cells, moves)]
    return ends, np.where(moves == STILL, (rankings.headings + turns) % 4, moves)


def has_ring(cells, ends):
    moves = {cell: end for cell, end in zip(cells, ends) if cell != end}
    while heads := [cell for cell, end in moves.items() if end not in moves]:
        for cell in heads:
            del moves[cell]
    return bool(moves)


@pytest.mark.parametrize("rings", [True, False])
def test_four_robots_that_each_want_the_next_cell_go_round_only_if_rings_are_possible(rings):
    floor, cells, headings = Floor(np.ones((4, 4), bool)), [5, 6, 10, 9], [0, 1, 2, 3]
    potentials = np.array([(PRIMITIVES.moves[h, :, 0] != h) * 5.0 for h in headings])
    potentials[:, STAY] = 10.0
    arbiter = Arbiter(floor, 4, PRIMITIVES, SETTINGS, 0, rings)
    ends, _ = decide(arbiter, floor, cells, headings, potentials)
    assert (ends == [6, 10, 9, 5]) == rings


@pytest.mark.parametrize("rings", [True, False])
def test_a_dense_crowd_with_any_rankings_never_shares_a_cell_and_rings_only_if_it_may(rings):
    floor, chance = Floor(np.ones((4, 4), bool)), np.random.default_rng(0)
    cells, headings = chance.permutation(16)[:14].tolist(), chance.integers(4, size=14)
    arbiter, seen, moved = Arbiter(floor, 14, PRIMITIVES, SETTINGS, 0, rings), 0, 0
    for _ in range(1000):
        potentials = chance.random((14, len(PRIMITIVES.turn))) * 10
        ends, headings = decide(arbiter, floor, cells, headings, potentials)
        assert len(set(ends)) == 14
        seen, moved, cells = seen + has_ring(cells, ends), moved + (ends != cells), ends
    assert moved > 100
    assert bool(seen) == rings
