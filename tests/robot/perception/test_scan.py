import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.robot.perception.scan import Lateness, Scan, beams, covers
from warehouse.settings.hardware import LidarSettings


def scan(ranges, first=0.0, step=math.pi / 2, range_min=0.1):
    return Scan(first, step, range_min, 5.0, np.array(ranges, np.float32))


@pytest.mark.parametrize("range_min", [0.0, 0.1])
@pytest.mark.parametrize("nothing", [0.0, math.nan, math.inf, 5.0, 65.0, -1.0])
def test_every_way_to_say_no_return(nothing, range_min):
    x, _, hit = beams(scan([nothing, 1.0], range_min=range_min), LidarSettings())
    assert (hit.tolist(), x[0]) == ([False, True], 5.0)


def test_minus_infinity_is_a_return_that_is_too_near():
    x, _, hit = beams(scan([-math.inf]), LidarSettings())
    assert hit[0] and x[0] == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("lidar", "point"),
    [
        (LidarSettings(), (0, 2)),
        (LidarSettings(x=0.1, y=0.2), (0.1, 2.2)),
        (LidarSettings(yaw=math.pi), (0, -2)),
        (LidarSettings(upside_down=True), (0, -2)),
        (LidarSettings(yaw=math.pi / 2, upside_down=True), (2, 0)),
    ],
)
def test_the_mounting_places_a_return(lidar, point):
    x, y, _ = beams(scan([1, 2]), lidar)
    assert (x[1], y[1]) == pytest.approx(point, abs=1e-6)


def test_the_number_of_beams_may_change_between_scans():
    for count in (4, 6, 4):
        x, _, _ = beams(scan([1] * count, step=math.tau / count), LidarSettings())
        assert len(x) == count and x[count // 2] == pytest.approx(-1)


def test_the_field_of_view_follows_the_mounting():
    half = scan([1] * 19, -math.pi / 2, math.pi / 18)
    assert covers(half, LidarSettings(), 0) and not covers(half, LidarSettings(), math.pi)
    assert not covers(half, LidarSettings(yaw=math.pi), 0)
    assert covers(scan([1] * 357, 0.03, -math.tau / 360), LidarSettings(), 0.06)


def test_lateness_ignores_a_steady_offset_between_clocks():
    lateness = Lateness()
    assert [lateness.measure(1 + tick, 61 + tick) for tick in range(3)] == [0, 0, 0]
    assert lateness.measure(4, 64.5) == 0.5
    assert lateness.measure(0, 70) == 0


@given(st.lists(st.integers(0, 9), max_size=120))
def test_lateness_counts_from_the_quickest_of_the_last_fifty(delays):
    lateness = Lateness()
    for count, delay in enumerate(delays, 1):
        assert lateness.measure(count, count + delay) == delay - min(delays[:count][-50:])
