import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.errors import InputError
from warehouse.inputs.config import load_settings
from warehouse.robot.perception.scan import beams
from warehouse.simulation.physical import World
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site

HALL = Floor.from_rows(["." * 20] * 3, 0.8)


def hall(*starts, hardware=None, seed=0, **simulator):
    settings = load_settings(None, hardware, {f"simulator.{k}": v for k, v in simulator.items()})
    return World(Site(HALL, HALL, chargers=((0, 1),)), starts, settings, seed)


def run(world, seconds):
    for _ in range(round(seconds * 10)):
        world.step(0.1)


def ahead(world, i=0):
    world.step(0.1)
    scan = world.scans()[i]
    return scan.ranges[len(scan.ranges) // 2]


def test_a_base_keeps_its_limits_and_its_last_command():
    world = hall((1, 1.2, 0))
    world.command(0, 5, 0)
    run(world, 3)
    assert world.pose(0) == pytest.approx((3.5, 1.2, 0))
    assert world.odometry(0) == (pytest.approx((2.5, 0, 0)), 1, 0)


def test_each_touch_is_one_contact_and_nothing_is_driven_through():
    world = hall((2, 1.2, math.pi))
    for speed, seconds, contacts in ((1, 5, 1), (-1, 1, 1), (1, 6, 2)):
        world.command(0, speed, 0)
        run(world, seconds)
        assert world.contacts == contacts and world.pose(0)[0] >= 0.25


@pytest.mark.parametrize(("offset", "contacts"), [(0, 1), (0.49, 1), (0.51, 0)])
def test_two_robots_touch_when_their_discs_do(offset, contacts):
    world = hall((5, 1, 0), (8, 1 + offset, math.pi))
    world.command(0, 1, 0)
    world.command(1, 1, 0)
    run(world, 4)
    assert world.contacts == contacts


def test_the_lidar_sees_robots_and_boxes():
    world = hall((1, 1.2, 0), (4, 1.2, 0))
    assert ahead(world) == pytest.approx(2.75)
    assert ahead(world, 1) == math.inf
    world.set_box((3, 1), True)
    world.set_box((3, 1), True)
    assert ahead(world) == pytest.approx(1.4)
    world.set_box((3, 1), False)
    world.set_box((19, 0), False)
    assert ahead(world) == pytest.approx(2.75)


@given(st.integers(0, 10**6), st.floats(-3, 3), st.floats(-3, 3), st.booleans())
def test_each_beam_ends_on_the_first_wall_of_a_turned_map(seed, map_yaw, mount_yaw, upside_down):
    random = np.random.default_rng(seed)
    walls = Floor(random.random((60, 80)) > 0.02, 0.05, (3.0, -1.0, map_yaw))
    walls.free[20:40, 30:50] = True
    mounting = {"lidar.x": 0.1, "lidar.yaw": mount_yaw, "lidar.upside_down": upside_down}
    settings = load_settings(None, None, {**mounting, "lidar.beams": 12})
    x, y, yaw = start = (*walls.to_map(40.3, 30.6), random.uniform(-3, 3))
    world = World(Site(HALL, walls), [start], settings)
    ends = beams(world.scans()[0], settings.lidar)
    assert ends.hit.all()
    for beam in ends.x + 1j * ends.y - 0.1:
        shares = [*np.linspace(0, 1 - 1e-5, 50), 1 + 1e-5]
        points = complex(x, y) + np.exp(1j * yaw) * (0.1 + beam * np.array(shares))
        free = [walls.is_free(walls.cell_at(point.real, point.imag)) for point in points]
        assert free == [True] * 50 + [False]


def test_a_battery_drains_with_distance_and_a_flat_robot_stops():
    world = hall((2, 1.2, 0), battery_range=3)
    world.command(0, 0.5, 0)
    run(world, 20)
    assert world.battery(0) == 0
    assert world.pose(0)[0] == pytest.approx(5.125, abs=0.05)


def test_only_a_robot_on_a_charger_charges():
    world = hall((0.4, 1.2, 0), (1.2, 1.2, 0), battery_start=0.5, charge_time=10, battery_life=10)
    run(world, 2)
    assert (world.battery(0), world.battery(1)) == pytest.approx((0.7, 0.3))


def test_the_rough_profile_has_its_faults_and_follows_from_the_seed():
    def trial():
        world = hall((1, 1.2, 0), hardware="rough", seed=3)
        world.command(0, 0.3, 0)
        return world, [world.step(0.1) or world.scans()[0] for _ in range(150)]

    world, scans = trial()
    arrived = [scan for scan in scans if scan]
    assert 100 < len(arrived) < 140
    assert any(scan.age for scan in arrived) and any(0 in scan.ranges for scan in arrived)
    assert len({len(scan.ranges) for scan in arrived}) > 1
    assert world.odometry(0)[0][0] - (world.pose(0)[0] - 1) > 0.1
    assert 0 < math.dist(world.fix(0).pose, world.pose(0)) < 0.1
    assert trial()[0].pose(0) == world.pose(0)


def test_a_slow_lidar_scans_at_its_rate():
    world = hall((1, 1.2, 0), hardware="turtlebot3")
    assert sum(bool(world.step(0.1) or world.scans()[0]) for _ in range(100)) in (50, 51)


def test_cells_that_are_too_small_for_the_robot_are_refused():
    with pytest.raises(InputError, match="cell_size is 0.5 m"):
        floor = Floor(HALL.free, 0.5)
        World(Site(floor, floor), [(1.0, 0.7, 0.0)], load_settings())


def speeds_after(command, ticks, **simulator):
    world = hall((1, 1.2, 0), **simulator)
    world.command(0, *command)
    run(world, ticks / 10)
    return world.odometry(0)[1:]


def test_motors_are_late_lag_and_have_a_dead_band_for_each_wheel():
    assert speeds_after((0.08, 0), 2, command_delay=0.25) == (0, 0)
    assert speeds_after((0.08, 0), 3, command_delay=0.25) == pytest.approx((0.04, 0))
    assert speeds_after((0.1, 0), 2, motor_lag=0.2)[0] == pytest.approx(0.1 * (1 - 1 / math.e))
    assert speeds_after((0.04, 0.1), 5, dead_band=0.04) == pytest.approx((0.029, 0.058 / 0.36))


def test_wheels_that_both_speed_up_at_their_limit_do_not_steer():
    assert speeds_after((1, 0.5), 5, wheel_ramp=True) == pytest.approx((0.5, 0))
    assert speeds_after((1, 0.5), 5) == pytest.approx((0.5, 0.5))


def test_a_larger_left_wheel_bends_the_way_to_the_right_and_odometry_does_not_see_it():
    world = hall((1, 1.2, 0), wheel_error=0.02)
    world.command(0, 1, 0)
    run(world, 2.5)
    assert world.odometry(0)[0] == pytest.approx((2, 0, 0))
    assert world.pose(0)[2] == pytest.approx(-2 * 0.02 / 0.36)


def test_a_swept_scans_first_beam_is_a_period_old():
    world = hall((1, 1.2, 0), swept_scans=True)
    world.command(0, 1, 0)
    run(world, 2)
    assert world.scans()[0].ranges[0] == pytest.approx(world.pose(0)[0] - 0.1, abs=0.002)


def test_stray_beams_end_early_and_as_often_as_asked():
    true, dusty = hall((1, 1.2, 0)).scans()[0].ranges, hall((1, 1.2, 0), stray_beams=0.05)
    scans = np.array([dusty.step(0.1) or dusty.scans()[0].ranges for _ in range(100)])
    assert not (np.isfinite(scans) & (scans > true)).any()
    assert (scans != true).mean() == pytest.approx(0.05, abs=0.01)


def test_a_localiser_speaks_only_after_motion_and_late():
    world = hall((1, 1.2, 0), pose_step=0.25, pose_delay=0.2)
    assert len([fix for _ in range(20) if (fix := world.step(0.1) or world.fix(0))]) == 1
    world.command(0, 0.1, 0)
    while not (fix := world.step(0.1) or world.fix(0)):
        pass
    assert (fix.pose[0], fix.age) == pytest.approx((1.255, 0.2))


def test_a_robot_that_runs_a_walker_down_makes_a_contact():
    floor = Floor.from_rows(["." * 20], 0.8)
    changes = {"simulator.walkers": 1, "simulator.walker_speed": 0.01}
    world = World(Site(floor, floor), [(0.4, 0.4, 0)], load_settings(overrides=changes), seed=1)
    world._walkers[0].step = lambda *_, step=world._walkers[0].step: step(0, lambda _: math.inf)
    world.command(0, 1, 0)
    run(world, 15.5)
    assert world.contacts == 1 and world.pose(0)[0] > 15
