import time

from rclpy.qos import QoSProfile
from std_msgs.msg import String

from warehouse.ros.wire.ports import keep_up
from warehouse.ros.wire.topics import Topic


def test_a_listener_that_keeps_up_takes_all_that_waits_in_one_round(probe):
    topic, heard = Topic("busy", String, QoSProfile(depth=100)), []
    keep_up(probe.node, topic, lambda message: heard.append(message.data))
    outlet = probe.outlet(topic)
    probe.wait(lambda: outlet.listeners)
    for number in range(50):
        outlet.send(String(data=str(number)))
    time.sleep(1)
    probe.wait(lambda: heard)
    assert heard == [str(number) for number in range(50)]
