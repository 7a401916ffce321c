"""Simulated robots' part of the tf2 tree: `map`, `<robot>/odom`, `base_link` and `laser`."""

import importlib.util
import math
from collections.abc import Sequence

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped
from rclpy.node import Node

from warehouse.floor.grid import Pose
from warehouse.robot.locator import compose, invert
from warehouse.settings.tree import Settings
from warehouse.simulation.gazebo.robot import scan_height


def _transform(parent: str, child: str, pose: Pose, moment: Time) -> TransformStamped:
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id, message.header.stamp = parent, moment
    place, turn = message.transform.translation, message.transform.rotation
    place.x, place.y = float(pose[0]), float(pose[1])
    turn.z, turn.w = math.sin(pose[2] / 2), math.cos(pose[2] / 2)
    return message


class Tree:
    """Broadcasts the transforms."""

    @staticmethod
    def available() -> bool:
        return importlib.util.find_spec("tf2_ros") is not None

    def __init__(
        self, node: Node, settings: Settings, robots: Sequence[str], odometry_is_true: bool = False
    ) -> None:
        """Odometry that is true needs no correction, so `map` to `odom` is static."""
        from tf2_ros import StaticTransformBroadcaster, TransformBroadcaster

        self._robots, lidar, fixed = robots, settings.lidar, []
        for name in robots:
            mounting = lidar.x, lidar.y, lidar.yaw
            fixed.append(_transform(f"{name}/base_link", f"{name}/laser", mounting, Time()))
            laser = fixed[-1].transform
            laser.translation.z = scan_height(settings.base)
            if lidar.upside_down:  # Half a turn about the lidar's own x axis.
                turn = laser.rotation
                turn.x, turn.y, turn.z, turn.w = turn.w, turn.z, 0.0, 0.0
            if odometry_is_true:
                fixed.append(_transform("map", f"{name}/odom", (0, 0, 0), Time()))
        self._static, self._moving = StaticTransformBroadcaster(node), TransformBroadcaster(node)
        self._static.sendTransform(fixed)

    @property
    def wanted(self) -> bool:
        return self._moving.pub_tf.get_subscription_count() > 0

    def move(self, moment: Time, poses: Sequence[tuple[Pose, Pose]]) -> None:
        """Take each robot's true pose and odometry, and do as a perfect localiser would."""
        transforms = []
        for name, (true, odometry) in zip(self._robots, poses):
            transforms += [
                _transform("map", f"{name}/odom", compose(true, invert(odometry)), moment),
                _transform(f"{name}/odom", f"{name}/base_link", odometry, moment),
            ]
        self._moving.sendTransform(transforms)
