"""Hears a localiser's poses, also one that it latched before the robot's node began."""

import math
from collections.abc import Callable
from dataclasses import replace

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from warehouse.robot.localisation.locator import Fix
from warehouse.ros.wire import topics
from warehouse.ros.wire.convert import read_pose
from warehouse.ros.wire.ports import listen
from warehouse.ros.wire.sensors import SECOND, OdometryReading, stamp_seconds

_LATEST = 1.0
"""Seconds. A pose that seems older than this comes from another clock, or from a robot at rest."""


def read_fix(message: PoseWithCovarianceStamped, odometry: OdometryReading | None) -> Fix:
    age = odometry.stamp / SECOND - stamp_seconds(message) if odometry else 0.0
    variance = max(message.pose.covariance[0], message.pose.covariance[7], 0.0)
    pose = read_pose(message.pose.pose)
    return Fix(pose, age=age if 0 < age < _LATEST else 0.0, spread=math.sqrt(variance))


class PoseListener:
    """Subscribes to a localiser's poses, whether they are sent best-effort or latched.

    It has two subscriptions, since no one QoS hears both. Each has the topic's own depth.
    """

    def __init__(
        self,
        node: Node,
        topic: topics.Topic[PoseWithCovarianceStamped],
        callback: Callable[[PoseWithCovarianceStamped], None],
    ) -> None:
        self._node, self._topic, self._callback = node, topic, callback
        self._subscription = listen(node, topic, self._receive)
        self._settled = False

    def _receive(self, message: PoseWithCovarianceStamped) -> None:
        self._settled = True
        self._callback(message)

    def poll(self) -> None:
        """Until a first pose has come, look for a publisher that keeps its last one."""
        if self._settled:
            return
        publishers = self._node.get_publishers_info_by_topic(self._subscription.topic_name)
        kept = DurabilityPolicy.TRANSIENT_LOCAL
        if publishers and all(end.qos_profile.durability == kept for end in publishers):
            self._node.destroy_subscription(self._subscription)
            latched = QoSProfile(depth=self._topic.qos.depth, durability=kept)
            listen(self._node, replace(self._topic, qos=latched), self._receive)
            self._settled = True
