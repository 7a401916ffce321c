"""Our bytes and rclpy's mean the same."""

import dataclasses
import typing
from enum import Enum

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

pytest.importorskip("warehouse_msgs", reason="needs the built messages")

from rclpy.serialization import deserialize_message, serialize_message  # noqa: E402

from warehouse import protocol  # noqa: E402
from warehouse.ros.wire import convert, topics  # noqa: E402
from warehouse.ros.wire.cdr import record_codec  # noqa: E402

KINDS = [
    topic.kind
    for topic in vars(topics).values()
    if isinstance(topic, topics.Topic) and dataclasses.is_dataclass(topic.kind)
]
PLAIN = {
    "boolean": st.booleans(),
    "uint8": st.integers(0, 255),
    "int32": st.integers(-(2**31), 2**31 - 1),
    "uint32": st.integers(0, 2**32 - 1),
    "int64": st.integers(-(2**63), 2**63 - 1),
    "double": st.floats(allow_nan=False),
    "string": st.text("aé字 ", max_size=9),
}


def values(hint, declared=""):
    if declared.startswith("sequence<"):
        return st.lists(values(typing.get_args(hint)[0], declared[9:-1]), max_size=2).map(tuple)
    if dataclasses.is_dataclass(hint):
        hints = typing.get_type_hints(hint)
        fields = convert.message_type(hint).get_fields_and_field_types()
        return st.builds(hint, **{name: values(hints[name], fields[name]) for name in fields})
    return st.sampled_from(hint) if issubclass(hint, Enum) else PLAIN[declared]


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
@settings(max_examples=15)
@given(data=st.data())
def test_each_side_reads_what_the_other_writes(kind, data):
    record, codec = data.draw(values(kind)), record_codec(kind)
    assert not hasattr(kind, "__post_init__")
    assert codec.decode(serialize_message(convert.to_message(record))) == record
    message = deserialize_message(codec.encode(record), codec.message)
    assert convert.from_message(kind, message) == record


def test_a_big_endian_sender_is_understood():
    data = bytes.fromhex("00000000 00000002 01070000")
    assert record_codec(protocol.EdgeWeights).decode(data) == protocol.EdgeWeights((1, 7))


def test_a_message_that_is_cut_short_is_refused():
    codec = record_codec(protocol.TaskList)
    data = codec.encode(protocol.TaskList("r", 1, 0, (protocol.Task("a", (protocol.Stop(1, 2),)),)))
    for length in range(4, len(data) - 3):
        with pytest.raises(ValueError):
            codec.decode(data[:length])
