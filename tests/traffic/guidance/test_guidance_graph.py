import numpy as np

from warehouse.site.grid.floor import Floor
from warehouse.traffic.guidance.guidance_graph import GuidanceGraph

ROOM, AISLE = "." * 20, "...." + "@" * 12 + "...."
TWO_AISLES = Floor.from_rows([ROOM, AISLE, AISLE, ROOM])


def test_two_busy_aisles_become_one_way_lanes_in_opposite_directions():
    weights = GuidanceGraph(TWO_AISLES, 15, False, 1.0).weights.astype(int).reshape(4, 20, 4)
    east_over_west = (weights[[0, 3], 5:15, 0] - weights[[0, 3], 5:15, 2]).sum(axis=1)
    assert east_over_west.prod() < 0 and np.abs(east_over_west).min() > 50


def test_a_lone_robot_pays_no_weights():
    assert not GuidanceGraph(TWO_AISLES, 1, False, 1.0).weights.any()


def test_a_lane_turns_round_when_the_flow_is_seen_to_go_the_other_way():
    guidance_graph, aisle = GuidanceGraph(TWO_AISLES, 15, False, 1.0), np.arange(5, 15, 2)
    dear = 2 * int(guidance_graph.weights[9, 2] > guidance_graph.weights[9, 0])
    for step in range(400):
        guidance_graph.observe(aisle + step % 2, np.full(5, dear))
        guidance_graph.revise()
    assert guidance_graph.weights[9, 2 - dear] > guidance_graph.weights[9, dear] + 20


def test_the_first_lanes_alternate_from_aisle_to_aisle_however_deep_the_shelves():
    for depth in 1, 2, 3:
        floor = Floor.from_rows([ROOM, *[".@@@" * 5] * depth] * 4)
        weights = (
            GuidanceGraph(floor, 20, False, 1.0, endless=True)
            .weights.astype(int)
            .reshape(-1, 20, 4)
        )
        aisles = weights[:: depth + 1, 2:15]
        eastward = aisles[..., 0].sum(axis=1) < aisles[..., 2].sum(axis=1)
        assert eastward.tolist() == [False, True, False, True]


def test_in_a_thin_stream_crossing_a_flow_costs_more_than_following_it():
    floor = Floor.from_rows([ROOM] * 5)
    guidance_graph, row = GuidanceGraph(floor, 5, False, 1.0, endless=True), np.arange(40, 58, 2)
    for step in range(600):
        guidance_graph.observe(row + step % 2, np.zeros(9, int))
        guidance_graph.revise()
    east, south = 0, 1
    assert (guidance_graph.weights[48, east], guidance_graph.weights[29, south]) == (1, 6)
