"""Reads and writes the bytes that ROS 2 sends, which are in the Common Data Representation.

Filling a message object and having rclpy convert it takes several times as long. A number is
aligned to its own size, counted from the end of the header. A string or a sequence begins with its
length, and a string ends with a zero.
"""

import struct
from collections.abc import Callable, Sequence
from dataclasses import dataclass, is_dataclass
from functools import cache, lru_cache
from itertools import groupby
from operator import attrgetter
from typing import Any, Generic, Protocol, TypeVar, get_args, get_type_hints

from rclpy.serialization import deserialize_message, serialize_message

from warehouse.ros.wire.convert import message_type

_Kind = TypeVar("_Kind")

_HEADER = b"\0\1\0\0"
"""Plain and little-endian, with no options."""
_CODES = {"boolean": "?", "uint8": "B", "int32": "i", "uint32": "I", "int64": "q", "double": "d"}
_LENGTH = struct.Struct("<I")


class FieldCodec(Protocol):
    """Writes and reads one field of a message, or several neighbouring ones, as CDR bytes."""

    def write(self, out: bytearray, value: Any) -> None: ...

    def read(self, data: bytes, at: int, values: list[Any]) -> int:
        """Add its values to the list, and return where the next part begins."""


class Numbers:
    """Writes and reads neighbouring numbers as a tuple, by their codes in `struct`."""

    def __init__(self, *codes: str) -> None:
        self._layouts = [self._aligned(codes, start) for start in range(8)]

    @staticmethod
    def _aligned(codes: Sequence[str], start: int) -> struct.Struct:
        layout = "<"
        for code in codes:
            padding = -(start + struct.calcsize(layout)) % struct.calcsize("<" + code[-1])
            layout += f"{padding}x{code}"
        return struct.Struct(layout)

    def write(self, out: bytearray, value: Any) -> None:
        out += self._layouts[len(out) & 7].pack(*value)

    def read(self, data: bytes, at: int, values: list[Any]) -> int:
        layout = self._layouts[at & 7]
        values += layout.unpack_from(data, at)
        return at + layout.size


def _write_length(out: bytearray, length: int) -> None:
    out += bytes(-len(out) & 3) + _LENGTH.pack(length)


def _read_length(data: bytes, at: int) -> tuple[int, int]:
    at += -at & 3
    (length,) = _LENGTH.unpack_from(data, at)
    if at + 4 + length > len(data):
        raise ValueError("it is cut short")
    return length, at + 4


@lru_cache(maxsize=4096)
def _padded_text(value: str, padding: int) -> bytes:
    text = value.encode() + b"\0"
    return bytes(padding) + _LENGTH.pack(len(text)) + text


class Text:
    """Writes and reads a string, as a `str` or as one of a set of words."""

    def __init__(self, kind: Callable[[str], str] = str) -> None:
        self._decode = lru_cache(1024)(lambda text: kind(text.decode(errors="replace")))

    def write(self, out: bytearray, value: str) -> None:
        out += _padded_text(value, -len(out) & 3)

    def read(self, data: bytes, at: int, values: list[Any]) -> int:
        length, at = _read_length(data, at)
        values.append(self._decode(data[at : at + length - 1]))
        return at + length


