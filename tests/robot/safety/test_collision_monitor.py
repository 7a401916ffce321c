import math
from dataclasses import replace

import numpy as np
import pytest

from warehouse.inputs.config import load_settings
from warehouse.protocol import Controls, EmergencyStop
from warehouse.robot.faults import StopReason
from warehouse.robot.perception.scan import Scan
from warehouse.robot.safety.collision_monitor import CollisionMonitor
from warehouse.settings.tree import Settings
from warehouse.simulation.physical import World
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site


def ring(distance, view=math.tau, age=0.0):
    return Scan(-view / 2, view / 120, 0.05, 6.0, np.full(120, distance, np.float32), age)


def feed(collision_monitor, now=0.0, scan=None, command=(0.5, 0.1)):
    collision_monitor.on_scan(scan or ring(math.inf), now)
    collision_monitor.on_pose(now)
    collision_monitor.on_command(*command, now)
    return collision_monitor.output(now)


def drive(settings, rows, yaw, control, seconds):
    """From the bottom-left cell. Return the world, and each tick's wanted and allowed speed."""
    floor = Floor.from_rows(rows, settings.base.cell_size)
    world = World(Site(floor, floor), [(*floor.centre((0, len(rows) - 1)), yaw)], settings)
    collision_monitor, speeds = CollisionMonitor(settings), []
    for _ in range(seconds * 10):
        world.step(0.1)
        if scan := world.scans()[0]:
            collision_monitor.on_scan(scan, world.time)
        collision_monitor.on_pose(world.time)
        v, w = control(world)
        collision_monitor.on_command(v, w, world.time)
        allowed = collision_monitor.output(world.time)
        world.command(0, *allowed)
        speeds.append((v, allowed[0]))
    return world, speeds


@pytest.mark.parametrize("hardware", ["default", "turtlebot3", "rough"])
@pytest.mark.parametrize(
    ("yaw", "v", "w"), [(0, 1, 0), (math.pi, -1, 0), (0.5, 1, 0), (0, 1, 0.4), (0.9, 1, -0.6)]
)
def test_a_reckless_driver_is_stopped_short_of_the_wall(hardware, yaw, v, w):
    settings = load_settings(hardware=hardware)
    top = settings.base.max_speed
    world, speeds = drive(settings, ["....."] * 3, yaw, lambda _: (v * top, w * top), 20)
    assert world.contacts == 0
    assert speeds[5][1] != 0 and any(allowed == 0 for _, allowed in speeds[5:])


@pytest.mark.parametrize("beams", [90, 120])
def test_it_brakes_steadily_for_a_corner_that_juts_into_its_margin_between_two_beams(beams):
    settings, chance = load_settings(overrides={"lidar.beams": beams}), np.random.default_rng(0)
    floor = Floor.from_rows(["........"] * 3 + ["....@..."] + ["........"] * 4, 0.8)
    corner, along = complex(3.2, 4.0), np.exp(1j * math.pi / 4)
    for _ in range(40):
        aside = settings.base.radius + chance.uniform(0.0, 0.01)
        start = corner + along * complex(-chance.uniform(2.4, 2.8), aside)
        world = World(Site(floor, floor), [(start.real, start.imag, math.pi / 4)], settings)
        collision_monitor, speeds = CollisionMonitor(settings), []
        for _ in range(50):
            world.step(0.1)
            scan = world.scans()[0]
            speeds.append(feed(collision_monitor, world.time, scan, (1.0, 0.0))[0])
            world.command(0, speeds[-1], 0.0)
        braking = next(tick for tick, speed in enumerate(speeds) if speed < 0.9 * speeds[0])
        assert max(speeds[braking:]) < speeds[0], "it lost sight of the corner"
        assert world.contacts == 0 and collision_monitor.reason is StopReason.OBSTACLE


@pytest.mark.parametrize("hardware", ["default", "turtlebot3"])
def test_a_careful_driver_is_not_slowed_in_a_dead_end_with_only_the_clearance(hardware):
    base = load_settings(hardware=hardware).base
    tight = {"base.cell_size": 2 * (base.radius + base.clearance), "simulator.range_noise": 0.0}
    settings = load_settings(None, hardware, tight)
    goal, braking = 5.5 * settings.base.cell_size, 0.6 * base.max_acceleration

    def control(world):
        left = max(goal - world.pose(0)[0] - 0.1 * world.odometry(0)[1], 0)
        return min(base.max_speed, math.sqrt(2 * braking * left)), 0.0

    world, speeds = drive(settings, ["......"], 0, control, 12)
    assert world.pose(0)[0] == pytest.approx(goal, abs=0.02)
    assert all(wanted == allowed for wanted, allowed in speeds)


def test_a_hemmed_in_robot_may_still_turn():
    collision_monitor = CollisionMonitor(Settings())
    assert feed(collision_monitor, scan=ring(0.26)) == (0, 0.1)
    assert collision_monitor.reason == StopReason.OBSTACLE


def test_the_robots_own_posts_are_no_obstacle():
    assert feed(CollisionMonitor(Settings()), scan=ring(0.15)) == (0.5, 0.1)


def test_a_robot_does_not_drive_where_its_lidar_does_not_look():
    collision_monitor = CollisionMonitor(Settings())
    assert feed(collision_monitor, scan=ring(5, math.pi), command=(0.5, 0)) == (0.5, 0)
    assert feed(collision_monitor, scan=ring(5, math.pi), command=(-0.5, 0)) == (0, 0)
    assert collision_monitor.reason == StopReason.BLIND


def test_a_command_is_kept_within_the_limits():
    assert feed(CollisionMonitor(Settings()), command=(9, -9)) == (1, -2)
    assert feed(CollisionMonitor(Settings()), command=(math.nan, 1)) == (0, 0)


