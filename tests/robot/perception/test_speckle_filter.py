"""One stray beam is no obstacle, and a thin leg still is."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.fleets import drawn, outcome
from warehouse.inputs.config import load_settings
from warehouse.robot.perception.scan import Scan
from warehouse.robot.perception.speckle_filter import SpeckleFilter

LIDAR = load_settings().lidar
AHEAD = 180


def cleaned(*changes, wall=3.0, motion=(0.0, 0.0)):
    """The last of some scans, each of a round room with the beams that its dict changes."""
    speckle_filter = SpeckleFilter()
    for tick, change in enumerate(changes):
        ranges = np.full(360, wall, np.float32)
        ranges[list(change)] = list(change.values())
        scan = speckle_filter.clean(
            Scan(-math.pi, math.tau / 360, 0.05, 6, ranges), LIDAR, tick / 10, motion
        )
    return scan.ranges


@pytest.mark.parametrize("wall", [3.0, math.inf, 0.0])
@given(beam=st.integers(0, 359), length=st.floats(0.1, 2.5))
def test_a_single_beam_counts_only_when_it_comes_again(wall, beam, length):
    assert (cleaned({}, {beam: length}, wall=wall) == wall).all()
    assert cleaned({}, {beam: length}, {beam: length}, wall=wall)[beam] == np.float32(length)


def test_two_beams_side_by_side_count_at_once_and_so_does_all_of_a_first_scan():
    assert cleaned({}, {7: 1.0, 8: 1.0})[7] == cleaned({7: 1.0})[7] == 1.0


def test_a_thin_leg_is_followed_while_the_robot_drives_and_across_a_scan_that_misses_it():
    scans = {}, {AHEAD: 1.2}, {}, {AHEAD: 1.0}
    assert cleaned(*scans, motion=(1.0, 0.0))[AHEAD] == 1.0
    assert cleaned(*scans, motion=(0.0, 0.0))[AHEAD] == 3.0


def test_a_range_between_an_edge_and_what_lies_behind_goes_to_the_edge():
    box = dict.fromkeys(range(10, 20), 1.0)
    assert cleaned(box, {**box, 20: 2.0})[20] == 1.0


def test_a_wall_seen_at_a_slant_is_left_as_it_is():
    wall = {AHEAD + n: 0.4 / math.sin(math.radians(n)) for n in range(4, 90)}
    assert cleaned({}, wall, wall=math.inf)[list(wall)] == pytest.approx(list(wall.values()))


LANE = ["@" * 14, "@0..........a@", "@" * 14]


def test_dust_costs_a_robot_next_to_no_time():
    clean, dusty = drawn(LANE), drawn(LANE, simulator__stray_beams=0.01)
    assert clean.run(60) and dusty.run(60) and outcome(dusty, "a") == "done"
    assert dusty.world.time <= 1.05 * clean.world.time


@pytest.mark.parametrize("aside", [0.0, 0.11, -0.2])
def test_a_robot_stops_for_a_leg_of_three_centimetres_amid_dust(aside):
    fleet = drawn(LANE, simulator__stray_beams=0.01)
    fleet.world._legs = np.array([(6.0, 1.2 + aside, 0.015)])
    gaps = []
    while fleet.world.time < 20:
        fleet.step()
        gaps.append(math.dist(fleet.world.pose(0)[:2], (6.0, 1.2 + aside)) - 0.25 - 0.015)
    assert 0 < min(gaps) < 2 and fleet.world.pose(0)[0] < 6


@given(st.lists(st.sets(st.integers(0, 5), max_size=2), min_size=1, max_size=9))
def test_scans_that_wait_to_be_cleaned_come_out_the_same(strays):
    prompt, lazy = SpeckleFilter(), SpeckleFilter()
    for tick, beams in enumerate(strays):
        ranges = np.full(360, 3.0, np.float32)
        ranges[[60 * beam for beam in beams]] = 1.0
        taken = Scan(-math.pi, math.tau / 360, 0.05, 6, ranges), LIDAR, tick / 10, (0.0, 0.0)
        last = prompt.clean(*taken)
        lazy.add(*taken)
    assert lazy.latest.ranges.tolist() == last.ranges.tolist()
