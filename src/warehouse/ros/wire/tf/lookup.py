"""What a robot's nodes take from tf2, if `base.pose_source` is `tf`."""

import math
from dataclasses import replace
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.time import Time

from warehouse.errors import InputError
from warehouse.ros.wire import topics
from warehouse.ros.wire.convert import yaw_of
from warehouse.ros.wire.ports import keep_up, listen
from warehouse.ros.wire.sensors import stamp_seconds
from warehouse.settings.hardware import FrameSettings, LidarSettings
from warehouse.site.grid.floor import Pose

NO_TF2 = "base.pose_source tf needs tf2_ros: install ros-*-tf2-ros"
_RECENT = QoSProfile(depth=100)


def tf_topics(robot: str, shared: bool) -> tuple[topics.Topic[Any], topics.Topic[Any]]:
    """For moving and for static transforms: the whole fleet's, or one robot's own."""
    try:
        from tf2_msgs.msg import TFMessage
    except ImportError:
        raise InputError(NO_TF2) from None
    name = "/tf" if shared else f"/{robot}/tf"
    return (
        topics.Topic(name, TFMessage, _RECENT),
        topics.Topic(f"{name}_static", TFMessage, topics.ALL_LATCHED),
    )


class TfLookup:
    """Looks up a robot's odometry frame and its lidar's mounting in tf2."""

    def __init__(self, node: Node, robot: str, layout: FrameSettings, moving: bool) -> None:
        """Without `moving`, only static transforms are read, which cost nothing once come."""
        try:
            import tf2_ros
        except ImportError:
            raise InputError(NO_TF2) from None
        self._buffer, self._missing = tf2_ros.Buffer(), tf2_ros.TransformException
        self._stamp = 0.0
        changing, static = tf_topics(robot, layout.tf == "shared")
        listen(node, static, self._on_static)
        if moving:
            keep_up(node, changing, self._on_moving)

    def _on_moving(self, message: Any) -> None:
        for transform in message.transforms:
            self._buffer.set_transform(transform, "moving")

    def _on_static(self, message: Any) -> None:
        for transform in message.transforms:
            self._buffer.set_transform_static(transform, "static")

    def _latest(self, parent: str, child: str) -> Any:
        try:
            return self._buffer.lookup_transform(parent, child, Time())
        except self._missing:
            return None

    def odometry_frame(self, frame: str) -> Pose | None:
        """The pose of a frame in `map`, unless it is unknown or has not been renewed."""
        found = self._latest("map", frame)
        if found is None or stamp_seconds(found) == self._stamp != 0:  # A static one has no time.
            return None
        self._stamp, place = stamp_seconds(found), found.transform.translation
        return place.x, place.y, yaw_of(found.transform.rotation)

    def mounting(self, base: str, laser: str, lidar: LidarSettings) -> LidarSettings | None:
        if (found := self._latest(base, laser)) is None:
            return None
        place, rotation = found.transform.translation, found.transform.rotation
        flipped = math.hypot(rotation.x, rotation.y) > math.sqrt(0.5)
        return replace(lidar, x=place.x, y=place.y, yaw=yaw_of(rotation), upside_down=flipped)
