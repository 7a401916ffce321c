"""The base of all settings: each value has a meaning and a range, and is checked when set."""

import math
from dataclasses import dataclass, field, fields
from typing import TypeVar

from warehouse.errors import InputError

_Value = TypeVar("_Value")


def setting(default: _Value, meaning: str, allowed: str | tuple[str, ...] = "") -> _Value:
    """Declare a value. `allowed` is an interval such as "[0, 1)", or the words to choose from."""
    return field(default=default, metadata={"meaning": meaning, "allowed": allowed})


def ends(interval: str) -> tuple[float, float]:
    low, high = interval[1:-1].split(",")
    return float(low), float(high)


def _inside(value: float, interval: str) -> bool:
    low, high = ends(interval)
    above = value >= low if interval[0] == "[" else value > low
    return above and (value <= high if interval[-1] == "]" else value < high)


def _fault(value: object, kind: type, allowed: str | tuple[str, ...]) -> str:
    if isinstance(allowed, tuple):
        return "" if value in allowed else f"one of {', '.join(allowed)}"
    other_kind = type(value) is not kind
    if other_kind or (isinstance(value, float) and math.isnan(value)):
        return {bool: "true or false", int: "a whole number", float: "a number", str: "text"}[kind]
    outside = allowed and isinstance(value, int | float) and not _inside(value, allowed)
    return f"in {allowed}" if outside else ""


@dataclass(frozen=True)
class Section:
    """Gives a group of settings its checks. Each value is declared with `setting`."""

    def __post_init__(self) -> None:
        for entry in fields(self):
            value, kind = getattr(self, entry.name), type(entry.default)
            if kind is float and type(value) is int:
                value = float(value)
                object.__setattr__(self, entry.name, value)
            if fault := _fault(value, kind, entry.metadata["allowed"]):
                raise InputError(f"{entry.name} must be {fault}, not {value!r}")
