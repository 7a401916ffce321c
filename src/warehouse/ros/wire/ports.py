"""Publishers and subscriptions that also take the logic's records."""

import time
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any, Generic, TypeVar

from builtin_interfaces.msg import Time
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.subscription import Subscription

from warehouse.ros.wire.cdr import Codec, record_codec
from warehouse.ros.wire.topics import Topic

_Kind = TypeVar("_Kind")
_RECOUNT = 0.25
"""Seconds."""


def stamp(seconds: float) -> Time:
    whole, nanoseconds = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=whole, nanosec=nanoseconds)


def _codec(topic: Topic[_Kind]) -> Codec[_Kind] | None:
    return record_codec(topic.kind) if is_dataclass(topic.kind) else topic.codec


def _message(topic: Topic) -> Any:
    return codec.message if (codec := _codec(topic)) else topic.kind


class Outlet(Generic[_Kind]):
    """Publishes on one topic, and takes the logic's records as well as ROS messages."""

    def __init__(self, node: Node, topic: Topic[_Kind]) -> None:
        self._codec = _codec(topic)
        self._publisher = node.create_publisher(_message(topic), topic.name, topic.qos)
        self._alone_until = 0.0

    def send(self, value: _Kind) -> None:
        self._publisher.publish(self._codec.encode(value) if self._codec else value)

    def flush(self, seconds: float) -> None:
        """Wait until every reliable subscriber has all that was sent, for so long at most."""
        self._publisher.wait_for_all_acked(Duration(seconds=seconds))

    @property
    def listeners(self) -> int:
        return self._publisher.get_subscription_count()

    @property
    def has_one_listener(self) -> bool:
        """A second one is noticed a moment late, since counting takes as long as a message."""
        if (now := time.monotonic()) >= self._alone_until and self.listeners == 1:
            self._alone_until = now + _RECOUNT
        return now < self._alone_until


def reader(
    node: Node, topic: Topic[_Kind], callback: Callable[[_Kind], object]
) -> Callable[[Any], None]:
    """Takes what a subscription gets, and gives the callback the topic's own kind."""
    codec = _codec(topic)

    def receive(data: Any) -> None:
        try:
            value = codec.decode(data) if codec else data
        except ValueError as error:
            text = f"refused: a message on {topic.name} cannot be read: {error}"
            node.get_logger().warning(text, throttle_duration_sec=10)
        else:
            callback(value)

    return receive


def subscribe(node: Node, topic: Topic, read: Callable[[Any], None]) -> Subscription:
    """`read` is a `reader` of that topic."""
    raw = bool(_codec(topic))
    return node.create_subscription(_message(topic), topic.name, read, topic.qos, raw=raw)


def listen(node: Node, topic: Topic[_Kind], callback: Callable[[_Kind], object]) -> Subscription:
    """Subscribe; the callback gets the topic's own kind."""
    return subscribe(node, topic, reader(node, topic, callback))


def keep_up(node: Node, topic: Topic[_Kind], callback: Callable[[_Kind], object]) -> None:
    """Like `listen`, but all messages that wait are taken at once.

    An executor takes one a round, so on a busy computer a busy topic would lag by its whole queue.
    """
    read = reader(node, topic, callback)

    def read_all(first: Any) -> None:
        read(first)
        with subscription.handle:
            for _ in range(topic.qos.depth):
                taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
                if taken is None:
                    return
                read(taken[0])

    subscription = subscribe(node, topic, read_all)
