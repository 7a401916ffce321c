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
from warehouse.site.packing import pack
from warehouse.traffic.control import Notice, TrafficControl, warm_up


class TrafficNode(ServerNode):
    """Connects `TrafficControl` to the robots' topics, and publishes the map for them."""

    def __init__(self, **options: Any) -> None:
        super().__init__("traffic", **options)
        self._rivals, self._rival = Rivals(self), ""
        robots = self.problem.robots if self.run.robots else ()
        site, state = self.problem.site if robots else self.site, self.state_folder()
        warm_up(self.settings)
        file = state and state / "traffic.json"
        seed = self.run.seed
        self._control = TrafficControl(site, self.settings, file, seed, len(robots))
        self._rivals.refuse_second()
        self._grants = {robot.name: self.outlet(topics.GRANT.of(robot.name)) for robot in robots}
        broadcasts: tuple[topics.Topic, ...] = topics.TRAFFIC_STATE, topics.WEIGHTS, topics.CLOSURES
        self._outlets = {topic.kind: self.outlet(topic) for topic in broadcasts}
        self._outlets[DeviceRequest] = self.outlet(topics.device_requests())
        self.listen(topics.device_states(), self._control.on_device)
        self._fault = ""
        self.outlet(topics.FLOOR).send(to_occupancy_grid(site.floor))
        self.outlet(topics.SITE).send(UInt8MultiArray(data=array.array("B", pack(site))))
        self.outlet(topics.MAP).send(to_occupancy_grid(surveyed(site.walls)))
        self.listen(topics.REQUESTS, self._control.on_request)
        self.listen(topics.CONTROLS, self._control.on_controls)

    def poll(self) -> None:
        self._rival = self._rivals.fault()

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
