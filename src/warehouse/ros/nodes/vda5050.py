"""The adapter's node: it is the robot's node and the safety node of each VDA 5050 vehicle."""

import math
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from std_msgs.msg import UInt8MultiArray

from warehouse.adapters.vda5050.broker import Broker
from warehouse.adapters.vda5050.options import AdapterOptions
from warehouse.adapters.vda5050.vehicle import Vehicle, agreed_map
from warehouse.errors import InputError
from warehouse.protocol import Controls, EmergencyStop
from warehouse.robot.warm_up import warm_up
from warehouse.ros.enclaves import behind_gate
from warehouse.ros.runtime.fleet_link import FleetLink
from warehouse.ros.runtime.node import FleetNode, robot_file
from warehouse.ros.wire import topics
from warehouse.ros.wire.convert import read_pose
from warehouse.ros.wire.ports import Outlet
from warehouse.site.packing import digest, unpack

_GRACE = 5.0
"""Seconds after the start in which no fault is logged, and all vehicles have a say on the map."""


class Vda5050Node(FleetNode):
    """Acts as the robot node and the safety node of every VDA 5050 vehicle."""

    def __init__(self, **options: Any) -> None:
        super().__init__("vda5050", **options)
        own, state, settings = self.options(AdapterOptions), self.state_folder, self.settings
        self._addresses = own.named_vehicles()
        warm_up(settings)
        self._broker = Broker(own, settings.vda5050, list(self._addresses.values()))
        self._vehicles = [
            Vehicle(
                name=name,
                address=address,
                settings=settings,
                file=partial(robot_file, state, name),
                publish=partial(self._broker.publish, address),
                warn=partial(self._warn, name),
            )
            for name, address in self._addresses.items()
        ]
        self._links = {name: FleetLink(self, name) for name in self._addresses}
        self._logged: dict[str, str] = {}
        self._map_id = "" if settings.vda5050.map_id == "auto" else settings.vda5050.map_id
        self._site = self._ticks = 0
        self._has_levels = False
        """Each level then names its own map."""
        self._stops = self._outlets(topics.EMERGENCY_STOP)
        self._held = self._outlets(topics.HELD_STOPS)
        self.listen(topics.EMERGENCY_STOP, self._on_stop)
        self.listen(topics.CONTROLS, self._on_controls)
        self.listen(topics.SITE, self._on_site)
        for vehicle in self._vehicles:
            self.listen(topics.INITIAL_POSE.of(vehicle.name), partial(self._locate, vehicle))

    def _outlets(self, topic: topics.Topic) -> dict[str, Outlet]:
        """Each vehicle's outlet for one of the reports."""
        if behind_gate():
            return {name: self.outlet(topics.uplink(topic, name)) for name in self._addresses}
        return dict.fromkeys(self._addresses, self.outlet(topic))

    def _warn(self, name: str, text: str) -> None:
        self.get_logger().warning(f"{name}: {text}")

    def _on_site(self, message: UInt8MultiArray) -> None:
        site = unpack(bytes(message.data))
        before, self._site = self._site, digest(site)
        self._has_levels = bool(site.building.levels)
        for vehicle in self._vehicles if before != self._site else ():
            vehicle.on_site(site)

    def _on_stop(self, stop: EmergencyStop) -> None:
        """Every vehicle is told before the disk is waited for."""
        for vehicle in self._vehicles:
            vehicle.latch.apply(stop)
            vehicle.brake(self.now())

    def _on_controls(self, controls: Controls) -> None:
        for vehicle in self._vehicles:
            vehicle.on_controls(controls)

    def _locate(self, vehicle: Vehicle, message: PoseWithCovarianceStamped) -> None:
        frame = message.header.frame_id
        try:
            vehicle.locate(read_pose(message.pose.pose), "" if frame == "map" else frame)
        except InputError:
            self._warn(vehicle.name, f"refused: an initial pose is in frame {frame}, not map")

    def tick(self, now: float) -> None:
        self._ticks += 1
        starting = self._ticks < 10 * _GRACE
        for vehicle in self._vehicles:
            for arrival in self._broker.arrivals(address := self._addresses[vehicle.name]):
                vehicle.contact.on_message(*arrival, now)
            if fault := self._broker.fault:
                vehicle.contact.lose(fault)
            elif vehicle.contact.heard == -math.inf and address in self._broker.denials:
                vehicle.contact.lose(f"it has not been heard, and {self._broker.denials[address]}")
        if not (self._map_id or self._has_levels) and (
            agreed := agreed_map(self._vehicles, starting)
        ):
            self._map_id = agreed
            self.get_logger().info(f"the vehicles' map {agreed!r} is taken to be ours")
        for vehicle in self._vehicles:
            reports, link = vehicle.tick(self._map_id, now), self._links[vehicle.name]
            link.attach(vehicle.core)
            link.send(reports, now)
            if held := vehicle.latch.report(now):
                self._held[vehicle.name].send(held)
            if vehicle.core and vehicle.core.is_hung():  # A lift may be half way.
                self._stops[vehicle.name].send(stop := EmergencyStop(vehicle.name, True))
                if behind_gate():  # The gate, which sends it back, may be out of reach.
                    self._on_stop(stop)
            if not starting:
                self._log(vehicle.name, str(vehicle.fault or ""))

    def _log(self, name: str, fault: str) -> None:
        if fault != self._logged.get(name):
            self._logged[name] = fault
            if fault:
                self._warn(name, fault)
            else:
                self.get_logger().info(f"{name}: ready")

    def close(self) -> None:
        self._broker.close()