def test_each_stale_input_stops_the_base():
    collision_monitor = CollisionMonitor(Settings())
    assert collision_monitor.output(0) == (0, 0)
    feed(collision_monitor)
    assert collision_monitor.output(0.2) == (0.5, 0.1)
    assert (collision_monitor.output(0.3), collision_monitor.reason) == (
        (0, 0),
        StopReason.STALE_COMMAND,
    )
    collision_monitor.on_command(1, 0, 1)
    assert (collision_monitor.output(1), collision_monitor.reason) == (
        (0, 0),
        StopReason.STALE_SCAN,
    )
    collision_monitor.on_scan(ring(5), 1)
    assert (collision_monitor.output(1), collision_monitor.reason) == (
        (0, 0),
        StopReason.STALE_POSE,
    )
    assert (feed(collision_monitor, 2, ring(5, age=1)), collision_monitor.reason) == (
        (0, 0),
        StopReason.STALE_SCAN,
    )


def test_a_command_to_stand_stays_fresh_between_its_repeats():
    collision_monitor = CollisionMonitor(Settings())
    collision_monitor.on_command(0, 0, 0)
    for now, reason in (0.7, StopReason.NONE), (0.8, StopReason.STALE_COMMAND):
        collision_monitor.on_scan(ring(5), now)
        collision_monitor.on_pose(now)
        assert (collision_monitor.output(now), collision_monitor.reason) == ((0, 0), reason)


def test_an_emergency_stop_outlasts_restarts_until_it_is_cleared(tmp_path):
    def restart():
        return CollisionMonitor(Settings(), "a", tmp_path / "state" / "a.json")

    def order(robot, engaged):
        collision_monitor = restart()
        collision_monitor.on_emergency_stop(EmergencyStop(robot, engaged))
        collision_monitor.store()

    order("b", True)
    assert not restart().halted
    order("a", True)
    order("", True)
    order("", False)
    collision_monitor = restart()
    collision_monitor.on_controls(Controls(5))
    assert (feed(collision_monitor), collision_monitor.reason) == (
        (0, 0),
        StopReason.EMERGENCY_STOP,
    )
    order("a", False)
    assert feed(restart()) == (0.5, 0.1)
    (tmp_path / "state" / "a.json").write_text("{")
    assert restart().halted


def test_only_newer_controls_lift_a_stop():
    collision_monitor = CollisionMonitor(Settings(), "a")
    collision_monitor.on_emergency_stop(EmergencyStop("a", True))
    for controls, halted in (
        (Controls(5, stopped=("a",)), True),
        (Controls(4), True),
        (Controls(6, stopped=("b",)), False),
        (Controls(2, stop_all=True), True),
    ):
        collision_monitor.on_controls(controls)
        assert collision_monitor.halted == halted


@pytest.mark.parametrize("delay", [0.3, 0.6])
def test_a_base_that_is_as_late_as_its_reaction_time_is_stopped_short_of_a_wall(delay):
    late = {"simulator.command_delay": delay, "safety.reaction_time": delay + 0.2}  # And a sweep.
    settings = load_settings(None, "turtlebot3", late)
    world, _ = drive(settings, ["...."], 0.0, lambda _: (0.22, 0.0), 15)
    gap = 1.6 - world.pose(0)[0] - settings.base.radius
    assert 0.015 < gap < 0.05 and not world.contacts


@pytest.mark.parametrize("v", [0.3, -0.3])
def test_a_base_that_stands_because_it_is_slowed_into_its_dead_band_is_told_so(v):
    settings = Settings()
    scans = (ring(settings.base.radius + gap) for gap in np.arange(0.002, 0.3, 0.002))
    near = next(
        s for s in scans if abs(feed(CollisionMonitor(settings), 0.0, s, (v, 0.0))[0]) > 0.03
    )
    collision_monitor = CollisionMonitor(settings)
    speeds = [abs(feed(collision_monitor, tick / 10, near, (v, 0.0))[0]) for tick in range(30)]
    assert 0 < min(speeds[:10]) <= max(speeds[:10]) < 0.06
    assert (max(speeds[12:]), collision_monitor.reason) == (0, StopReason.OBSTACLE)
    assert feed(collision_monitor, 3.0, command=(v, 0.0)) == (v, 0.0)


def test_a_scan_whose_least_range_is_nan_still_stops_the_base_for_a_wall():
    def odd(distance):
        return replace(ring(distance), range_min=math.nan)

    assert feed(CollisionMonitor(Settings()), scan=odd(5)) == (0.5, 0.1)
    assert feed(CollisionMonitor(Settings()), scan=odd(0.26)) == (0, 0.1)


def test_a_scan_with_no_directions_counts_as_none():
    collision_monitor = CollisionMonitor(Settings())
    scan = replace(ring(5), angle_increment=math.nan)
    assert (feed(collision_monitor, scan=scan), collision_monitor.reason) == (
        (0, 0),
        StopReason.STALE_SCAN,
    )


@pytest.mark.parametrize(("beams", "speed"), [(720, 2.0), (120, 1.08), (90, 0.84), (12, 0)])
def test_a_coarse_lidar_limits_the_speed(beams, speed):
    collision_monitor = CollisionMonitor(load_settings(overrides={"base.max_speed": 2.0}))
    scan = Scan(-math.pi, math.tau / beams, 0.05, 6.0, np.full(beams, math.inf, np.float32))
    assert feed(collision_monitor, scan=scan, command=(2.0, 0.0))[0] == pytest.approx(
        speed, abs=0.01
    )
    assert collision_monitor.reason == (StopReason.NONE if speed else StopReason.COARSE)
