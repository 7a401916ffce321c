import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.common.instances import cluttered
from warehouse.site.grid.floor import WALL, Floor
from warehouse.site.maps.survey import surveyed


def value(floor, x, y):
    col, row = floor.cell_at(x, y)
    return floor.occupancy[row, col]


@given(st.integers(0, 10**6), st.sampled_from([0.0, 0.3, -2.0, np.pi / 2]))
def test_every_cell_stays_where_it_was_on_a_map_with_no_yaw(seed, yaw):
    walls = Floor(cluttered(5, 0.3, seed).free, 0.8, (2.0, -1.0, yaw))
    image = surveyed(walls)
    assert (image.origin[2], image.cell_size) == (0, 0.025)
    for cell in map(walls.cell, range(walls.size)):
        assert value(image, *walls.centre(cell)) == (0 if walls.is_free(cell) else -1)


def test_only_surfaces_are_walls_and_an_open_edge_is_one():
    image = surveyed(Floor.from_rows(["..@"], 0.8))
    across = [value(image, x, 0.4) for x in (-0.01, 0.01, 1.59, 1.61, 1.64)]
    assert across == [WALL, 0, 0, WALL, -1]


def test_an_upright_slam_map_keeps_its_pixels():
    free, unknown = np.zeros((2, 6, 6), bool)
    free[:, :2], unknown[:, 4:] = True, True
    walls = Floor(free, 0.05, (1.0, 2.0, 0.0), unknown)
    assert surveyed(walls).matches(walls)
    assert (surveyed(walls).occupancy == walls.occupancy).all()


def test_a_huge_map_gets_larger_pixels():
    image = surveyed(Floor(np.ones((200, 500), bool), 0.8))
    assert image.size < 16_100_000 and image.cell_size == pytest.approx(0.8 / 12)
