"""What a vehicle says. Only the keys that are used are checked, since vehicles differ in others."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from warehouse.adapters.vda5050.dialect import VersionDialect
from warehouse.settings.shape import Shape
from warehouse.site.grid.floor import Pose
from warehouse.site.polygons import as_polygon, point_gap

_Value = TypeVar("_Value", str, bool, float, list, dict)
_NOUNS = {str: "text", bool: "true or false", float: "a number", list: "a list", dict: "an object"}
_LARGEST, _LONGEST_TEXT = 1e10, 200
OBEYING = "AUTOMATIC", "SEMIAUTOMATIC"
"""The modes in which a vehicle may be sent orders and actions."""
_PLAY = 0.005
"""Metres by which a factsheet's rounding may exceed a footprint."""


class MalformedMessage(ValueError):
    """Raised when a vehicle's message cannot be read. The text says what is wrong."""


class VehiclePosition(NamedTuple):
    """Holds the pose that a vehicle reports, with its map and its uncertainty."""

    pose: Pose
    map_id: str
    uncertainty: float


class VehicleError(NamedTuple):
    """Holds one entry of the `errors` that a vehicle reports."""

    text: str
    fatal: bool
    critical: bool
    """It cannot go on with its order, but may take another."""
    references: tuple[str, ...]


class ActionState(NamedTuple):
    """Tells how far a vehicle has come with one action."""

    status: str
    result: str

    @property
    def ended(self) -> bool:
        return self.status in ("FINISHED", "FAILED")


@dataclass(frozen=True)
class VehicleState:
    """Holds the parts of a VDA 5050 `state` message that the adapter uses."""

    order: str
    update: int
    last_node: str
    last_sequence: int
    nodes: int
    """That are left of its order."""
    released: int
    """Those of them that it may drive to."""
    driving: bool
    paused: bool
    mode: str
    position: VehiclePosition | None
    actions: Mapping[str, ActionState]
    instants: int
    """How many of these stay listed until it is told to clear them."""
    battery: float
    """From 0 to 1."""
    charging: bool
    loads: int
    """-1 if it cannot tell."""
    troubles: tuple[VehicleError, ...]
    e_stop: bool
    field_violated: bool

    def about(self, reference: str) -> str:
        """The last error that refers to an order or an action."""
        return next((t.text for t in reversed(self.troubles) if reference in t.references), "")


class Factsheet(NamedTuple):
    """Holds the parts of a vehicle's VDA 5050 factsheet that the adapter uses."""

    radius: float = 0.0
    """That it sweeps when it turns."""
    capacity: float = math.inf
    order_interval: float = 0.0
    envelope: tuple[tuple[float, float], ...] = ()
    """The corners of its smallest, if it gives any."""
    size: tuple[float, float] = 0.0, 0.0
    """Its length and its width."""
    actions: tuple[str, ...] | None = None
    """Those that it can do, if it lists any."""

    def exceeds(self, shape: Shape) -> bool:
        """The vehicle does not fit into a footprint."""
        polygon = as_polygon(shape.corners)
        if self.envelope:
            return any(point_gap(polygon, complex(*corner)) > _PLAY for corner in self.envelope)
        sizes = np.ptp(polygon.real), np.ptp(polygon.imag)
        return any(own > allowed + _PLAY for own, allowed in zip(self.size, sizes))


class JsonObject:
    """Reads typed values from a JSON object. A key that is null counts as left out.

    Keys match in any letter case, since the tables of the standard capitalise some.
    """

    def __init__(self, values: object, dialect: VersionDialect) -> None:
        if not isinstance(values, dict):
            raise MalformedMessage("an object is expected")
        self._values = {key.lower(): value for key, value in values.items()}
        self.dialect = dialect

    def read_as(self, dialect: VersionDialect) -> "JsonObject":
        return JsonObject(self._values, dialect)

    def get(self, key: str, kind: type[_Value], default: _Value | None = None) -> _Value:
        value = self._values.get((key := self.dialect.name(key)).lower())
        if value is None and default is not None:
            return default
        if kind is float and type(value) in (int, float):
            value = float(value) if abs(value) < _LARGEST else None  # type: ignore[arg-type]
        if not isinstance(value, kind):
            raise MalformedMessage(f"{key} must be {_NOUNS[kind]}")
        return value

    def words(self, key: str) -> str:
        """Text that is fit for a status."""
        text = self.get(key, str, "")[:_LONGEST_TEXT]
        return "".join(letter if letter.isprintable() else " " for letter in text)

    def part(self, key: str) -> "JsonObject":
        return JsonObject(self.get(key, dict, {}), self.dialect)

    def each(self, key: str, needed: bool = False) -> list["JsonObject"]:
        entries = self.get(key, list, None if needed else [])
        return [JsonObject(entry, self.dialect) for entry in entries]

    def has(self, key: str) -> bool:
        return self._values.get(self.dialect.name(key).lower()) is not None


