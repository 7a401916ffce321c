import numpy as np

from warehouse.floor.grid import Floor
from warehouse.traffic.tolls import Lanes

ROOM, AISLE = "." * 20, "...." + "@" * 12 + "...."
TWO_AISLES = Floor.from_rows([ROOM, AISLE, AISLE, ROOM])


def test_two_busy_aisles_become_one_way_lanes_in_opposite_directions():
    tolls = Lanes(TWO_AISLES, 15, False, 1.0).tolls.astype(int).reshape(4, 20, 4)
    east_over_west = (tolls[[0, 3], 5:15, 0] - tolls[[0, 3], 5:15, 2]).sum(axis=1)
    assert east_over_west.prod() < 0 and np.abs(east_over_west).min() > 50


def test_a_lone_robot_pays_no_tolls():
    assert not Lanes(TWO_AISLES, 1, False, 1.0).tolls.any()


def test_a_lane_turns_round_when_the_flow_is_seen_to_go_the_other_way():
    lanes, aisle = Lanes(TWO_AISLES, 15, False, 1.0), np.arange(5, 15, 2)
    dear = 2 * int(lanes.tolls[9, 2] > lanes.tolls[9, 0])
    for step in range(400):
        lanes.observe(aisle + step % 2, np.full(5, dear))
        lanes.revise()
    assert lanes.tolls[9, 2 - dear] > lanes.tolls[9, dear] + 20


def test_the_first_lanes_alternate_from_aisle_to_aisle_however_deep_the_shelves():
    for depth in 1, 2, 3:
        floor = Floor.from_rows([ROOM, *[".@@@" * 5] * depth] * 4)
        tolls = Lanes(floor, 20, False, 1.0, endless=True).tolls.astype(int).reshape(-1, 20, 4)
        aisles = tolls[:: depth + 1, 2:15]
        eastward = aisles[..., 0].sum(axis=1) < aisles[..., 2].sum(axis=1)
        assert eastward.tolist() == [False, True, False, True]


def test_in_a_thin_stream_crossing_a_flow_costs_more_than_following_it():
    floor = Floor.from_rows([ROOM] * 5)
    lanes, row = Lanes(floor, 5, False, 1.0, endless=True), np.arange(40, 58, 2)
    for step in range(600):
        lanes.observe(row + step % 2, np.zeros(9, int))
        lanes.revise()
    east, south = 0, 1
    assert (lanes.tolls[48, east], lanes.tolls[29, south]) == (1, 6)
