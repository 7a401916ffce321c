"""The topics of simulated doors and lifts."""

from rclpy.node import Node

from warehouse.ros.wire import topics
from warehouse.ros.wire.ports import Outlet, listen
from warehouse.simulation.physical.devices import SimulatedDevices


class SimulatedDrivers:
    """Takes the requests for simulated devices and publishes their states, as drivers would."""

    def __init__(self, node: Node, devices: SimulatedDevices, namespace: str) -> None:
        self._devices, self._states = devices, Outlet(node, topics.device_states(namespace))
        listen(node, topics.device_requests(namespace), devices.on_request)

    def publish(self, now: float) -> None:
        for state in self._devices.states(now):
            self._states.send(state)
