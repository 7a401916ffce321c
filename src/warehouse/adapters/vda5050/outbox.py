"""What is said to a vehicle: orders, each repeated until it is echoed, and instant actions."""

import math
import secrets
from collections import Counter, deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timezone
from typing import NamedTuple

from warehouse.adapters.vda5050.dialect import VersionDialect, dialect_of
from warehouse.adapters.vda5050.maps import VehicleMaps
from warehouse.adapters.vda5050.messages import VehicleState
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Pose

Message = dict[str, object]
Publish = Callable[[str, Message], None]
"""Takes the last level of the topic."""

OURS = "wh-"
_FIRST_REPEAT, _LAST_REPEAT, _TRIES = 0.4, 30.0, 5
_TURN, _ANY_TURN = 0.05, 3.14
"""Radians by which a vehicle may miss a place's yaw, and the heading at any other node."""
_TEXT_KEY, _OLD_KEY = "actions", "instantActions"
_KEY_TRIES = 2
_OLD = "-1"
"""Ends the id of an instant action that was sent under the key of version 1."""


def new_id() -> str:
    return OURS + secrets.token_hex(6)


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
    heading: float = 0.0
    """With which it comes there. Some vehicles need one at every node."""

    @staticmethod
    def under(pose: Pose) -> "OrderNode":
        """Return the node on which a vehicle stands."""
        return OrderNode(*pose[:2], heading=pose[2])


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
        """Some vehicles clear their order's id as they come to its end."""
        if state.order:
            return (state.order, state.update) == (self.id, self.update)
        return node_index(self.id, state.last_node) + 1 == self.first + len(self.base)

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
        self.version, self._dialect = "", VersionDialect()
        """The vehicle's own, once it has said which."""
        self.speak(settings.vda5050.version.replace("auto", "2.0.0"))
        self._key, self._unlisted = settings.vda5050.actions_key, deque[str](maxlen=20)
        """The key of its instant actions, and the ids of the latest."""
        self.horizon = settings.vda5050.horizon and settings.vda5050.updates
        """Its orders have one."""
        self.maps = VehicleMaps()
        self.order_interval = 0.0
        self.ordered = -math.inf
        """When the last order was sent."""

    def speak(self, version: str) -> None:
        self.version, self._dialect = version, dialect_of(version) or self._dialect

    def note_answers(self, state: VehicleState) -> None:
        """The instant actions that it lists show under which key it reads them."""
        old = {name.endswith(_OLD) for name in self._unlisted if name in state.actions}
        if self._key == "auto" and old:
            self._key = _OLD_KEY if old == {True} else _TEXT_KEY

    def drop_horizon(self) -> None:
        self.horizon = False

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

    def action(
        self, kind: str, name: str, blocking: str, parameters: Mapping[str, object]
    ) -> Message:
        as_text = self._settings.vda5050.text_values
        listed = [{"key": k, "value": str(v) if as_text else v} for k, v in parameters.items()]
        return {
            "actionType": self._dialect.name(kind),
            "actionId": name,
            "blockingType": blocking,
            "actionParameters": listed,
        }

    def instant(self, kind: str, **parameters: object) -> list[str]:
        """Return the action's ids. It goes under both keys, apart, once the text's has failed."""
        keys, dialect = [_TEXT_KEY if self._key == "auto" else self._key], self._dialect
        if self._key == "auto" and dialect.other_actions_key and len(self._unlisted) >= _KEY_TRIES:
            keys.append(_OLD_KEY)
        names = [new_id() + _OLD * (key == _OLD_KEY) for key in keys]
        self._unlisted += names
        for key, name in zip(keys, names):
            blocking = "HARD" if kind in dialect.hard else "NONE"
            self._send("instantActions", {key: [self.action(kind, name, blocking, parameters)]})
        return names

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
                edges.append(
                    self._dialect.spelt(self._edge(node, nodes[-2], nodes[-1], 2 * index - 1))
                )
        ids = {"orderId": order.id, "orderUpdateId": order.update}
        self._send("order", {**ids, "nodes": nodes, "edges": edges})

    def _node(self, node: OrderNode, name: str, index: int, released: bool) -> Message:
        """The first is where the vehicle stands, and it need not move to be there."""
        base, own = self._settings.base, self._settings.vda5050
        deviation = round(base.clearance / 2 if index else base.cell_size / 4, 4)
        facing, turn = (node.heading, _ANY_TURN) if node.yaw is None else (node.yaw, _TURN)
        (x, y, yaw), map_id = self.maps.to_own((node.x, node.y, facing))
        position = {
            "x": round(x, 4),
            "y": round(y, 4),
            "theta": math.remainder(yaw, math.tau),
            "mapId": map_id,
            f"allowedDeviation{'Xy' if own.old_deviation_key else 'XY'}": self._dialect.deviation(
                deviation
            ),
            "allowedDeviationTheta": turn,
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
