"""Poses and a lidar's mounting as tf2's messages."""

import math

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped

from warehouse.settings.hardware import LidarSettings
from warehouse.site.grid.floor import Pose


def transform(parent: str, child: str, pose: Pose, moment: Time) -> TransformStamped:
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id, message.header.stamp = parent, moment
    place, turn = message.transform.translation, message.transform.rotation
    place.x, place.y = float(pose[0]), float(pose[1])
    turn.z, turn.w = math.sin(pose[2] / 2), math.cos(pose[2] / 2)
    return message


def mounting(base: str, laser: str, lidar: LidarSettings, height: float = 0.0) -> TransformStamped:
    message = transform(base, laser, (lidar.x, lidar.y, lidar.yaw), Time())
    message.transform.translation.z = height
    if lidar.upside_down:  # Half a turn about the lidar's own x axis.
        turn = message.transform.rotation
        turn.x, turn.y, turn.z, turn.w = turn.w, turn.z, 0.0, 0.0
    return message
