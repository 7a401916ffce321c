"""`warehouse doctor` against real publishers."""

import math
import re
import subprocess
import sys
import time

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")
pytest.importorskip("warehouse_msgs", reason="needs the built messages")

from geometry_msgs.msg import TransformStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan

from warehouse.ros.wire import topics
from warehouse.ros.wire.ports import stamp


def examine(probe, *arguments):
    command = [sys.executable, "-m", "warehouse", "doctor", *arguments, "--seconds", "4"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as doctor:
        probe.wait(lambda: doctor.poll() is not None)
        return doctor.returncode, " ".join(doctor.stdout.read().split())


def drivers(probe, odometry_topic, clock_offset=0):
    scans = probe.node.create_publisher(LaserScan, "/r/scan", qos_profile_sensor_data)
    odometries = probe.node.create_publisher(Odometry, odometry_topic, 1)
    scan = LaserScan(angle_increment=math.tau / 360, range_max=5.0, ranges=[2.0] * 360)
    scan.header.frame_id = "laser"
    odometry = Odometry(child_frame_id="r/base_link")

    def publish():
        scan.header.stamp = odometry.header.stamp = stamp(time.time() + clock_offset)
        scans.publish(scan)
        odometries.publish(odometry)

    probe.node.create_timer(0.1, publish)


def test_a_simulated_robot_is_sound(probe, start_node):
    start_node("simulator", robots="1", hardware="rough", **{"simulator.dropped_scans": 0.0})
    clock = probe.record(topics.CLOCK)
    probe.wait(lambda: clock)
    status, report = examine(probe, "robot_0", "--hardware", "rough")
    assert status == 0, report
    rate = re.search(r"ok /robot_0/pose (\S+) Hz", report)
    assert rate, report
    assert float(rate[1]) == pytest.approx(
        10, abs=2
    )  # It listens best-effort, so some may be lost.
    assert "ok /robot_0/cmd_vel the base takes geometry_msgs/msg/TwistStamped" in report


def test_each_mistake_is_named_with_its_remedy(probe):
    drivers(probe, "/odom", clock_offset=-60)
    probe.node.create_subscription(TwistStamped, "/r/cmd_vel", print, 1)
    probe.node.create_subscription(LaserScan, "/r/scan", print, 1)
    status, report = examine(probe, "r")
    assert status == 1
    assert "fault /r/odom nothing publishes it; there is /odom" in report
    assert "set base.stamped_commands to true" in report
    assert "/probe asks for reliable delivery and hears nothing" in report
    assert "scan names 'laser'" in report
    assert "s behind this computer" in report


def test_a_mounting_that_differs_from_tf2_is_a_fault(probe):
    tf2_ros = pytest.importorskip("tf2_ros", reason="needs tf2_ros")
    drivers(probe, "/r/odom")
    mount = TransformStamped(child_frame_id="laser")
    mount.header.frame_id = "r/base_link"
    mount.transform.translation.x = 0.1
    mount.transform.rotation.y, mount.transform.rotation.w = 1.0, 0.0
    broadcaster = tf2_ros.StaticTransformBroadcaster(probe.node)
    broadcaster.sendTransform(mount)
    assert "set x: 0.100, y: 0.000, yaw: 3.142, upside_down: true" in examine(probe, "r")[1]
    _, report = examine(probe, "r", "--set", "base.pose_source=tf")
    assert "ok tf2 r/base_link leads to laser" in report
    assert "map does not lead to r/base_link" in report


def test_under_tf2_the_safety_node_takes_the_lidars_mounting_from_it(probe, start_node):
    """Every beam reads 2 m, which is an obstacle only for a lidar mounted 1.74 m behind."""
    tf2_ros = pytest.importorskip("tf2_ros", reason="needs tf2_ros")
    drivers(probe, "/r/odom")
    mount = TransformStamped(child_frame_id="laser")
    mount.header.frame_id, mount.transform.translation.x = "r/base_link", -1.74
    broadcaster = tf2_ros.StaticTransformBroadcaster(probe.node)
    broadcaster.sendTransform(mount)
    commands, forward = probe.outlet(topics.CMD_VEL_RAW.of("r")), Twist()
    forward.linear.x = 0.5
    probe.node.create_timer(0.1, lambda: commands.send(forward))
    reasons = probe.record(topics.SAFETY_REASON.of("r"))
    start_node("safety", "r", **{"base.pose_source": "tf"})
    probe.wait(lambda: "obstacle in the way" in [reason.data for reason in reasons])
