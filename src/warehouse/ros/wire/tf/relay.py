"""Gives a robot's localiser a tf2 tree of its own, if `frames.tf` is `relayed`."""

from builtin_interfaces.msg import Time
from rclpy.node import Node

from warehouse.ros.wire.ports import Outlet
from warehouse.ros.wire.sensors import SECOND, OdometryReading
from warehouse.ros.wire.tf.lookup import tf_topics
from warehouse.ros.wire.tf.transforms import mounting, transform
from warehouse.settings.hardware import LidarSettings


class TfRelay:
    """Publishes a private tf2 tree for a robot's localiser, from its odometry and scans.

    It uses the frames that those messages name, whatever the drivers' tf has.
    """

    def __init__(self, node: Node, robot: str, lidar: LidarSettings) -> None:
        moving, static = tf_topics(robot, shared=False)
        self._moving, self._static = Outlet(node, moving), Outlet(node, static)
        self._message, self._lidar = moving.kind, lidar
        self._base = ""
        self._mounted = "", ""

    def on_odometry(self, odometry: OdometryReading) -> None:
        self._base = odometry.base_frame
        moment = Time(sec=odometry.stamp // SECOND, nanosec=odometry.stamp % SECOND)
        rolled = transform(odometry.frame, self._base, odometry.pose, moment)
        self._moving.send(self._message(transforms=[rolled]))

    def on_scan(self, frame: str) -> None:
        if self._base and self._base != frame and self._mounted != (self._base, frame):
            self._mounted = self._base, frame
            self._static.send(self._message(transforms=[mounting(*self._mounted, self._lidar)]))
