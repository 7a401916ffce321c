import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from warehouse.site.grid.areas import largest_area
from warehouse.site.grid.floor import Floor
from warehouse.site.grid.spaces import Spaces
from warehouse.traffic.queues.visitor import Visitor
from warehouse.traffic.queues.waiting_spots import WaitingSpots


def test_robots_wait_on_their_own_side_of_a_station_in_a_doorway():
    floor = Floor.from_rows(["....@....", ".........", "....@...."])
    spots = WaitingSpots(floor, Spaces(floor), Spaces(floor).of(13), named=())
    waiting = [Visitor(str(n), 0, 0, 13, True, False, False, False) for n in range(4)]
    assert spots.provide(waiting, None, set(), {13})
    assert all(floor.cell(cell)[0] < 4 for cell in spots.cells)


@given(st.integers(0, 10**6), st.floats(0, 0.35), st.integers(1, 8))
def test_waiting_robots_cut_no_cell_off(seed, clutter, count):
    random = np.random.default_rng(seed)
    floor = Floor(largest_area(random.random((12, 12)) > clutter))
    station, spaces = int(random.choice(np.flatnonzero(floor.passable))), Spaces(floor)
    space = spaces.of(station)
    spots = WaitingSpots(floor, spaces, space, named=())
    waiting = [
        Visitor(str(n), station, 0, station, True, False, False, False) for n in range(count)
    ]
    spots.provide(waiting, None, set(), {station, space.gate})
    left = floor.passable.copy()
    left[spots.cells] = False
    assert left[station] and len(set(spots.cells)) == len(spots.cells)
    assert ndimage.label(left.reshape(floor.free.shape))[1] == 1
    assert not any(spaces.way_out(cell) for cell in spots.cells)
