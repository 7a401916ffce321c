"""What is said to a vehicle: orders, each repeated until it is echoed, and instant actions."""

import math
import secrets
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timezone
from typing import NamedTuple

from warehouse.adapters.vda5050.maps import VehicleMaps
from warehouse.adapters.vda5050.messages import VehicleState
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Pose

Message = dict[str, object]
Publish = Callable[[str, Message], None]
"""Takes the last level of the topic."""

OURS = "wh-"
_FIRST_REPEAT, _LAST_REPEAT, _TRIES = 0.4, 30.0, 5
_HARD = "startPause", "stopPause", "cancelOrder"
"""Some vehicles refuse these actions with any other blocking type."""
_TURN = 0.05
"""Radians by which a vehicle may miss a place's yaw."""


def new_id() -> str:
    return OURS + secrets.token_hex(6)


def action(kind: str, name: str, blocking: str, parameters: Mapping[str, object]) -> Message:
    listed = [{"key": key, "value": value} for key, value in parameters.items()]
    return {
        "actionType": kind,
        "actionId": name,
        "blockingType": blocking,
        "actionParameters": listed,
    }


class OrderNode(NamedTuple):
    """Describes one node of a VDA 5050 order, with the edge that leads to it."""

    x: float
    y: float
    yaw: float | None = None
    speed: float = 0.0
    backwards: bool = False
    actions: tuple[Message, ...] = ()
    rigid: bool = False
    """The vehicle must keep its heading along the edge, since it has no room to turn there."""


@dataclass
class VehicleOrder:
    """Tracks an order, or an update of one, until the vehicle's state echoes it."""

    id: str
    base: Sequence[OrderNode]
    horizon: Sequence[OrderNode] = ()
    update: int = 0
    first: int = 0
    """The index of its first node in the whole order."""
    tries: int = 0
    due: float = -math.inf

    def note_sent(self, now: float) -> None:
        """Each repeat waits twice as long as the last."""
        self.due = now + min(_FIRST_REPEAT * 2 ** min(self.tries, 10), _LAST_REPEAT)
        self.tries += 1

    def is_echoed(self, state: VehicleState) -> bool:
        return (state.order, state.update) == (self.id, self.update)

    @property
    def overdue(self) -> bool:
        return self.tries >= _TRIES


def node_index(order: str, node: str) -> int:
    """Of a released node of this order; -1 for any other."""
    name, _, index = node.rpartition(".")
    return int(index) if name == order and index.isdecimal() and len(index) < 10 else -1


class Outbox:
    """Sends orders and instant actions to a vehicle, and repeats each order until it is echoed."""

    def __init__(self, address: str, settings: Settings, publish: Publish) -> None:
        """`address` is MANUFACTURER/SERIAL."""
        self._manufacturer, self._serial = address.split("/")
        self._settings, self._publish = settings, publish
        self._counts: Counter[str] = Counter()
        self.version = "2.0.0"
        """The vehicle's own, once it has said which."""
        self.maps = VehicleMaps()
        self.order_interval = 0.0
        self.ordered = -math.inf
        """When the last order was sent."""

    def speak(self, version: str) -> None:
        self.version = version

    def space_orders(self, seconds: float) -> None:
        self.order_interval = seconds

    def use_maps(self, maps: VehicleMaps) -> None:
        self.maps = maps

    def init_position(self, pose: Pose, map_id: str) -> None:
        x, y, theta = pose
        self.instant("initPosition", x=x, y=y, theta=theta, mapId=map_id, lastNodeId="")

    def _send(self, topic: str, content: Message) -> None:
        stamp = datetime.now(timezone.utc).isoformat(timespec="milliseconds")
        header = {
            "headerId": self._counts[topic],
            "timestamp": stamp.replace("+00:00", "Z"),
            "version": self.version,
            "manufacturer": self._manufacturer,
            "serialNumber": self._serial,
        }
        self._counts[topic] += 1
        self._publish(topic, {**header, **content})

    @property
    def _early(self) -> bool:
        """Vehicles of 2.0 follow either its text or its schemas, which spell some keys apart."""
        return self.version.startswith("2.0")

    def instant(self, kind: str, **parameters: object) -> str:
        """Return the action's id."""
        name, key = new_id(), self._settings.vda5050.actions_key
        keys = [key] if key != "auto" else ["actions", *["instantActions"] * self._early]
        wanted = action(kind, name, "HARD" if kind in _HARD else "NONE", parameters)
        self._send("instantActions", dict.fromkeys(keys, [wanted]))
        return name

    def push(self, order: VehicleOrder, now: float) -> None:
        """Send the order if that is due."""
        if now < max(order.due, self.ordered + self.order_interval):
            return
        order.note_sent(now)
        self.ordered = now
        nodes, edges = [], []
        for place, node in enumerate((*order.base, *order.horizon)):
            index, released = order.first + place, place < len(order.base)
            name = f"{order.id}.{index}" + ("" if released else f"h{order.update}")
            nodes.append(self._node(node, name, index, released))
            if place:
                edges.append(self._edge(node, nodes[-2], nodes[-1], 2 * index - 1))
        ids = {"orderId": order.id, "orderUpdateId": order.update}
        self._send("order", {**ids, "nodes": nodes, "edges": edges})

    def _node(self, node: OrderNode, name: str, index: int, released: bool) -> Message:
        """The first is where the vehicle stands, and it need not move to be there."""
        base = self._settings.base
        deviation = round(base.clearance / 2 if index else base.cell_size / 4, 4)
        (x, y, yaw), map_id = self.maps.to_own((node.x, node.y, node.yaw or 0.0))
        position = {"x": round(x, 4), "y": round(y, 4), "mapId": map_id}
        position |= {f"allowedDeviation{xy}": deviation for xy in ("XY", *["Xy"] * self._early)}
        if node.yaw is not None:
            position |= {
                "theta": math.remainder(yaw, math.tau),
                "allowedDeviationTheta": _TURN,
            }
        return {
            "nodeId": name,
            "sequenceId": 2 * index,
            "released": released,
            "nodePosition": position,
            "actions": list(node.actions),
        }

    def _edge(self, node: OrderNode, start: Message, end: Message, number: int) -> Message:
        return {
            "edgeId": f"{end['nodeId']}e",
            "sequenceId": number,
            "released": end["released"],
            "startNodeId": start["nodeId"],
            "endNodeId": end["nodeId"],
            "maxSpeed": round(node.speed, 3),
            "actions": [],
            **({"orientation": math.pi * node.backwards} if node.backwards or node.rigid else {}),
            **({"rotationAllowed": False} if node.rigid else {}),
        }
