"""A row of a table or a mapping of a document. It holds text, and knows where that stood."""

from __future__ import annotations

import difflib
import math
import re
from collections.abc import Callable, Collection, Iterable
from typing import TypeAlias, TypeVar

from warehouse.errors import InputError
from warehouse.words import keyword

Value: TypeAlias = "str | list[Value] | InputRecord | None"
_Parsed = TypeVar("_Parsed")

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_PLAINLY_GROUPED = re.compile(r"[+-]?\d{1,3}([ '.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_FLAGS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}


def suggestion(word: str, choices: Collection[str]) -> str:
    """The end of a message about a word that is none of the choices."""
    if close := difflib.get_close_matches(word.lower(), choices, n=1):
        return f"did you mean {close[0]}?"
    return f"choose from {', '.join(list(choices)[:12])}" if choices else "there are none"


def parse_number(text: str, grouping: str = ",") -> float:
    """Read a finite number with a decimal point or comma, or raise ValueError with what it must be.

    `grouping` holds the marks that may also part thousands, which makes 1,234 ambiguous.
    """
    text = keyword(text).replace("\u2212", "-")
    if (grouped := _GROUPED.fullmatch(text)) and grouped[1] in grouping:
        raise ValueError(f"written as {text.replace(grouped[1], '')} or as {text}0")
    if not _NUMBER.fullmatch(text) and (grouped := _PLAINLY_GROUPED.fullmatch(text)):
        text = text.replace(grouped[1], "")
    if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text.replace(",", "."))):
        raise ValueError("a number")
    return value


def parse_whole(text: str, grouping: str = ",") -> int:
    value = parse_number(text, grouping)
    if not value.is_integer():
        raise ValueError("a whole number")
    return int(value)


def parse_flag(text: str) -> bool:
    if (flag := _FLAGS.get(keyword(text))) is None:
        raise ValueError("true or false")
    return flag


class RecordError(InputError):
    """Raised for a fault of one record, which leaves the others of its file readable."""

    line = 0
    cause = ""
    """The message without its file and line."""


class InputRecord(dict[str, Value]):
    """Reads typed values from a row or mapping of a user's file, and names its place in errors.

    Values are text, lists and records. An empty value is None.
    """

    format = 1
    """Of the file, if this is a whole document."""
    with_unit: tuple[str, ...] = ()
    """The keys whose values have been converted from a stated unit."""
    merged: tuple[str, ...] = ()
    """The keys whose cells are one with those of the row above."""
    fault: RecordError | None = None
    """What its table has already found wrong with it."""

    def __init__(self, source: object, line: int, grouping: str = ",") -> None:
        self.source, self.line, self.grouping = source, line, grouping
        self.lines: dict[str, int] = {}
        self.others: dict[str, Value] = {}
        """The values that are read as no field, by their headings."""

    def keep_others(self, entries: Iterable[tuple[str, Value]], fields: Iterable[str]) -> None:
        """`fields` has the field that each entry is read as, if any."""
        unread = (entry for entry, field in zip(entries, fields) if not field)
        self.others = {heading.strip(): value for heading, value in unread if heading and value}

    def take_format(self, version: int) -> None:
        """The `format` key becomes the attribute."""
        self.pop("format", None)
        self.format = version

    def put_converted(self, key: str, value: str) -> None:
        self.with_unit += (key,) * (value != self[key])
        self[key] = value

    def where(self, key: str = "") -> str:
        return f"{self.source}, line {self.lines.get(key, self.line)}"

    def error(self, cause: str, key: str = "") -> RecordError:
        error = RecordError(f"{self.where(key)}: {cause}")
        error.line, error.cause = self.lines.get(key, self.line), cause
        return error

    def add(self, key: str, value: Value, line: int | None = None) -> None:
        if line is not None:
            self.lines[key] = line
        if key in self:
            raise self.error(f"{key} is given twice", key)
        self[key] = (value.strip() or None) if isinstance(value, str) else value

    def renamed(self, names: Iterable[str | None]) -> InputRecord:
        """A copy with a new name for each key; a key with none is left out."""
        copy = InputRecord(self.source, self.line, self.grouping)
        for (key, value), name in zip(self.items(), names):
            if name:
                copy.add(name, value, self.lines.get(key))
        return copy

    def lowered(self) -> InputRecord:
        return self.renamed(key.lower().replace("-", "_") for key in self)

    def allow_only(self, keys: Collection[str]) -> None:
        for key in self:
            if key not in keys:
                raise self.error(f"unknown key {key}; {suggestion(key, keys)}", key)

    def has(self, key: str) -> bool:
        return self.get(key) is not None

    def text(self, key: str, default: str | None = None) -> str:
        value = self[key] if self.has(key) else default
        if not isinstance(value, str):
            raise self.error(f"{key} {'is missing' if value is None else 'must be one value'}", key)
        return value

    def _parsed(
        self, key: str, default: _Parsed | None, parse: Callable[[str], _Parsed]
    ) -> _Parsed:
        if default is not None and not self.has(key):
            return default
        text = self.text(key)
        try:
            return parse(text)
        except ValueError as error:
            raise self.error(f"{key} must be {error}, not {text[:40]!r}", key) from None

    def number(self, key: str, default: float | None = None, least: float = -math.inf) -> float:
        value = self._parsed(key, default, lambda text: parse_number(text, self.grouping))
        if value < least:
            raise self.error(f"{key} must be at least {least:g}, not {value:g}", key)
        return value

    def whole(self, key: str, default: int | None = None) -> int:
        value = self._parsed(key, default, lambda text: parse_whole(text, self.grouping))
        if abs(value) >= 2**31:
            raise self.error(f"{key} is too large", key)
        return value

    def flag(self, key: str, default: bool) -> bool:
        return self._parsed(key, default, parse_flag)

    def choice(self, key: str, words: tuple[str, ...]) -> str:
        """One of the words; the first if the key is absent."""
        word = keyword(self.text(key, words[0]))
        if word not in words:
            raise self.error(f"{key} must be one of {', '.join(words)}, not {word!r}", key)
        return word

    def numbers(self, key: str) -> list[float]:
        listed = InputRecord(self.source, self.lines.get(key, self.line), self.grouping)
        listed.update((f"{key}, entry {n},", item) for n, item in enumerate(self.items_of(key), 1))
        return list(map(listed.number, listed))

    def record(self, key: str) -> InputRecord:
        value = self[key] if self.has(key) else InputRecord(self.source, self.line)
        if not isinstance(value, InputRecord):
            raise self.error(f"{key} must hold `key: value` entries", key)
        return value

    def items_of(self, key: str) -> list[Value]:
        value = self[key] if self.has(key) else []
        if not isinstance(value, list):
            raise self.error(f"{key} must be a list", key)
        return value
