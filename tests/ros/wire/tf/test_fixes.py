"""Hearing a localiser that latches its poses, as AMCL does."""

from dataclasses import replace

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")
pytest.importorskip("warehouse_msgs", reason="needs the built messages")

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.duration import Duration

from warehouse.ros.wire import topics
from warehouse.ros.wire.tf.fixes import PoseListener


@pytest.mark.parametrize(
    ("qos", "expected"), [(topics.NEWEST, [0, 5]), (topics.REPEATED, [0, 1, 2, 3, 4, 5])]
)
def test_a_busy_listener_keeps_as_many_poses_as_its_topic_asks_for(probe, qos, expected):
    topic, heard = replace(topics.AMCL_POSE.of("r"), qos=qos), []
    localiser = probe.node.create_publisher(topic.kind, topic.name, topics.LATCHED)

    def send(second):
        pose = PoseWithCovarianceStamped()
        pose.header.stamp.sec = second
        localiser.publish(pose)
        assert localiser.wait_for_all_acked(Duration(seconds=240))

    send(0)
    listener = PoseListener(probe.node, topic, lambda pose: heard.append(pose.header.stamp.sec))
    probe.wait(lambda: probe.node.get_publishers_info_by_topic(topic.name))
    listener.poll()
    probe.wait(lambda: heard)
    for second in range(1, 6):
        send(second)
    probe.wait(lambda: 5 in heard)
    assert heard == expected
