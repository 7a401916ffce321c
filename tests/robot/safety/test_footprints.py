"""A long robot that is told to drive and turn into walls, behind its safety node."""

import math

import pytest

from warehouse.inputs.config import load_settings
from warehouse.robot.faults import StopReason
from warehouse.robot.safety.collision_monitor import CollisionMonitor
from warehouse.simulation.physical import World
from warehouse.site.grid.floor import Floor
from warehouse.site.site import FittedType, Site

LONG = {"base.footprint": "[[0.9, 0.4], [-0.6, 0.4], [-0.6, -0.4], [0.9, -0.4]]"}
FRONT = {"lidar.x": 0.85, "lidar.field_of_view": 250, "lidar.beams": 250}
BOTH = FRONT | {"lidar.others": '[{"topic": "scan_rear", "x": -0.55, "yaw": 3.1416}]'}


def drive(changes, command, seconds=10, heard=2):
    """From the middle of a lane of 5.6 m by 1.6 m."""
    settings, floor = load_settings(None, None, LONG | changes), Floor.from_rows(["." * 7] * 2, 0.8)
    site = Site(floor, floor, types=(FittedType("long", settings.base.shape),))
    world, monitor = World(site, [(2.8, 0.8, 0.0)], settings), CollisionMonitor(settings)
    for _ in range(10 * seconds):
        world.step(0.1)
        for lidar in range(min(world.lidars, heard)):
            monitor.on_scan(world.scans(lidar)[0], world.time, lidar)
        monitor.on_pose(world.time)
        monitor.on_command(*command, world.time)
        world.command(0, *monitor.output(world.time))
    assert world.contacts == 0
    return world.pose(0), monitor.reason


@pytest.mark.parametrize("command", [(0, 1), (0, -2), (1, 0.3), (-0.5, 0.5), (0.2, -1)])
@pytest.mark.parametrize("lidars", [{"lidar.beams": 360}, BOTH], ids=["one", "two"])
def test_no_corner_touches_a_wall(lidars, command):
    (_, _, yaw), reason = drive(lidars, command)
    assert 0.1 < abs(yaw) < math.pi / 3 and reason is StopReason.OBSTACLE


def test_it_drives_along_a_lane_that_is_narrower_than_its_turning_circle():
    (x, _, _), _ = drive({"lidar.beams": 360}, (1, 0))
    assert 5.6 - 0.9 - 0.15 < x < 5.6 - 0.9


def test_it_backs_only_with_a_lidar_that_looks_behind():
    assert drive(FRONT, (-0.5, 0)) == ((2.8, 0.8, 0.0), StopReason.BLIND)
    assert 0.6 < drive(BOTH, (-0.5, 0))[0][0] < 0.8


def test_it_stops_if_any_lidar_is_silent():
    assert drive(BOTH, (0.5, 0), heard=1) == ((2.8, 0.8, 0.0), StopReason.STALE_SCAN)
