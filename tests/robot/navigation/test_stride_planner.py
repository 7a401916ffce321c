import math

import numpy as np
import pytest

from tests.fleets import grid, site_run

HALL = ["." * 20] * 9
START, END = (0.4, 0.4), (15.3, 6.5)


def driven(run):
    run.run(60)
    assert run.tasks()[0].state == "done" and not run.fleet.world.contacts
    return np.array(run.frames)[:, 0, :2] @ [1, 1j]


@pytest.mark.parametrize(("planner", "least", "most"), [("default", 1, 1.015), ("paper", 1.2, 1.4)])
def test_a_lone_robot_crosses_open_floor_at_any_angle_but_not_by_the_paper(
    tmp_path, planner, least, most
):
    points = driven(site_run(tmp_path, grid(HALL), [(0, 8)], [[END]], planner__kind=planner))
    assert least - 0.005 < abs(np.diff(points)).sum() / math.dist(START, END) < most


def test_no_stride_cuts_through_a_slow_zone_that_the_lanes_avoid(tmp_path):
    zone = "zones: [{x: [6, 10], y: [2, 5], speed: 0.1}]"
    points = driven(site_run(tmp_path, grid(HALL, zone), [(0, 8)], [[END]]))
    assert not ((abs(points.real - 8) < 2) & (abs(points.imag - 3.5) < 1.5)).any()
