import numpy as np
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays

from warehouse.site.grid.rectangles import rectangles


@given(arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=8)))
def test_each_marked_cell_lies_in_exactly_one_rectangle(marked):
    covered = np.zeros(marked.shape, int)
    for col, row, width, height in rectangles(marked):
        covered[row : row + height, col : col + width] += 1
    assert covered.tolist() == marked.astype(int).tolist()


def test_a_shelf_is_one_rectangle():
    assert rectangles(np.pad(np.ones((2, 5), bool), (1, 3))) == [(1, 1, 5, 2)]
