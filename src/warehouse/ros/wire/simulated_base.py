"""One simulated robot's topics. Its messages are made once and filled again at each tick."""

import array
from dataclasses import replace
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from sensor_msgs.msg import BatteryState, LaserScan

from warehouse.robot.scan import Scan
from warehouse.ros.wire import topics
from warehouse.ros.wire.convert import write_pose
from warehouse.ros.wire.ports import Outlet, listen, stamp
from warehouse.settings.tree import Settings
from warehouse.simulation.physical import World


class SimulatedBase:
    def __init__(
        self, node: Node, settings: Settings, world: World, number: int, name: str
    ) -> None:
        self._world, self._number = world, number
        base, faults = settings.base, settings.simulator
        names = settings.frames.of(name)
        self._stamped = base.stamped_commands
        self._full = 100.0 if base.battery_unit == "percent" else 1.0

        self.scan = LaserScan(scan_time=1 / settings.lidar.rate)
        self.scan.header.frame_id = names.laser
        self.odometry = Odometry(child_frame_id=names.base)
        self.odometry.header.frame_id = names.odom
        self._pose = PoseWithCovarianceStamped()
        self._pose.header.frame_id = "map"
        self._pose.pose.covariance[[0, 7]] = faults.position_noise**2
        self._pose.pose.covariance[35] = faults.yaw_noise**2
        unmeasured = ("voltage", "temperature", "current", "charge", "capacity", "design_capacity")
        self._battery = BatteryState(present=True, **dict.fromkeys(unmeasured, float("nan")))

        self._scans = Outlet(node, topics.SCAN.of(name))
        self._odometries = Outlet(node, topics.ODOM.of(name))
        poses = replace(topics.pose(base).of(name), qos=topics.LATCHED)  # As AMCL's are.
        self._poses = Outlet(node, poses) if base.pose_source == "topic" else None
        self._batteries = Outlet(node, topics.BATTERY.of(name))
        self._node, self._commands = node, topics.cmd_vel(base).of(name)
        # Best effort: with many robots, acknowledging commands would take a quarter of the time.
        listen(node, replace(self._commands, qos=topics.NEWEST), self._on_command)

    def listeners(self) -> int:
        """How many nodes hear this base in full; none until something can command it."""
        if not self._node.count_publishers(self._commands.name):
            return 0
        return min(self._scans.listeners, self._odometries.listeners)

    def _on_command(self, message: Any) -> None:
        twist = message.twist if self._stamped else message
        self._world.command(self._number, twist.linear.x, twist.angular.z)

    def publish(self, now: Time, scan: Scan | None) -> None:
        pose, v, w = self._world.odometry(self._number)
        self.odometry.header.stamp = now
        write_pose(self.odometry.pose.pose, pose)
        twist = self.odometry.twist.twist
        twist.linear.x, twist.angular.z = v, w
        self._odometries.send(self.odometry)
        if self._poses and (fix := self._world.fix(self._number)):
            self._pose.header.stamp = stamp(self._world.time - fix.age)
            write_pose(self._pose.pose.pose, fix.pose)
            self._poses.send(self._pose)
        if scan:
            self._publish_scan(scan, stamp(self._world.time - scan.age) if scan.age else now)

    def _publish_scan(self, scan: Scan, taken: Time) -> None:
        message = self.scan
        if len(message.ranges) != len(scan.ranges):
            message.angle_min, message.angle_increment = scan.angle_min, scan.angle_increment
            message.angle_max = scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1)
            message.range_min, message.range_max = scan.range_min, scan.range_max
        message.header.stamp = taken
        message.ranges[:] = array.array("f", scan.ranges.tobytes())
        self._scans.send(message)

    def publish_battery(self, now: Time) -> None:
        self._battery.header.stamp = now
        self._battery.percentage = self._full * self._world.battery(self._number)
        self._battery.power_supply_status = (
            BatteryState.POWER_SUPPLY_STATUS_CHARGING
            if self._world.charging(self._number)
            else BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
        )
        self._batteries.send(self._battery)
