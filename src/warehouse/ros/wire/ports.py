"""Publishers and subscriptions that also take the logic's records."""

from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Generic, TypeVar

from builtin_interfaces.msg import Time
from rclpy.node import Node
from rclpy.subscription import Subscription

from warehouse.ros.wire.convert import from_message, message_type, to_message
from warehouse.ros.wire.topics import Topic

_Kind = TypeVar("_Kind")


def stamp(seconds: float) -> Time:
    whole, nanoseconds = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=whole, nanosec=nanoseconds)


class Outlet(Generic[_Kind]):
    """A publisher of the topic's own kind, be it a record or a message."""

    def __init__(self, node: Node, topic: Topic[_Kind]) -> None:
        self._publisher = node.create_publisher(message_type(topic.kind), topic.name, topic.qos)
        self._converts = is_dataclass(topic.kind)

    def send(self, value: _Kind) -> None:
        self._publisher.publish(to_message(value) if self._converts else value)

    @property
    def listeners(self) -> int:
        return self._publisher.get_subscription_count()


def listen(node: Node, topic: Topic[_Kind], callback: Callable[[_Kind], object]) -> Subscription:
    """Subscribe; the callback gets the topic's own kind."""
    converts = is_dataclass(topic.kind)

    def receive(message: _Kind) -> None:
        callback(from_message(topic.kind, message) if converts else message)

    return node.create_subscription(message_type(topic.kind), topic.name, receive, topic.qos)
