import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.site.grid.areas import label_areas
from warehouse.site.grid.floor import Floor
from warehouse.site.maps.reduction import reduce_to_cells


def room(walls, start, end):
    """By brute force: from a level or upright segment to the nearest blocked pixel or edge."""
    rows, cols = np.nonzero(~np.pad(walls.free, 1))
    (x0, x1), (y0, y1) = np.sort(np.transpose([walls.to_grid(*start), walls.to_grid(*end)]))
    if not walls.contains((np.floor(x0), np.floor(y0))):
        return 0
    dx = np.maximum(np.maximum(cols - 1 - x1, x0 - cols), 0)
    dy = np.maximum(np.maximum(rows - 1 - y1, y0 - rows), 0)
    return np.hypot(dx, dy).min() * walls.cell_size


@given(st.integers(0, 10**6), st.sampled_from([0.0504, 0.1, 0.3]), st.floats(0.05, 0.4))
def test_cells_and_the_drives_between_them_keep_the_clearance(seed, pixel, reach):
    """And a cell with room is given up only for an obstacle on the way to a neighbour."""
    random = np.random.default_rng(seed)
    walls = Floor(random.random((25, 30)) > pixel / 10, pixel, (1.0, -2.0, random.uniform(-3, 3)))
    floor = reduce_to_cells(walls, 0.8, reach)
    for row, col in np.ndindex(floor.free.shape):
        here = floor.centre((col, row))
        near = [(col + 1, row), (col - 1, row), (col, row + 1), (col, row - 1)]
        if floor.free[row, col]:
            ends = [here, *(floor.centre(cell) for cell in near if floor.is_free(cell))]
            assert min(room(walls, here, end) for end in ends) > reach - 1e-5
        elif room(walls, here, here) > reach:
            ends = [floor.centre(cell) for cell in near]
            assert any(
                room(walls, here, end) < reach <= room(walls, end, end) + 1e-5 for end in ends
            )


@pytest.mark.parametrize("top", range(20, 36))
def test_a_door_that_just_fits_stays_open_wherever_it_is(top):
    free = np.ones((64, 96), bool)
    free[:, 30:66] = False
    free[top : top + 14, 30:66] = True
    floor = reduce_to_cells(Floor(free, 0.05), 0.8, 0.35)
    assert label_areas(floor.free).max() == 1
    assert floor.free[:, 3].any()


def test_a_thin_wall_between_two_centres_parts_them():
    free = np.ones((2, 8), bool)
    free[:, 4] = False
    assert label_areas(reduce_to_cells(Floor(free, 0.4), 0.8, 0.01).free).max() == 2
