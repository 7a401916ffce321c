import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from warehouse.robot.perception.range_smoothing import smoothed

SPACING = math.tau / 360
ANGLES = (np.arange(360) + 0.5) * SPACING
AISLE = (0.6 / np.abs(np.sin(ANGLES))).astype(np.float32)


def noisy(ranges, seed):
    return (ranges + np.random.default_rng(seed).normal(0, 0.02, len(ranges))).astype(np.float32)


def test_a_lidar_without_noise_is_left_alone():
    assert smoothed(AISLE, 0.05, 6.0, SPACING) is None


@given(st.integers(0, 1000))
def test_walls_lose_most_of_their_noise(seed):
    near = AISLE < 1.5
    assert np.std((smoothed(noisy(AISLE, seed), 0.05, 6.0, SPACING) - AISLE)[near]) < 0.012


@given(st.integers(0, 1000), st.integers(1, 4), st.floats(0.15, 0.4))
def test_a_thin_thing_before_a_wall_stays_where_it_is(seed, beams, before):
    ranges = noisy(AISLE, seed)
    ranges[70 : 70 + beams] -= before
    evened = smoothed(ranges, 0.05, 6.0, SPACING)
    assert (evened[70 : 70 + beams] <= ranges[70 : 70 + beams] + 0.08).all()
    assert evened[70 : 70 + beams].min() < AISLE[70] - before + 0.08
