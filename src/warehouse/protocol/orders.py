"""What the operator orders."""

from dataclasses import dataclass

from warehouse.words import Word


class Order(Word):
    """`Operate.srv` explains each."""

    PAUSE = "pause"
    RESUME = "resume"
    STOP = "stop"
    CLEAR = "clear"
    RETIRE = "retire"
    REINSTATE = "reinstate"
    REMOVE = "remove"
    UNLOAD = "unload"
    CLOSE = "close"
    OPEN = "open"


@dataclass(frozen=True)
class Removal:
    """A robot that the operator has taken off the floor."""

    robot: str
    session: int


@dataclass(frozen=True)
class Controls:
    """Scheduler to all: what the operator has ordered."""

    revision: int
    paused: bool = False
    stop_all: bool = False
    stopped: tuple[str, ...] = ()
    """Robots under an emergency stop of their own."""
    out_of_service: tuple[str, ...] = ()
    closed: tuple[int, ...] = ()
    removed: tuple[Removal, ...] = ()
    """Traffic frees the cells of these sessions, and refuses them from then on."""


@dataclass(frozen=True)
class EmergencyStop:
    """Anyone to the safety nodes, and to the scheduler, which keeps it in `Controls`."""

    robot: str
    """Empty for all robots."""
    engaged: bool


@dataclass(frozen=True)
class HeldStops:
    """A safety node to the scheduler: the emergency stops that it holds."""

    robot: str
    of_all: bool = False
    own: bool = False
    revision: int = -1
    """Of the `Controls` in which it heard of them, if it did."""
