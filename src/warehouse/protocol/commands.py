"""What the operator commands."""

from dataclasses import dataclass

from warehouse.words import Word


class OperatorCommand(Word):
    """Names the commands that an operator can give. `Operate.srv` explains each."""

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
    STOCK = "stock"
    RELEASE = "release"
    RECLAIM = "reclaim"
    DISMISS = "dismiss"


@dataclass(frozen=True)
class Removal:
    """Names a robot, and its session, that the operator has taken off the floor."""

    robot: str
    session: int


@dataclass(frozen=True)
class Controls:
    """Tells every node which pauses, stops and closures the operator has in force."""

    revision: int
    paused: bool = False
    stop_all: bool = False
    stopped: tuple[str, ...] = ()
    """Robots under an emergency stop of their own."""
    out_of_service: tuple[str, ...] = ()
    closed: tuple[int, ...] = ()
    removed: tuple[Removal, ...] = ()
    """Traffic frees the cells of these sessions, and refuses them from then on."""
    released: tuple[str, ...] = ()
    """The doors and lifts that the fleet is to let go of, and not to use."""


@dataclass(frozen=True)
class EmergencyStop:
    """Engages or clears the emergency stop of one robot, or of all.

    Anyone may send it to the safety nodes. The scheduler hears it too, and keeps it in `Controls`.
    """

    robot: str
    """Empty for all robots."""
    engaged: bool


@dataclass(frozen=True)
class HeldStops:
    """Tells the scheduler which emergency stops a safety node holds."""

    robot: str
    of_all: bool = False
    own: bool = False
    revision: int = -1
    """Of the `Controls` in which it heard of them, if it did."""
