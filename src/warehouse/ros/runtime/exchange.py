"""Lets the nodes of one process share subscriptions, and pass each other messages directly."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any, TypeVar

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy

from warehouse.ros.wire.bundles import SIMULATOR, Bundler, Unbundler
from warehouse.ros.wire.ports import Outlet
from warehouse.ros.wire.topics import Topic

_Kind = TypeVar("_Kind")
_Callbacks = list[Callable[[Any], object]]


class _ShortCut(Outlet[_Kind]):
    """It leaves out DDS while its own process has the only subscription."""

    def __init__(self, node: Node, topic: Topic[_Kind], callbacks: _Callbacks) -> None:
        super().__init__(node, topic)
        self._callbacks = callbacks

    def send(self, value: _Kind) -> None:
        if self._callbacks and self.has_one_listener:
            _deliver(self._callbacks, value)
        else:
            super().send(value)


def _deliver(callbacks: _Callbacks, value: object) -> None:
    for callback in callbacks:
        callback(value)


class Exchange:
    """Lets the nodes of one process share subscriptions, and pass each other messages directly.

    A callback must not change the message, since all that listen get the same object.
    """

    def __init__(self) -> None:
        self._callbacks: dict[tuple[str, type, bool], _Callbacks] = {}
        self._unbundler = Unbundler()
        self._commands: Bundler | None = None

    def join_simulator(self, node: Node, process: str) -> None:
        """From now on the bases' messages may come, and their commands go, in bundles."""
        self._commands = Bundler(node, SIMULATOR)
        self._unbundler.open(node, process)

    def gathering(self) -> AbstractContextManager[None]:
        """For the time of a tick."""
        return self._commands.gathering() if self._commands else nullcontext()

    def _listening(self, node: Node, topic: Topic) -> _Callbacks:
        key = node.resolve_topic_name(topic.name), topic.kind, topic.codec is None
        return self._callbacks.setdefault(key, [])

    def listen(self, node: Node, topic: Topic[_Kind], callback: Callable[[_Kind], object]) -> None:
        """Call it before the nodes spin: what has been latched is not told again."""
        callbacks = self._listening(node, topic)
        if not callbacks:
            self._unbundler.listen(node, topic, partial(_deliver, callbacks))
        callbacks.append(callback)

    def outlet(self, node: Node, topic: Topic[_Kind]) -> Outlet[_Kind]:
        if topic.qos.durability == DurabilityPolicy.TRANSIENT_LOCAL:
            return Outlet(node, topic)
        if self._commands and topic.to_base:
            return self._commands.outlet(node, topic)
        return _ShortCut(node, topic, self._listening(node, topic))
