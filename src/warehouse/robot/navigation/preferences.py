"""What a robot tells traffic about its next moves, and what it plans them from."""

from typing import NamedTuple


class RouteEnd(NamedTuple):
    """Describes the node and heading at which a robot's route ends, from which it plans on."""

    node: int
    heading: int
    bend: int = 0
    """1 or 2 if it cuts to the right or the left across the cell before."""
    yaw: float | None = None
    """If it stands there."""


class Preferences(NamedTuple):
    """Holds the fields of that name of a `ReservationRequest`. The default asks for no move."""

    potentials: tuple[float, ...] = ()
    turn: int = 0
    remaining: float = 0.0
    stalled: int = 0
    way: tuple[int, ...] = ()
    stride: tuple[int, ...] = ()
