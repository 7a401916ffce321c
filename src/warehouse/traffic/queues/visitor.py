"""A robot, as a station queue sees it."""

from typing import NamedTuple


class Visitor(NamedTuple):
    """Describes a robot that can move, as a station queue needs it."""

    name: str
    end: int
    """The last cell of its route."""
    heading: int
    target: int
    working: bool
    """Its target is a task's stop, from which it cannot be asked away."""
    arrived: bool
    """Its route leads to its target."""
    parked: bool
    cut_off: bool
    """It knows no way to its goal, or has none."""
    berth: tuple[int, ...] = ()
    """The cells that it will need as well as its target."""
