"""The simulator and safety nodes as real processes, with the test in the robot node's place."""

import math
import signal
from dataclasses import replace

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")
pytest.importorskip("warehouse_msgs", reason="needs the built messages")

from geometry_msgs.msg import Twist
from std_srvs.srv import Empty
from warehouse_msgs.msg import Box, ClockAck

from warehouse.errors import InputError
from warehouse.inputs.config import load_settings
from warehouse.protocol import EmergencyStop
from warehouse.ros.nodes.simulator import PaceOptions
from warehouse.ros.wire import topics


class Driver:
    """Drives one robot east along the demo's bottom bay, a tick at a time."""

    def __init__(self, probe, start_node, folder, hardware):
        (folder / "robots.csv").write_text("col,row\n1,10\n")
        self.probe, self.start_node = probe, start_node
        self.common = {"hardware": hardware, "state": str(folder)}
        self.acks = probe.outlet(topics.CLOCK_ACK)
        self.commands = probe.outlet(topics.CMD_VEL_RAW.of("robot_0"))
        self.stops, self.boxes = probe.outlet(topics.EMERGENCY_STOP), probe.outlet(topics.BOX)
        self.clock, self.states = probe.record(topics.CLOCK), probe.record(topics.SIMULATOR_STATE)
        self.odometry = probe.record(topics.ODOM.of("robot_0"))
        self.scans = probe.record(topics.SCAN.of("robot_0"))
        self.batteries = probe.record(topics.BATTERY.of("robot_0"))
        self.reasons = probe.record(topics.SAFETY_REASON.of("robot_0"))
        self.sent = probe.record(topics.cmd_vel(load_settings(None, hardware).base).of("robot_0"))
        robots = str(folder / "robots.csv")
        start_node("simulator", robots=robots, rate=0.0, processes="test safety", **self.common)
        self.start_safety()
        self.done = -1
        probe.wait(
            lambda: self.commands.listeners and self.stops.listeners and self.boxes.listeners
        )

    def start_safety(self):
        self.safety = self.start_node(
            "safety", "robot_0", process="safety", after="test", **self.common
        )

    def now(self):
        return self.clock[-1].clock.sec * 10**9 + self.clock[-1].clock.nanosec if self.clock else -1

    def drive(self, seconds, speed):
        """With no speed the driver is silent, as a killed node is."""
        for _ in range(round(seconds * 10)):
            if speed is not None:
                command = Twist()
                command.linear.x = float(speed)
                self.commands.send(command)
            self.done = self.now()
            self.probe.wait(self.next_tick)

    def next_tick(self):
        if self.now() == self.done:
            self.acks.send(ClockAck(process="test", nanoseconds=self.done))
        return self.now() > self.done

    @property
    def speed(self):
        return self.odometry[-1].twist.twist.linear.x

    @property
    def reason(self):
        return self.reasons[-1].data


def test_a_base_behind_its_safety_node(probe, start_node, tmp_path):
    robot = Driver(probe, start_node, tmp_path, "default")
    robot.drive(3, 1.0)
    assert robot.speed == pytest.approx(1.0)
    assert robot.states[-1].x[0] == pytest.approx(
        1.2 + robot.odometry[-1].pose.pose.position.x, abs=0.11
    )
    assert 0.99 < robot.batteries[-1].percentage < 1
    assert robot.scans[-1].header.frame_id == "robot_0/laser"

    robot.drive(0.5 + 1.0, None)  # The time allowed, and braking from 1 m/s.
    assert (robot.speed, robot.reason) == (0, "no fresh command")

    robot.boxes.send(Box(col=10, row=10))
    robot.drive(8, 1.0)
    assert (robot.speed, robot.reason) == (0, "obstacle in the way")
    assert 7.6 < robot.states[-1].x[0] < 7.75
    assert robot.states[-1].contacts == 0

    robot.boxes.send(Box(col=10, row=10, present=False))
    robot.drive(1, 1.0)
    assert robot.speed > 0.5

    robot.stops.send(EmergencyStop("", True))
    robot.drive(1.5, 1.0)
    assert (robot.speed, robot.reason) == (0, "emergency stop")

    robot.safety.kill()
    robot.reasons.clear()
    robot.start_safety()
    robot.drive(1, 1.0)
    probe.wait(lambda: robot.reasons)
    assert (robot.speed, robot.reason) == (0, "emergency stop")

    probe.wait(
        lambda: robot.stops.send(EmergencyStop("", False)) or robot.drive(0.1, 0.3) or robot.speed
    )
    robot.safety.send_signal(signal.SIGINT)
    probe.wait(lambda: robot.sent[-1].linear.x == 0)
    assert robot.safety.wait() == 0


def test_a_rough_base_takes_stamped_commands_and_has_an_observed_pose(probe, start_node, tmp_path):
    poses = probe.record(topics.pose(load_settings().base).of("robot_0"))
    robot = Driver(probe, start_node, tmp_path, "rough")
    robot.drive(4, 0.5)
    state, seen = robot.states[-1], poses[-1].pose.pose.position
    assert state.x[0] > 2
    assert 0 < math.dist((seen.x, seen.y), (state.x[0], state.y[0])) < 0.15
    assert robot.sent[-1].header.stamp.sec > 0
    assert len({len(scan.ranges) for scan in robot.scans}) > 1
    assert 0.0 in robot.scans[-1].ranges


def test_a_reliable_subscriber_such_as_nav2_hears_odometry_and_battery(probe, start_node, tmp_path):
    wanted = (replace(each, qos=topics.RELIABLE) for each in (topics.ODOM, topics.BATTERY))
    heard = [probe.record(topic.of("robot_0")) for topic in wanted]
    Driver(probe, start_node, tmp_path, "default").drive(3, 0.5)
    assert all(heard)


def test_a_base_stops_when_its_commands_end_and_time_stands_in_a_pause(probe, start_node):
    base = probe.outlet(topics.cmd_vel(load_settings().base).of("robot_0"))
    odometry, turn = probe.record(topics.ODOM.of("robot_0")), Twist()
    turn.angular.z = 1.0
    start_node("simulator", robots="1", rate=2.0)
    probe.wait(lambda: base.send(turn) or (odometry and odometry[-1].twist.twist.angular.z == 1))
    probe.wait(lambda: odometry[-1].twist.twist.angular.z == 0)

    halt, resume = (probe.node.create_client(Empty, f"/{n}pause_physics") for n in ("", "un"))
    probe.wait(lambda: halt.service_is_ready() and resume.service_is_ready())
    probe.ask(lambda: halt.call_async(Empty.Request()))
    clock = probe.record(topics.CLOCK)
    probe.wait(lambda: len(clock) > 2)  # The time is repeated while it stands.
    assert clock[-1] == clock[-2]
    probe.ask(lambda: resume.call_async(Empty.Request()))
    probe.wait(lambda: clock[-1].clock.sec > clock[0].clock.sec + 1)


def test_hosts_that_do_not_match_the_robots_are_refused():
    assert PaceOptions(hosts="a b a").host_of_each(3) == ["a", "b", "a"]
    with pytest.raises(InputError, match="each of 3 robots: a b"):
        PaceOptions(hosts="a b").host_of_each(3)