class Raw:
    """Writes and reads a sequence of numbers of up to 4 bytes each, as their plain bytes."""

    def __init__(self, size: int) -> None:
        self._size = size

    def write(self, out: bytearray, value: bytes) -> None:
        _write_length(out, len(value) // self._size)
        out += value

    def read(self, data: bytes, at: int, values: list[Any]) -> int:
        length, at = _read_length(data, at)
        if (end := at + self._size * length) > len(data):
            raise ValueError("it is cut short")
        values.append(data[at:end])
        return end


class ManyNumbers:
    """Writes and reads a sequence of numbers, by their code in `struct`."""

    def __init__(self, code: str) -> None:
        self._size = struct.calcsize("<" + code)
        self._layout = lru_cache(128)(lambda length: struct.Struct(f"<{length}{code}"))

    def write(self, out: bytearray, value: Sequence[float]) -> None:
        _write_length(out, len(value))
        if len(value):
            out += bytes(-len(out) % self._size) + self._layout(len(value)).pack(*value)

    def read(self, data: bytes, at: int, values: list[Any]) -> int:
        length, at = _read_length(data, at)
        at += -at % self._size if length else 0
        values.append(self._layout(length).unpack_from(data, at))
        return at + length * self._size


class Many:
    """Writes and reads a sequence of strings or of nested messages."""

    def __init__(self, each: FieldCodec) -> None:
        self._each = each

    def write(self, out: bytearray, value: Sequence[object]) -> None:
        _write_length(out, len(value))
        for item in value:
            self._each.write(out, item)

    def read(self, data: bytes, at: int, values: list[Any]) -> int:
        length, at = _read_length(data, at)
        items: list[Any] = []
        for _ in range(length):
            at = self._each.read(data, at, items)
        values.append(tuple(items))
        return at


class _Record:
    """A dataclass with no `__post_init__`, laid out as the message of the same name and fields."""

    def __init__(self, kind: type) -> None:
        self._kind = kind
        hints, types = get_type_hints(kind), message_type(kind).get_fields_and_field_types()
        if list(hints) != list(types):
            raise TypeError(f"{kind.__name__} differs from its message: build warehouse_msgs again")
        self._names = tuple(hints)
        self._parts: list[tuple[FieldCodec, Callable[[Any], Any]]] = []
        for numeric, group in groupby(types, lambda name: types[name] in _CODES):
            names = list(group)
            if numeric:
                self._parts.append((Numbers(*(_CODES[types[n]] for n in names)), _getter(names)))
            else:
                self._parts += [(_part(hints[n], types[n]), attrgetter(n)) for n in names]

    def write(self, out: bytearray, value: object) -> None:
        for part, get in self._parts:
            part.write(out, get(value))

    def read(self, data: bytes, at: int, values: list[Any]) -> int:
        fields: list[Any] = []
        for part, _ in self._parts:
            at = part.read(data, at, fields)
        record: object = object.__new__(self._kind)  # A frozen class sets its fields slowly.
        vars(record).update(zip(self._names, fields))
        values.append(record)
        return at


def _getter(names: list[str]) -> Callable[[Any], tuple]:
    get = attrgetter(*names)
    return get if len(names) > 1 else lambda record: (get(record),)


def _part(hint: Any, declared: str) -> FieldCodec:
    if not declared.startswith("sequence<"):
        return _Record(hint) if is_dataclass(hint) else Text(hint)  # type: ignore[arg-type]
    each = declared.removeprefix("sequence<").removesuffix(">")
    return ManyNumbers(_CODES[each]) if each in _CODES else Many(_part(get_args(hint)[0], each))


@dataclass(frozen=True)
class Codec(Generic[_Kind]):
    """Converts between the CDR bytes of one type of message and a plain Python object."""

    message: Any
    parts: tuple[FieldCodec, ...]
    split: Callable[[_Kind], Sequence[Any]]
    """Gives the value of each part."""
    join: Callable[..., _Kind]
    """Takes all the values that the parts have read."""

    def encode(self, whole: _Kind) -> bytes:
        out = bytearray()
        for part, value in zip(self.parts, self.split(whole)):
            part.write(out, value)
        return _HEADER + out + bytes(-len(out) & 3)

    def decode(self, data: bytes) -> _Kind:
        """Raises ValueError if the bytes are no such message."""
        values: list[Any] = []
        try:
            if data[:2] != _HEADER[:2]:  # The middleware knows the other encodings.
                data = serialize_message(deserialize_message(data, self.message))
            body, at = data[len(_HEADER) :], 0
            for part in self.parts:
                at = part.read(body, at, values)
        except (struct.error, RuntimeError) as error:
            raise ValueError(str(error)) from None
        return self.join(*values)


@cache
def record_codec(kind: Any) -> Codec:
    return Codec(
        message=message_type(kind),
        parts=(_Record(kind),),
        split=lambda record: (record,),
        join=lambda record: record,
    )
