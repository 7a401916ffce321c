"""The one table of gz-sim's topics, for the world's plugins and for whatever carries them."""

from collections.abc import Mapping
from typing import NamedTuple

import yaml

from warehouse.settings.tree import Settings

WORLD = "warehouse"
"""The world's name, which is part of its services' names."""
CONTROL = f"/world/{WORLD}/control"
"""The service that runs and pauses the world."""


class Channel(NamedTuple):
    """Describes one topic that each robot has in gz-sim, and its counterpart in ROS."""

    name: str
    gz_type: str
    ros_type: str
    direction: str = "GZ_TO_ROS"

    def topic(self, robot: str) -> str:
        """Return its name in gz-sim, which is also its name in ROS in a stepped run."""
        return f"/gazebo/{robot}/{self.name}"


COMMAND = Channel("cmd_vel", "gz.msgs.Twist", "geometry_msgs/msg/Twist", "ROS_TO_GZ")
SCAN = Channel("scan", "gz.msgs.LaserScan", "sensor_msgs/msg/LaserScan")
WHEELS = Channel("wheel_odom", "gz.msgs.Odometry", "nav_msgs/msg/Odometry")
TRUTH = Channel("ground_truth", "gz.msgs.Odometry", "nav_msgs/msg/Odometry")
CONTACTS = Channel("contacts", "gz.msgs.Contacts", "ros_gz_interfaces/msg/Contacts")
_CLOCK = Channel("clock", "gz.msgs.Clock", "rosgraph_msgs/msg/Clock")


def scan(lidar: int) -> Channel:
    """Return the channel of a robot's lidar of that number, from 0."""
    return SCAN._replace(name=f"scan_{lidar + 1}") if lidar else SCAN


def sensors(settings: Settings) -> list[Channel]:
    """Return the channels on which a robot with these settings sends."""
    return [*map(scan, range(len(settings.lidar.all))), WHEELS, TRUTH, CONTACTS]


def _entry(channel: Channel, gz_topic: str, ros_topic: str) -> dict[str, str]:
    return {
        "gz_topic_name": gz_topic,
        "ros_topic_name": ros_topic,
        "gz_type_name": channel.gz_type,
        "ros_type_name": channel.ros_type,
        "direction": channel.direction,
    }


def stepped_bridge(robots: Mapping[str, Settings]) -> str:
    """Return ros_gz_bridge's configuration for a world that our simulator node steps."""
    topics = [
        (each, each.topic(robot))
        for robot, own in robots.items()
        for each in (COMMAND, *sensors(own))
    ]
    return yaml.safe_dump([_entry(channel, topic, topic) for channel, topic in topics])


def direct_bridge(robots: Mapping[str, Settings]) -> str:
    """Return its configuration for a world that runs by itself, on the robots' own topics."""
    entries = []
    for robot, own in robots.items():
        command = COMMAND._replace(
            ros_type=COMMAND.ros_type + "Stamped" * own.base.stamped_commands
        )
        lidars = {scan(number): lidar.topic for number, lidar in enumerate(own.lidar.all)}
        names = {command: own.base.command_topic, **lidars, TRUTH: own.base.odom_topic}
        entries += [_entry(each, each.topic(robot), f"/{robot}/{names[each]}") for each in names]
    return yaml.safe_dump([_entry(_CLOCK, "/clock", "/clock"), *entries])
