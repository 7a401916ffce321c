"""Between traffic and the drivers of doors and lifts, and what clients see of them."""

from dataclasses import dataclass

from warehouse.words import Word


class DeviceMode(Word):
    """Names what a door or a lift says of its readiness."""

    READY = "ready"
    BUSY = "busy"
    """People or another fleet are using the lift."""
    FIRE = "fire"
    OFFLINE = "offline"


@dataclass(frozen=True)
class DeviceRequest:
    """Tells a door's or a lift's driver what the fleet wants. It holds until the next one."""

    device: str
    number: int
    """It changes whenever the rest does."""
    wanted: bool = False
    """A door is to be open. A lift is to be the fleet's alone, and open wherever it stops."""
    level: str = ""
    """To which a wanted lift is to go. With none, it goes on as it was last told."""


@dataclass(frozen=True)
class DeviceState:
    """Tells traffic what a door or a lift does. Its driver sends it at least once a second."""

    device: str
    answered: int = 0
    """The `number` of the latest request that the device had taken when this was true."""
    mode: str = DeviceMode.READY
    open: bool = False
    """Its doors are fully open. A lift then stands at `level`."""
    level: str = ""
    """At which a lift stands, or last stood."""
    granted: bool = False
    """The lift is the fleet's alone."""


@dataclass(frozen=True)
class DeviceStatus:
    """Shows clients a door or a lift: what it does, who holds it, and any fault."""

    name: str
    kind: str
    """`door` or `lift`."""
    activity: str = ""
    open: bool = False
    level: str = ""
    holders: tuple[str, ...] = ()
    """The robots for which the fleet holds it."""
    waiting: tuple[str, ...] = ()
    """Those that wait for their turn at a lift."""
    fault: str = ""
    """Why the fleet does not use it."""
    released: bool = False
    """The operator has taken it from the fleet."""
