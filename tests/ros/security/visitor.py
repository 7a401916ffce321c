"""An ordinary ROS program, which uses whatever key its environment has, or none.

Its first argument names one of the functions here, and the others are that function's.
"""

import json
import sys
import time

import rclpy
from rclpy._rclpy_pybind11 import RCLError
from warehouse_msgs.msg import Place, TaskRequest

from warehouse import protocol
from warehouse.ros.wire import services, topics
from warehouse.ros.wire.ports import Outlet, listen
from warehouse.settings.hardware import BaseSettings


def repeat(node, *sends):
    print("trying", flush=True)
    while True:
        for send in sends:
            send()
        until = time.monotonic() + 0.2
        while time.monotonic() < until:
            rclpy.spin_once(node, timeout_sec=0.05)


def command(node, name):
    """Add two tasks of this name and clear the stop of all, by topics and by services."""
    tasks = node.create_publisher(TaskRequest, topics.NEW_TASKS.name, 10)
    stops = Outlet(node, topics.EMERGENCY_STOP)
    submit, operate = node.create_client(*services.SUBMIT), node.create_client(*services.OPERATE)
    first, second = (
        TaskRequest(id=f"{name}-{way}", stops=[Place(col=1, row=3)]) for way in ("topic", "service")
    )
    repeat(
        node,
        lambda: tasks.publish(first),
        lambda: stops.send(protocol.EmergencyStop("", False)),
        lambda: submit.call_async(submit.srv_type.Request(tasks=[second])),
        lambda: operate.call_async(operate.srv_type.Request(order="clear")),
    )


def report(node, sender, *stops):
    """Each stop is ROBOT=1 or ROBOT=0, and is sent on the sender's own topic."""
    outlet = Outlet(node, topics.uplink(topics.EMERGENCY_STOP, sender))
    pairs = [stop.split("=") for stop in stops]
    repeat(node, lambda: [outlet.send(protocol.EmergencyStop(r, on == "1")) for r, on in pairs])


def watch(node):
    """End once every layer of markers has come, as rviz2 would take them."""
    from warehouse.ros.nodes.markers import LAYERS

    unseen = set(LAYERS)
    for layer in LAYERS:
        listen(node, topics.markers(layer), lambda _, layer=layer: unseen.discard(layer))
    while unseen:
        rclpy.spin_once(node, timeout_sec=0.05)


def survey(node, robot):
    """Print which inputs of that robot and of the server it can open, and which have a receiver."""
    own = topics.cmd_vel(BaseSettings()), topics.CMD_VEL_RAW, topics.ODOM, topics.SCAN
    own += topics.GRANT, topics.TASK_LIST, topics.INITIAL_POSE
    shared = topics.NEW_TASKS, topics.GOAL_POSE, topics.CONTROLS, topics.SITE, *topics.REPORTS
    inputs = [*(topic.of(robot) for topic in own), *shared]
    inputs += [topics.uplink(topic, robot) for topic in topics.REPORTS]
    ways = {topic.name: lambda topic=topic: Outlet(node, topic) for topic in inputs}
    for service in services.SUBMIT, services.OPERATE, services.CANCEL:
        ways[service[1]] = lambda service=service: node.create_client(*service)
    opened = {}
    for name, make in ways.items():
        try:
            opened[name] = make()
        except RCLError:
            continue

    def reached():
        return [
            name
            for name, way in opened.items()
            if (way.listeners if isinstance(way, Outlet) else way.service_is_ready())
        ]

    deadline = time.monotonic() + 120
    while len(reached()) < len(opened) and time.monotonic() < deadline:
        rclpy.spin_once(node, timeout_sec=0.05)
    print(json.dumps({"tried": list(ways), "opened": list(opened), "reached": reached()}))


if __name__ == "__main__":
    rclpy.init()
    visitor = rclpy.create_node("warehouse_client_visitor", start_parameter_services=False)
    globals()[sys.argv[1]](visitor, *sys.argv[2:])
