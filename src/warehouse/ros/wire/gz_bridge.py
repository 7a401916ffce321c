"""The link to gz-sim through ros_gz_bridge."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist
from rclpy.node import Node
from ros_gz_interfaces.msg import Contacts
from ros_gz_interfaces.srv import ControlWorld

from warehouse.ros.wire import sensors, topics
from warehouse.ros.wire.ports import Outlet, listen
from warehouse.ros.wire.sensors import SECOND, OdometryReading, ScanReading, VelocityCommand
from warehouse.settings.tree import Settings
from warehouse.simulation.gazebo import channels
from warehouse.simulation.gazebo.channels import Channel
from warehouse.simulation.gazebo.link import Listener, OdometrySample, Reading

_CODECS: dict[str, Any] = {
    "sensor_msgs/msg/LaserScan": sensors.SWEEP,
    "nav_msgs/msg/Odometry": sensors.ROLLED,
}


def _read(message: ScanReading | OdometryReading | Contacts) -> tuple[int, Reading]:
    if isinstance(message, ScanReading):
        return message.stamp, message.scan
    if isinstance(message, OdometryReading):
        return message.stamp, OdometrySample(message.pose, message.speed, message.turn_rate)
    pairs = [(each.collision1.name, each.collision2.name) for each in message.contacts]
    return round(sensors.stamp_seconds(message) * SECOND), pairs


class BridgedLink:
    """Carries gz-sim's topics through ros_gz_bridge, and calls `on_news` after each reading."""

    def __init__(
        self,
        node: Node,
        robots: Mapping[str, Settings],
        on_news: Callable[[], None],
        listener: Listener,
    ) -> None:
        self._listener, self._on_news = listener, on_news
        self._control: Any = node.create_client(ControlWorld, channels.CONTROL)
        self._commands: dict[str, Outlet[VelocityCommand]] = {}
        for robot in robots:
            command = topics.Topic(channels.COMMAND.topic(robot), Twist, topics.RELIABLE_NEWEST)
            self._commands[robot] = Outlet(node, command.through(sensors.SPEEDS))
            for channel in channels.sensors(robots[robot]):
                topic = topics.Topic(channel.topic(robot), Contacts, topics.RELIABLE)
                if codec := _CODECS.get(channel.ros_type):
                    topic = topic.through(codec)
                listen(node, topic, partial(self._on_message, channel, robot))

    def _on_message(self, channel: Channel, robot: str, message: Any) -> None:
        self._listener(channel, robot, *_read(message))
        self._on_news()

    def command(self, robot: str, speed: float, turn_rate: float) -> None:
        self._commands[robot].send(VelocityCommand(speed, turn_rate))

    def run_to(self, nanoseconds: int) -> None:
        request, (seconds, rest) = ControlWorld.Request(), divmod(nanoseconds, SECOND)
        request.world_control.run_to_sim_time = Time(sec=seconds, nanosec=rest)
        self._control.call_async(request)

    def receive(self) -> bool:
        return False

    def close(self) -> None:
        """The node ends its own subscriptions."""