def parse(payload: bytes) -> JsonObject:
    try:
        return JsonObject(json.loads(payload), VersionDialect())
    except (ValueError, RecursionError):
        raise MalformedMessage("it is not a JSON object") from None


def read_position(message: JsonObject) -> VehiclePosition | None:
    """None if the vehicle does not know it."""
    found = message.part("agvPosition")
    if not (message.has("agvPosition") and found.get("positionInitialized", bool)):
        return None
    x, y, theta = (found.get(key, float) for key in ("x", "y", "theta"))
    uncertainty = max(found.get("deviationRange", float, 0.0), 0.0)
    return VehiclePosition((x, y, theta), found.get("mapId", str, ""), uncertainty)


def _trouble(error: JsonObject) -> VehicleError:
    return VehicleError(
        text=": ".join(filter(None, map(error.words, ("errorType", "errorDescription")))),
        fatal=error.get("errorLevel", str) not in error.dialect.harmless,
        critical=error.get("errorLevel", str) == "CRITICAL",
        references=tuple(each.words("referenceValue") for each in error.each("errorReferences")),
    )


def read_state(message: JsonObject) -> VehicleState:
    nodes, battery = message.each("nodeStates", needed=True), message.part("batteryState")
    safety, instants = message.part("safetyState"), message.each("instantActionStates")
    return VehicleState(
        order=message.get("orderId", str),
        update=int(message.get("orderUpdateId", float)),
        last_node=message.get("lastNodeId", str),
        last_sequence=int(message.get("lastNodeSequenceId", float, 0.0)),
        nodes=len(nodes),
        released=sum(node.get("released", bool) for node in nodes),
        driving=message.get("driving", bool),
        paused=message.get("paused", bool, False),
        mode=message.get("operatingMode", str) and message.words("operatingMode"),
        position=read_position(message),
        actions={
            each.get("actionId", str): ActionState(
                each.get("actionStatus", str), each.words("resultDescription")
            )
            for each in (*message.each("actionStates"), *instants)
        },
        instants=len(instants),
        battery=min(max(battery.get("batteryCharge", float) / 100, 0.0), 1.0),
        charging=battery.get("charging", bool),
        loads=len(message.each("loads")) if message.has("loads") else -1,
        troubles=tuple(map(_trouble, message.each("errors"))),
        e_stop=safety.get("eStop", str).upper() != "NONE",
        field_violated=safety.get("fieldViolation", bool),
    )


def _radius(corners: tuple[tuple[float, float], ...]) -> float:
    return max(math.hypot(*corner) for corner in corners)


def read_factsheet(message: JsonObject) -> Factsheet:
    """The smallest envelope is that of the empty vehicle. Without one it turns on its middle."""
    body = message.part("physicalParameters")
    size = body.get("length", float, 0.0), body.get("width", float, 0.0)
    envelopes = [
        tuple((point.get("x", float), point.get("y", float)) for point in points)
        for envelope in message.part("agvGeometry").each("envelopes2d")
        if (points := envelope.each("polygonPoints"))
    ]
    envelope = min(envelopes, key=_radius, default=())
    listed = message.part("protocolFeatures").each("agvActions")
    mass = message.part("typeSpecification").get("maxLoadMass", float, 0.0)
    timing = message.part("protocolLimits").part("timing")
    return Factsheet(
        radius=_radius(envelope) if envelope else math.hypot(*size) / 2,
        envelope=envelope,
        size=size,
        actions=tuple(action.get("actionType", str, "") for action in listed) or None,
        capacity=mass if mass > 0 else math.inf,
        order_interval=timing.get("minOrderInterval", float, 0.0),
    )
