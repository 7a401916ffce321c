import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

from benchmarks.judges.check_fleet import separation
from warehouse.site.polygons import polygon_gap


def convex(random):
    points = random.uniform(-1, 1, (7, 2)) + random.uniform(-1.5, 1.5, 2)
    return points[ConvexHull(points).vertices] @ [1, 1j]


@given(st.integers(0, 10**6))
def test_the_gap_is_that_of_the_nearest_points_and_negative_in_an_overlap(seed):
    random = np.random.default_rng(seed)
    one, other = convex(random), convex(random)
    edges = [np.linspace(each, np.roll(each, 1), 200).ravel() for each in (one, other)]
    if separation(one, other) > 0:
        nearest = abs(edges[0][:, None] - edges[1]).min()
        assert polygon_gap(one, other) == pytest.approx(nearest, abs=0.01)
    else:
        assert polygon_gap(one, other) <= 0
