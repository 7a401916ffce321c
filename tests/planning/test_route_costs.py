import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

from benchmarks.common.instances import cluttered
from warehouse.mapf.astar import astar, search_on
from warehouse.planning.route_costs import NO_ROUTE, STEP, route_costs
from warehouse.site.grid.distances import distances_from


@given(st.integers(0, 10**6), st.sampled_from([1, 4]))
def test_route_costs_agree_with_dijkstra_under_weights_and_turns(seed, layers):
    floor, random = cluttered(6, 0.25, seed), np.random.default_rng(seed)
    weights = random.integers(0, 256, (floor.size, 4)).astype(np.uint8)
    free, edges = np.flatnonzero(floor.passable), np.zeros((floor.size * layers,) * 2)
    for cell in free:
        for way, near in enumerate(floor.neighbours[cell]):
            state = cell * layers + way % layers
            if near in free:
                edges[state, near * layers + way % layers] = STEP + int(weights[cell, way])
            if layers == 4:
                edges[state, [cell * 4 + (way + 1) % 4, cell * 4 + (way + 3) % 4]] = STEP
    goal = int(random.choice(free))
    ends = random.integers(0, 2 * STEP + 1, layers).astype(np.int32)
    best = (dijkstra(edges.T, indices=goal * layers + np.arange(layers)) + ends[:, None]).min(0)
    costs, _ = route_costs(floor.neighbours, floor.passable, weights, goal, ends, -1, 0)
    assert costs.tolist() == np.minimum(best, NO_ROUTE).tolist()


@given(st.integers(0, 10**6))
def test_astar_finds_the_shortest_distance(seed):
    floor = cluttered(10, 0.3, seed)
    search, free = search_on(floor), np.flatnonzero(floor.passable).tolist()
    distances = distances_from(floor.neighbours, floor.passable, free[0])
    assert [astar(search, free[0], cell) for cell in free] == distances[free].tolist()
