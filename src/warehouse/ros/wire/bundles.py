"""Many small messages sent as one, since DDS takes longer to pass a message than to copy it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import accumulate, pairwise
from typing import TypeVar

from rclpy.node import Node
from warehouse_msgs import msg

from warehouse.ros.wire import topics
from warehouse.ros.wire.cdr import Codec, Many, ManyNumbers, Raw, Text
from warehouse.ros.wire.ports import Outlet, listen, reader, subscribe
from warehouse.ros.wire.topics import Topic

SIMULATOR = "simulator"
"""The process that takes the bases' commands."""
_Kind = TypeVar("_Kind")
_Parcels = list[tuple[str, bytes]]
"""Each message's topic and bytes."""


def _split(parcels: _Parcels) -> tuple:
    names, messages = zip(*parcels)
    return names, list(map(len, messages)), b"".join(messages)


def _join(names: tuple[str, ...], lengths: tuple[int, ...], data: bytes) -> _Parcels:
    spans = pairwise(accumulate(lengths, initial=0))
    return [(name, data[start:end]) for name, (start, end) in zip(names, spans)]


_BUNDLE = Codec(msg.Bundle, (Many(Text()), ManyNumbers("I"), Raw(1)), _split, _join)


class Bundler:
    """Sends a tick's many small messages to another process as one, which an `Unbundler` opens."""

    def __init__(self, node: Node, process: str) -> None:
        self._outlet = Outlet(node, topics.bundles(process).through(_BUNDLE))
        self.parcels: _Parcels | None = None
        """What has been gathered, while that is going on."""

    def outlet(self, node: Node, topic: Topic[_Kind]) -> Outlet[_Kind]:
        """For a topic with a codec, which that process listens to."""
        return _Bundled(node, topic, self)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """What is sent meanwhile goes out at the end."""
        self.parcels = [] if self._outlet.listeners else None
        yield
        parcels, self.parcels = self.parcels, None
        if parcels:
            self._outlet.send(parcels)


class _Bundled(Outlet[_Kind]):
    """It leaves its own topic out while that has only one subscription."""

    def __init__(self, node: Node, topic: Topic[_Kind], bundler: Bundler) -> None:
        super().__init__(node, topic)
        assert topic.codec
        self._name, self._encode = node.resolve_topic_name(topic.name), topic.codec.encode
        self._bundler = bundler

    def send(self, value: _Kind) -> None:
        if (parcels := self._bundler.parcels) is not None and self.has_one_listener:
            parcels.append((self._name, self._encode(value)))
        else:
            super().send(value)


class Unbundler:
    """Hands messages to their callbacks, whether they come in a bundle or on their own."""

    def __init__(self) -> None:
        self._readers: dict[str, Callable[[bytes], None]] = {}

    def listen(self, node: Node, topic: Topic[_Kind], callback: Callable[[_Kind], object]) -> None:
        read = reader(node, topic, callback)
        subscribe(node, topic, read)
        if topic.codec:
            self._readers[node.resolve_topic_name(topic.name)] = read

    def open(self, node: Node, process: str) -> None:
        """Begin to take the bundles for this process."""
        listen(node, topics.bundles(process).through(_BUNDLE), self._on_bundle)

    def _on_bundle(self, parcels: _Parcels) -> None:
        for name, data in parcels:
            if read := self._readers.get(name):
                read(data)
