"""A vehicle's adapter with real traffic. The test says what the vehicle reports."""

import json

from benchmarks.vehicles.scripted import ScriptedVehicle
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
    map_id = "hall"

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
        elif self.heard and "actions" in message:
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
            self._speak()
            if self.list and self.vehicle.core:
                self.vehicle.core.receive(self.list, self.now)
            for report in self.vehicle.tick(self.map_id, self.now):
                if isinstance(report, ReservationRequest):
                    self.traffic.on_request(report)
                self.status = report if isinstance(report, RobotStatus) else self.status
            for notice in self.traffic.tick(self.now):
                self._deliver(notice)

    def _speak(self):
        if self.heard:
            self.say("state", self.state)

    def _deliver(self, notice):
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


class ScriptedBench(Bench):
    """The same with a scripted vehicle, `agv`, which does what it is told but for its quirks."""

    def __init__(self, folder, *quirks, version="2.1.0", site=SITE, start=(0.4, 0.4), **settings):
        own = {f"vda5050.{key}": value for key, value in settings.items()}
        super().__init__(folder, site, load_settings(overrides=own))
        self.agv, self.faults = ScriptedVehicle(start, self.say, version, quirks), []

    def _on_message(self, topic, message):
        self.orders += [message] * (topic == "order")
        self.instants += message.get("actions", message.get("instantActions", []))
        self.agv.on_message(topic, message)

    def _speak(self):
        self.agv.step(0.1)
        self.faults += [self.status.fault] if self.status and self.status.fault else []

    def admit(self, *tasks):
        self.run(8)
        absences = self.traffic._roster.members["v"].absences
        self.list = TaskList("v", round(self.now), absences, tasks)

    @property
    def stops_done(self):
        return sum(progress.stops_done for progress in self.status.progress)
