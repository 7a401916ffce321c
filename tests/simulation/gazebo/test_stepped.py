"""A stepped world in real gz-sim, with no ROS."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.gazebo import gz_sim_or_skip
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.protocol import DeviceRequest
from warehouse.simulation.gazebo import stepped
from warehouse.simulation.gazebo.models.gz_sim import GzSim
from warehouse.simulation.gazebo.relayed import RelayedLink
from warehouse.simulation.gazebo.stepped import SteppedWorld
from warehouse.simulation.physical import World


class Scene:
    """One robot at the left end of the demo's bottom bay, facing east."""

    def __init__(self, gazebo, folder, settings, site):
        (folder / "robots.csv").write_text("col,row\n1,10\n")
        self.problem = load_problem(settings.base, site, str(folder / "robots.csv"), "0")
        self.settings, self.warnings = settings, []
        self.world = SteppedWorld(
            gazebo=gazebo,
            problem=self.problem,
            settings=settings,
            dialect=GzSim(rate=20, stepped=True, watched=False),
            folder=folder,
            connect=lambda listener: RelayedLink(gazebo, self.problem.profiles(settings), listener),
            warn=self.warnings.append,
        )

    def wait(self):
        while not self.world.arrived():
            pass

    def drive(self, seconds, speed=0.0, turn_rate=0.0):
        """Return the true pose and the scan after each tick."""
        self.world.command(0, speed, turn_rate)
        seen = []
        for _ in range(round(10 * seconds)):
            self.world.step(0.1)
            self.wait()
            seen.append((self.world.pose(0), self.world.scans()[0]))
        return seen


@pytest.fixture
def scene(monkeypatch, tmp_path):
    gazebo, made = gz_sim_or_skip(monkeypatch), []

    def start(hardware=None, changes=None, site="demo"):
        made.append(Scene(gazebo, tmp_path, load_settings(None, hardware, changes or {}), site))
        made[-1].wait()
        return made[-1]

    yield start
    for each in made:
        each.world.close()


def test_a_robot_keeps_its_limits_and_sees_and_touches_a_box(scene):
    bay = scene()
    world = bay.world
    bay.drive(1)
    assert (world.time, *world.pose(0)) == pytest.approx((1, 1.2, 2.8, 0), abs=1e-4)

    seen = bay.drive(2, speed=5)
    assert all(scan and scan.age < 0.1 for _, scan in seen)
    assert world.odometry(0).speed == pytest.approx(1)
    bay.drive(1.5)  # Half a metre each to reach 1 m/s and to stop, and one between.
    assert (world.pose(0)[0], world.odometry(0).pose[0]) == pytest.approx((3.2, 2), abs=0.03)

    world.set_box((5, 10), True)
    (x, _, _), scan = bay.drive(0.3)[-1]
    assert x + scan.ranges[60] == pytest.approx(4, abs=0.01) and world.contacts == 0
    bay.drive(2.5, speed=0.3)
    assert (world.contacts, bay.warnings) == (1, ["contact between box-5-10 and robot_0"])
    world.set_box((5, 10), False)
    (x, _, _), scan = bay.drive(1, speed=0.3)[-1]
    assert x > 3.9 and scan.ranges[60] > 5
    bay.drive(3, speed=-0.3)
    world.set_box((5, 10), True)
    assert bay.drive(0.3)[-1][1].ranges[60] < 1


def test_a_footprint_is_solid_and_a_second_lidar_sees_behind_it(scene):
    footprint = "[[0.6, 0], [0.3, 0.25], [-0.3, 0.25], [-0.3, -0.25], [0.3, -0.25]]"
    rear = '[{"topic": "scan_rear", "x": -0.2, "yaw": 3.1416}]'
    bay = scene(changes={"base.footprint": footprint, "lidar.others": rear})
    bay.world.set_box((5, 10), True)
    (x, _, _), front = bay.drive(0.5)[-1]
    assert bay.world.scans(1)[0].ranges[60] == pytest.approx(front.ranges[0] - 0.2, abs=0.02)
    while not bay.world.contacts and x < 4:
        (x, _, _), _ = bay.drive(0.1, speed=0.5)[-1]
    assert x + 0.6 == pytest.approx(4, abs=0.06)


@pytest.mark.parametrize("lost", ["request", "reading"])
def test_a_run_goes_on_after_a_lost_message(scene, monkeypatch, lost):
    bay = scene()
    link = bay.world._link
    with monkeypatch.context() as patch:
        patch.setattr(stepped, "_LOST", 1.0)
        patch.setattr(link, "run_to" if lost == "request" else "_listener", lambda *_: None)
        bay.world.step(0.1)
        while lost == "reading" and link.receive():
            pass
    bay.wait()
    before = bay.world.time
    bay.drive(1)
    assert before >= 0.1 and bay.world.time == pytest.approx(before + 1)


def test_the_built_in_lidar_can_be_given_gazebos_outliers(scene):
    """The lidar is off the centre, turned and upside down, and its period is not whole steps."""
    mounting = {"lidar.x": 0.1, "lidar.yaw": 0.4, "lidar.upside_down": True, "lidar.rate": 7}
    bay = scene(changes=mounting)
    seen = [(pose, scan) for pose, scan in bay.drive(8, turn_rate=0.7)[10:] if scan]
    assert len(seen) == pytest.approx(49, abs=1)

    def outliers(pixels):
        faults = replace(bay.settings.simulator, cube_map_pixels=pixels)
        errors = []
        for (x, y, yaw), scan in seen:
            pose = x, y, yaw - 0.7 * scan.age
            ours = World(bay.problem.site, [pose], replace(bay.settings, simulator=faults))
            errors.append(np.minimum(scan.ranges, 6) - np.minimum(ours.scans()[0].ranges, 6))
        return (np.abs(errors) > 0.1).mean()

    assert outliers(128) < 0.005
    assert outliers(0) > 0.015


def test_odometry_drifts_with_a_larger_left_wheel_where_a_localiser_corrects_it(scene):
    bay = scene(changes={"simulator.wheel_error": 0.02, "base.pose_source": "topic"})
    bay.drive(3, speed=1)
    way, _, believed = bay.world.odometry(0).pose
    turned = -0.02 * way / bay.settings.base.wheel_separation
    assert (believed, bay.world.pose(0)[2]) == pytest.approx((0, turned), abs=0.02)
    assert math.dist(bay.world.fix(0).pose, bay.world.pose(0)) == 0


def test_a_shut_door_is_seen_and_solid_and_an_open_one_is_passed(scene, tmp_path):
    door = "doors: {d: {between: [[2.2, 2], [2.2, 3.6]], seconds: 0.2}}"
    (tmp_path / "site.yaml").write_text(f"format: 3\nmap: demo\n{door}")
    bay = scene(site=str(tmp_path / "site.yaml"))
    ranges = bay.drive(0.3)[-1][1].ranges
    assert ranges[len(ranges) // 2] == pytest.approx(1.0, abs=0.1)
    bay.drive(1.6, speed=0.6)
    assert bay.world.pose(0)[0] < 2 and bay.world.contacts == 1
    bay.world.devices.on_request(DeviceRequest("d", 1, True))
    bay.drive(1.6, speed=0.6)
    assert bay.world.pose(0)[0] > 2.4
