import numpy as np

from warehouse.site.grid.dead_ends import beside_bridges, trace_dead_ends
from warehouse.site.grid.floor import Floor

ROOMS = Floor.from_rows(["..@@..@.", "........", ".@@@.@@."])


def drawing(marked):
    return Floor(marked.reshape(ROOMS.free.shape)).rows()


def test_a_corridor_between_rooms_is_a_bridge_but_no_dead_end():
    bridges = beside_bridges(ROOMS.neighbours, ROOMS.passable)
    assert drawing(bridges) == ["@@@@@@@.", "........", ".@@@.@@."]
    ends, _ = trace_dead_ends(ROOMS.neighbours, ROOMS.passable)
    assert drawing(ends >= 0) == ["@@@@@@@.", "@@@@@@..", ".@@@.@@."]


def test_the_branches_of_one_dead_end_share_a_label():
    ends, _ = trace_dead_ends(ROOMS.neighbours, ROOMS.passable)
    assert sorted(np.unique(ends[ends >= 0], return_counts=True)[1]) == [1, 1, 4]
