import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from warehouse.robot.safety.free_distance import way_to


@given(st.floats(0.31, 1.5), st.floats(-0.8, 0.8), st.floats(0.05, 4), st.sampled_from([-1, 1]))
def test_the_free_distance_is_where_a_swept_disc_first_touches(x, y, curvature, side):
    way = np.linspace(0, min(3, math.pi / curvature), 3001)
    arc = np.sin(way * curvature) / curvature, side * (1 - np.cos(way * curvature)) / curvature
    line = np.linspace(0, 3, 3001)
    touches = [*way[np.hypot(arc[0] - x, arc[1] - y) < 0.3], *line[np.hypot(line - x, y) < 0.3]]
    found = way_to(x, y, 0.3, side * curvature)
    assert abs(min(found, 3) - min(touches, default=3)) < 0.005
