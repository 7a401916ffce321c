"""A robot learns how late its base is, and steers by where it will be."""

import math

import numpy as np
import pytest

from tests.fleets import drawn, outcome
from warehouse.site.room import room

BEND = ["0.......", "@@@@@@@.", "a......."]


def least_gap(fleet):
    """Run to the end, and return how near the hull has come to a wall."""
    walls, poses = fleet.agents["r0"].floor, []
    while not fleet.run(0.05):
        assert fleet.world.time < 120
        poses.append(fleet.world.pose(0))
    assert (outcome(fleet, "a"), fleet.world.contacts) == ("done", 0)
    return room(walls, *np.array(poses).T[:2], 1.0).min() - fleet._settings.base.radius


@pytest.mark.parametrize(("delay", "lag", "ticks"), [(0, 0, 0), (0.2, 0, 2), (0.25, 0.2, 4)])
def test_a_late_base_keeps_to_its_lane_and_stops_on_its_cell(delay, lag, ticks):
    fleet = drawn(BEND, simulator__command_delay=delay, simulator__motor_lag=lag)
    assert least_gap(fleet) > 0.1
    assert fleet.agents["r0"].drivetrain.response.delay == ticks
    assert math.dist(fleet.world.pose(0)[:2], (0.4, 0.4)) < 0.04


def test_a_base_that_ramps_each_wheel_on_its_own_does_not_weave():
    assert least_gap(drawn(BEND, simulator__wheel_ramp=True, simulator__command_delay=0.05)) > 0.1


def test_such_a_base_also_ends_a_diagonal_at_full_speed_beside_a_shelf():
    rows = ["@@@@@@@a@", "@@@@@@..@", "0.......@"]
    assert least_gap(drawn(rows, simulator__wheel_ramp=True, simulator__command_delay=0.05)) > 0.1


@pytest.mark.parametrize("seed", range(3))
def test_a_robot_with_every_fault_of_cheap_hardware_gets_round_two_corners(seed):
    assert least_gap(drawn(BEND, "cheap", seed=seed)) > 0.02


def test_a_robot_that_is_unsure_of_its_place_drives_slower():
    def fastest(spread):
        fleet = drawn(BEND)
        fleet.agents["r0"].senses.locator.on_spread(spread)
        return max(fleet.step() or fleet.world.odometry(0)[1] for _ in range(50))

    assert [fastest(spread) for spread in (0.05, 0.1, 0.3)] == pytest.approx([1, 0.5, 0.3])


def test_a_robot_whose_computer_skips_ticks_slows_down_and_keeps_off_the_walls():
    fleet, speeds = drawn(BEND), []
    agent = fleet.agents["r0"]
    tick = agent.tick
    agent.tick = lambda now: (None, []) if round(10 * now) % 10 in (3, 4) else tick(now)
    stepping = fleet.step
    fleet.step = lambda: stepping() or speeds.append(fleet.world.odometry(0)[1])
    assert least_gap(fleet) > 0.1 and max(speeds) < 0.7


def test_a_uncertainty_that_comes_in_a_curve_does_not_brake_the_robot_out_of_it():
    def gap(moment):
        rows = [".......", "......a", "..@@@@@", "..@@@@@", "..@@@@@", ".0@@@@@"]
        fleet = drawn(rows, simulator__wheel_ramp=True, simulator__command_delay=0.05)
        fleet.run(moment)
        fleet.agents["r0"].senses.locator.on_spread(0.3)
        return least_gap(fleet)

    assert min(map(gap, np.arange(5.6, 7.2, 0.2))) > 0.125
