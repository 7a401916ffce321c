"""A robot never looks healthy when it is blind or lost."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.fleets import drawn, outcome
from warehouse.scheduler.reporting.overview import Overview

ROOM = ["@" * 14, "@............@", "@0..........a@", "@............@", "@" * 14]


def under_way(rows=ROOM, **settings):
    fleet = drawn(rows, **settings)
    while fleet.world.pose(0)[0] < 3:
        fleet.step()
    return fleet


def fault(fleet):
    site = fleet.agents["r0"].route.roadmap.site
    return Overview(fleet.scheduler, site, 0).state(fleet.world.time).robots[0].fault


def cover(fleet, half_angle):
    seeing = fleet.world.scans

    def covered(lidar=0):
        [scan] = seeing(lidar)
        angles = scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))
        return [
            replace(
                scan, ranges=np.where(abs(angles) <= half_angle, np.float32("inf"), scan.ranges)
            )
        ]

    fleet.world.scans = covered


@pytest.mark.parametrize("half_angle", [4, math.pi / 2])
def test_a_covered_lidar_stops_the_robot_until_it_sees_again(half_angle):
    fleet = under_way()
    cover(fleet, half_angle)
    fleet.run(5)
    assert fleet.world.pose(0)[0] < 3.1 + 0.2 + 0.5 + 0.1  # A look, braking, and a tick.
    assert "does not see the walls" in fault(fleet)
    del fleet.world.scans
    assert fleet.run(60) and outcome(fleet, "a") == "done"


def test_an_open_hall_with_nothing_in_range_is_no_fault():
    rows = ["@" * 30, *["@" + "." * 28 + "@"] * 9]
    fleet = drawn([*rows, "@.........0........a.........@", *rows[::-1]])
    assert np.isinf(fleet.world.scans()[0].ranges).all()
    assert fleet.run(15) and outcome(fleet, "a") == "done"


@pytest.mark.parametrize("source", ["odom", "topic"])
def test_the_pose_is_carried_across_odometry_that_returns_to_zero(source):
    fleet = under_way(base__pose_source=source)
    stepping = fleet.world.step
    fleet.world.step = lambda dt: (stepping(dt), fleet.world.restart_base(0))
    fleet.step()
    del fleet.world.step
    assert fleet.run(30) and outcome(fleet, "a") == "done"
    assert math.dist(fleet.world.pose(0)[:2], (10, 2)) < 0.05


def test_after_any_other_jump_the_robot_stays_lost_until_a_pose_is_given():
    fleet = under_way(robot__misfit=1)
    fleet.world._bodies.odometry[0, 0] -= 1.5
    assert not fleet.run(60) and "its odometry jumped" in fault(fleet)
    fleet.agents["r0"].senses.locator.locate(fleet.world.pose(0))
    assert fleet.run(90) and math.dist(fleet.world.pose(0)[:2], (10, 2)) < 0.05


def test_a_robot_that_has_no_place_on_the_map_is_listed_with_its_fault():
    fleet = drawn(ROOM)
    fleet.agents["r0"].senses.locator.locate((-9.0, -9.0, 0.0))
    fleet.run(8)
    assert not fleet.scheduler.ledger.members and fault(fleet).startswith("lost: ")
