"""A base's messages, as rclpy writes and reads them, against our plain objects."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

pytest.importorskip("warehouse_msgs", reason="needs the built messages")

from geometry_msgs.msg import Twist, TwistStamped  # noqa: E402
from nav_msgs.msg import Odometry  # noqa: E402
from rclpy.serialization import deserialize_message, serialize_message  # noqa: E402
from sensor_msgs.msg import BatteryState, LaserScan  # noqa: E402

from warehouse.ros.wire import sensors  # noqa: E402
from warehouse.ros.wire.convert import write_pose  # noqa: E402

FRAMES = st.text("ab/", max_size=9)
STAMP = 1_800_000_000_123_456_789


def stamped(message, frame):
    message.header.frame_id = frame
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(STAMP, 10**9)
    return message


@given(FRAMES, st.lists(st.floats(width=32, allow_nan=False), max_size=5))
def test_a_scan_keeps_its_ranges_and_loses_its_intensities(frame, ranges):
    message = stamped(LaserScan(angle_min=-1.0, angle_increment=0.25, scan_time=0.125), frame)
    message.angle_max, message.range_min, message.range_max = 0.25 * len(ranges) - 1.25, 0.5, 8.0
    message.ranges, message.intensities = ranges, [1.0] * len(ranges)
    sweep = sensors.SWEEP.decode(serialize_message(message))
    scan = sweep.scan
    assert (sweep.stamp, sweep.frame, scan.ranges.tolist()) == (STAMP, frame, ranges)
    assert (scan.angle_min, scan.angle_increment, scan.range_min, scan.range_max) == (
        -1,
        0.25,
        0.5,
        8,
    )
    assert scan.ranges.dtype == np.float32 and scan.ranges.flags.writeable
    message.intensities = []
    assert deserialize_message(sensors.SWEEP.encode(sweep), LaserScan) == message


@given(FRAMES, FRAMES)
def test_odometry_keeps_its_pose_speeds_and_frames(frame, base):
    message = stamped(Odometry(child_frame_id=base), frame)
    write_pose(message.pose.pose, (1.5, -2.0, math.pi / 2))
    message.twist.twist.linear.x, message.twist.twist.angular.z = 0.25, -0.5
    rolled = sensors.OdometryReading(STAMP, frame, base, (1.5, -2.0, math.pi / 2), 0.25, -0.5)
    assert deserialize_message(sensors.ROLLED.encode(rolled), Odometry) == message
    message.pose.covariance[:] = message.twist.covariance[:] = 9.0
    read = sensors.ROLLED.decode(serialize_message(message))
    assert read == rolled._replace(pose=pytest.approx(rolled.pose))


def test_commands_go_both_ways_with_and_without_a_stamp():
    twist = Twist()
    twist.linear.x, twist.angular.z = 0.25, -0.5
    for codec, message, stamp in (
        (sensors.SPEEDS, twist, 0),
        (sensors.STAMPED_SPEEDS, stamped(TwistStamped(twist=twist), ""), STAMP),
    ):
        speeds = sensors.VelocityCommand(0.25, -0.5, stamp)
        assert codec.decode(serialize_message(message)) == speeds
        assert deserialize_message(codec.encode(speeds), codec.message) == message


@given(FRAMES, st.lists(st.floats(3, 4, width=32), max_size=3))
def test_a_battery_keeps_its_level_and_whether_it_charges(frame, cells):
    status = BatteryState.POWER_SUPPLY_STATUS_CHARGING
    message = BatteryState(percentage=0.25, power_supply_status=status, cell_voltage=cells)
    charge = sensors.CHARGE.decode(serialize_message(stamped(message, frame)))
    assert charge == (STAMP, 0.25, True)
    sent = deserialize_message(sensors.CHARGE.encode(charge), BatteryState)
    assert (sent.percentage, sent.power_supply_status, sent.present) == (0.25, status, True)
    assert math.isnan(sent.voltage) and sent.header.stamp == message.header.stamp
