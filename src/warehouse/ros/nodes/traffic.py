"""The traffic node. It also gives the robots their map."""

import array
from typing import Any

from std_msgs.msg import UInt8MultiArray

from warehouse.protocol import DeviceRequest, Grant
from warehouse.ros.runtime.rivals import Rivals
from warehouse.ros.runtime.server_node import ServerNode
from warehouse.ros.wire import topics
from warehouse.ros.wire.convert import to_occupancy_grid
from warehouse.ros.wire.ports import Outlet
from warehouse.site.maps.survey import surveyed
from warehouse.site.packing import digest, pack
from warehouse.traffic.control import Notice, TrafficControl, warm_up


class TrafficNode(ServerNode):
    """Connects `TrafficControl` to the robots' topics, and publishes the map for them."""

    def __init__(self, **options: Any) -> None:
        super().__init__("traffic", **options)
        self._rivals, self._rival = Rivals(self), ""
        robots, state = self.problem.robots if self.run.robots else (), self.state_folder
        warm_up(self.settings)
        self._file, self._expected = state and state / "traffic.json", len(robots)
        self._control = self._new_control()
        self._rivals.refuse_second()
        self._grants = {robot.name: self.outlet(topics.GRANT.of(robot.name)) for robot in robots}
        broadcasts: tuple[topics.Topic, ...] = topics.TRAFFIC_STATE, topics.WEIGHTS, topics.CLOSURES
        self._outlets = {topic.kind: self.outlet(topic) for topic in broadcasts}
        self._outlets[DeviceRequest] = self.outlet(topics.device_requests())
        self.listen(topics.device_states(), lambda state: self._control.on_device(state))
        self._fault = ""
        self._maps: list[Outlet] = [self.outlet(t) for t in (topics.FLOOR, topics.SITE, topics.MAP)]
        self._send_maps()
        self.listen(topics.REQUESTS, lambda request: self._control.on_request(request))
        self.listen(topics.CONTROLS, lambda controls: self._control.on_controls(controls))

    def _new_control(self) -> TrafficControl:
        return TrafficControl(self.site, self.settings, self._file, self.run.seed, self._expected)

    def _send_maps(self) -> None:
        site, (floor, packed, walls) = self.site, self._maps
        floor.send(to_occupancy_grid(site.floor))
        packed.send(UInt8MultiArray(data=array.array("B", pack(site))))
        walls.send(to_occupancy_grid(surveyed(site.walls)))

    def poll(self) -> None:
        self._rival, before = self._rivals.fault(), self.site
        if self.take_saved_site():  # The new control finds the held cells in the file.
            self._control = self._new_control()
            if digest(self.site) != digest(before):
                self._send_maps()

    def tick(self, now: float) -> None:
        for message in () if self._rival else self._control.tick(now):
            self._outlet_for(message).send(message)
        if (fault := self._rival or self._control.fault) and fault != self._fault:
            self.get_logger().error(fault)
        self._fault = fault

    def _outlet_for(self, message: Notice) -> Outlet:
        if not isinstance(message, Grant):
            return self._outlets[type(message)]
        if message.robot not in self._grants:
            self._grants[message.robot] = self.outlet(topics.GRANT.of(message.robot))
        return self._grants[message.robot]
