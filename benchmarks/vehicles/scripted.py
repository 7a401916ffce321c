"""A scripted vehicle of VDA 5050 version 2.1 or 3.0, which may have the quirks of bought ones.

It shares no code with the adapter. `scripted_client.py` puts it on a broker.
"""

import math
from collections.abc import Callable, Collection

QUIRKS = {
    "keeps charging": "It fails stopCharging, and stops only when it drives away",
    "tethered": "It fails stopCharging, and does not drive while it charges",
    "own node ids": "It reports a lastNodeId of its own",
    "sloppy": "It stops 0.25 m and 0.3 rad from the end of its base",
    "clears order": "It clears orderId as it arrives",
    "no update after horizon": "It refuses to update an order that has a horizon",
    "no updates": "It ignores every update of an order",
    "drives horizon": "It drives to nodes that are not released",
    "no load sensor": "It always reports no loads",
    "ignores cancel": "It fails cancelOrder",
    "old actions key": "It reads instant actions only under the key instantActions",
}
_PERIOD, _SPEED, _ACTION = 30.0, 1.0, 1.0


class ScriptedVehicle:
    """Drives straight from node to node, and turns at once. It speaks on a change, or if asked."""

    def __init__(
        self,
        start: tuple[float, float],
        publish: Callable[[str, dict], None],
        version: str = "2.1.0",
        quirks: Collection[str] = (),
    ) -> None:
        assert set(quirks) <= QUIRKS.keys()
        (self.x, self.y), self.theta, self.map_id = start, 0.0, "hall"
        self._publish, self.version, self.quirks = publish, version, quirks
        self.modern = version.startswith("3")
        self.mode, self.paused, self.charging, self.loaded = "AUTOMATIC", False, False, False
        self.done: list[str] = []
        """The kinds of the actions at nodes that it has finished."""
        self.restart()

    def restart(self) -> None:
        self.order, self.update, self.last, self.nodes = "", 0, ("", 0), list[dict]()
        self.actions, self.instants = list[dict](), list[dict]()
        self._said: object = None
        self._silent = self._acting = 0.0
        self.driving = False

    def on_message(self, topic: str, message: dict) -> None:
        key = "instantActions" if "old actions key" in self.quirks else "actions"
        if topic == "order" and self.mode == "AUTOMATIC":
            self._on_order(message)
        for action in message.get(key, ()) if topic == "instantActions" else ():
            status = "FINISHED" if self._perform(action) else "FAILED"
            self.instants.append({"actionId": action["actionId"], "actionStatus": status})

    def _on_order(self, order: dict) -> None:
        first, *rest = order["nodes"]
        base = [node for node in self.nodes if node["released"]]
        if order["orderId"] != self.order:
            if self.nodes or first["sequenceId"]:
                return
            self.nodes, self.last = rest, (first["nodeId"], 0)
            self.actions = [action | {"actionStatus": "RUNNING"} for action in first["actions"]]
            self.instants, self._acting = self.instants * self.modern, 0.0
        elif (
            order["orderUpdateId"] <= self.update
            or "no updates" in self.quirks
            or ("no update after horizon" in self.quirks and base != self.nodes)
        ):
            return
        else:
            self.nodes = base + rest
        self.order, self.update = order["orderId"], order["orderUpdateId"]

    def _perform(self, action: dict) -> bool:
        kind = action["actionType"]
        given = {each["key"]: each["value"] for each in action["actionParameters"]}
        stuck = {"keeps charging", "tethered"} & set(self.quirks)
        if (kind == "stopCharging" and stuck) or (kind, "ignores cancel" in self.quirks) == (
            "cancelOrder",
            True,
        ):
            return False
        if kind in ("startPause", "stopPause"):
            self.paused = kind == "startPause"
        elif kind in ("startCharging", "stopCharging"):
            self.charging = kind == "startCharging"
        elif kind == "cancelOrder":
            self.nodes = []
        elif kind == ("initializePosition" if self.modern else "initPosition"):
            self.x, self.y, self.theta, self.map_id = (
                given[k] for k in ("x", "y", "theta", "mapId")
            )
        elif kind == "clearInstantActions" and self.modern:
            self.instants = []
        elif kind == "factsheetRequest":
            size = {"length": 0.35, "width": 0.35}
            self._publish("factsheet", {"version": self.version, "physicalParameters": size})
        else:
            return kind == "stateRequest"
        return True

    def step(self, dt: float) -> None:
        running = [action for action in self.actions if action["actionStatus"] == "RUNNING"]
        self._acting += dt
        for action in running if self._acting >= _ACTION else ():
            action["actionStatus"], self.loaded = "FINISHED", action["actionType"] == "pick"
            self.done.append(action["actionType"])
        self.driving = self._may_drive()
        if self.driving:
            self._drive(dt)
        if "clears order" in self.quirks and not (self.nodes or running):
            self.order, self.update = "", 0
        state, self._silent = self.state(), self._silent + dt
        news = {key: value for key, value in state.items() if "Position" not in key}
        if repr(news) != self._said or self._silent >= (0.3 if self.driving else _PERIOD):
            self._said, self._silent = repr(news), 0.0
            self._publish("state", state)

    def _may_drive(self) -> bool:
        allowed = self.nodes and (self.nodes[0]["released"] or "drives horizon" in self.quirks)
        held = self.paused or (self.charging and "tethered" in self.quirks)
        return bool(allowed) and not held and self.mode == "AUTOMATIC"

    def _drive(self, dt: float) -> None:
        node, self.charging = self.nodes[0], False
        x, y, theta = (node["nodePosition"][key] for key in ("x", "y", "theta"))
        if "sloppy" in self.quirks and len(self.nodes) == 1:
            y, theta = y + 0.25, theta + 0.3
        way = math.hypot(x - self.x, y - self.y)
        share = min(_SPEED * dt / max(way, 1e-9), 1.0)
        self.x, self.y = self.x + share * (x - self.x), self.y + share * (y - self.y)
        if share == 1:
            self.theta, self.last = theta, (node["nodeId"], node["sequenceId"])
            del self.nodes[0]
            self.driving = self._may_drive()

    def state(self) -> dict:
        pose = {"x": self.x, "y": self.y, "theta": self.theta, "mapId": self.map_id}
        listed = [{k: node[k] for k in ("nodeId", "sequenceId", "released")} for node in self.nodes]
        common = {
            "version": self.version,
            "orderId": self.order,
            "orderUpdateId": self.update,
            "lastNodeId": "here" if "own node ids" in self.quirks else self.last[0],
            "lastNodeSequenceId": self.last[1],
            "nodeStates": listed,
            "edgeStates": [],
            "driving": self.driving,
            "paused": self.paused,
            "operatingMode": self.mode,
            "errors": [],
            "loads": [{}] * (self.loaded and "no load sensor" not in self.quirks),
        }
        if self.modern:
            return common | {
                "mobileRobotPosition": pose | {"localized": True},
                "actionStates": self.actions,
                "instantActionStates": self.instants,
                "powerSupply": {"stateOfCharge": 90, "charging": self.charging},
                "safetyState": {"activeEmergencyStop": "NONE", "fieldViolation": False},
            }
        return common | {
            "agvPosition": pose | {"positionInitialized": True},
            "actionStates": self.actions + self.instants,
            "batteryState": {"batteryCharge": 90, "charging": self.charging},
            "safetyState": {"eStop": "NONE", "fieldViolation": False},
        }
