"""A vehicle's adapter with real traffic. The test says what the vehicle reports."""

import json

from warehouse.adapters.vda5050.vehicle import Vehicle
from warehouse.inputs.config import load_settings
from warehouse.protocol import Controls, Grant, ReservationRequest, RobotStatus, TaskList
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site
from warehouse.traffic.control import TrafficControl

FLOOR = Floor.from_rows(["........"], 0.8)
SITE = Site(FLOOR, FLOOR)


def at(x, **more):
    place = {"x": x, "y": 0.4, "theta": 0, "mapId": "hall", "positionInitialized": True}
    return place | more


IDLE = {
    "version": "2.1.0",
    "orderId": "",
    "orderUpdateId": 0,
    "lastNodeId": "",
    "nodeStates": [],
    "actionStates": [],
    "errors": [],
    "driving": False,
    "operatingMode": "AUTOMATIC",
    "agvPosition": at(0.4),
    "batteryState": {"batteryCharge": 80, "charging": False},
    "safetyState": {"eStop": "NONE", "fieldViolation": False},
}


class Bench:
    def __init__(self, folder, site=SITE, settings=None):
        self._folder, self._site, self.settings = folder, site, settings or load_settings()
        self.traffic = TrafficControl(site, load_settings())
        self.traffic.on_controls(Controls(1))
        self.state, self.now, self.list = dict(IDLE), 0.0, None
        self.orders, self.instants, self.warnings = [], [], []
        self.heard, self.status = True, None
        self.restart()

    def restart(self):
        file = "v.{}.json".format
        self.vehicle = Vehicle(
            name="v",
            address="acme/v",
            settings=self.settings,
            file=lambda kind: self._folder / file(kind),
            publish=self._on_message,
            warn=self.warnings.append,
        )
        self.vehicle.on_site(self._site)

    def _on_message(self, topic, message):
        if topic == "order":
            self.orders.append(message)
        elif self.heard:
            self.instants += message["actions"]
            answers = [each | {"actionStatus": "FINISHED"} for each in message["actions"]]
            self.state["actionStates"] = [*self.state["actionStates"], *answers]

    def say(self, topic, message):
        payload = message if isinstance(message, bytes) else json.dumps(message).encode()
        self.vehicle.contact.on_message(topic, payload, False, self.now)

    def run(self, seconds=1.0, **changes):
        self.state |= changes
        for _ in range(round(10 * seconds)):
            self.now += 0.1
            if self.heard:
                self.say("state", self.state)
            if self.list and self.vehicle.core:
                self.vehicle.core.receive(self.list, self.now)
            for report in self.vehicle.tick("hall", self.now):
                if isinstance(report, ReservationRequest):
                    self.traffic.on_request(report)
                self.status = report if isinstance(report, RobotStatus) else self.status
            for notice in self.traffic.tick(self.now):
                if isinstance(notice, Grant) and self.vehicle.core:
                    self.vehicle.core.receive(notice, self.now)

    def take(self, passed=0, seconds=1.0, **changes):
        """Echo the last order, and report so many nodes after its first as passed."""
        order = self.orders[-1]
        last, *left = order["nodes"][passed:]
        ids = {key: order[key] for key in ("orderId", "orderUpdateId")}
        reached = {"lastNodeId": last["nodeId"], "agvPosition": at(last["nodePosition"]["x"])}
        self.run(seconds, **ids | reached | {"nodeStates": left, "actionStates": []} | changes)

    def admit(self, *tasks):
        self.run(10)
        self.take()
        self.list = TaskList(robot="v", revision=1, absences=0, tasks=tasks)
        self.run()

    @property
    def held(self):
        return self.traffic._roster.queues.held("v")

    def asked(self, kind):
        return [each for each in self.instants if each["actionType"] == kind]

    @property
    def action_records(self):
        """The ids of the stops' actions that were sent."""
        actions = (each for order in self.orders for each in order["nodes"][0]["actions"])
        return list(dict.fromkeys(each["actionId"] for each in actions))
