"""Gives a robot's localiser a tf2 tree of its own, if `frames.tf` is `relayed`."""

from nav_msgs.msg import Odometry
from rclpy.node import Node

from warehouse.ros.wire.convert import read_pose
from warehouse.ros.wire.frames import tf_topics
from warehouse.ros.wire.ports import Outlet
from warehouse.ros.wire.transforms import mounting, transform
from warehouse.settings.hardware import LidarSettings


class Relay:
    """It uses the frames that the odometry and the scans name, whatever the drivers' tf has."""

    def __init__(self, node: Node, robot: str, lidar: LidarSettings) -> None:
        moving, static = tf_topics(robot, shared=False)
        self._moving, self._static = Outlet(node, moving), Outlet(node, static)
        self._message, self._lidar = moving.kind, lidar
        self._base = ""
        self._mounted = "", ""

    def on_odometry(self, odometry: Odometry) -> None:
        header, self._base = odometry.header, odometry.child_frame_id
        rolled = transform(header.frame_id, self._base, read_pose(odometry.pose.pose), header.stamp)
        self._moving.send(self._message(transforms=[rolled]))

    def on_scan(self, frame: str) -> None:
        if self._base and self._base != frame and self._mounted != (self._base, frame):
            self._mounted = self._base, frame
            self._static.send(self._message(transforms=[mounting(*self._mounted, self._lidar)]))
