import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from benchmarks.common.instances import cluttered
from warehouse.site.grid.distances import distances_from
from warehouse.traffic.recovery.pebble_motion import PebbleGraph


def reachable(adjacent, start, others):
    """Every node that the robot can get to, by trying all single moves of all robots."""
    seen = {(start, frozenset(others))}
    todo = list(seen)
    while todo:
        own, rest = todo.pop()
        for source in (own, *rest):
            for to in set(adjacent[source].tolist()) - rest - {own, -1}:
                state = (to, rest) if source == own else (own, rest - {source} | {to})
                if state not in seen:
                    seen.add(state)
                    todo.append(state)
    return {own for own, _ in seen}


@settings(max_examples=300)
@given(st.integers(0, 10**6))
def test_a_joint_plan_is_found_exactly_when_some_order_of_moves_exists(seed):
    floor, random = cluttered(4, 0.33, seed), np.random.default_rng(seed)
    cells = np.flatnonzero(floor.passable)
    assume(3 <= len(cells) <= 12)
    numbers = np.full(floor.size + 1, -1, np.int32)
    numbers[cells] = range(len(cells))
    adjacent = numbers[floor.neighbours[cells]]
    robots = random.permutation(len(cells))[: random.integers(2, len(cells))].tolist()
    target = int(random.choice([node for node in range(len(cells)) if node != robots[0]]))
    builder = distances_from(adjacent, np.ones(len(cells), bool), target).tolist()
    moves = PebbleGraph(adjacent, np.isin(range(len(cells)), robots)).plan_moves(
        robots[0], target, builder
    )
    assert (moves is not None) == (target in reachable(adjacent, robots[0], robots[1:]))
    for source, to in moves or ():
        assert to in adjacent[source] and to not in robots
        robots[robots.index(source)] = to
    assert moves is None or robots[0] == target
