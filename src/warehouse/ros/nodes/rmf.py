"""The adapter's node: it is the driver of every door and lift that Open-RMF's topics show."""

from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile

from warehouse.adapters.rmf import translator
from warehouse.adapters.rmf.options import RmfOptions
from warehouse.protocol import DeviceRequest
from warehouse.ros.runtime.node import FleetNode
from warehouse.ros.wire import topics
from warehouse.ros.wire.ports import stamp

_KEPT = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""As the lift supervisor subscribes."""


class RmfNode(FleetNode):
    """Passes the fleet's requests to Open-RMF's supervisors, and the devices' states to traffic."""

    def __init__(self, **options: Any) -> None:
        super().__init__("rmf", **options)
        own = self.options(RmfOptions)
        own.check()
        from rmf_door_msgs.msg import DoorRequest, DoorState
        from rmf_lift_msgs.msg import LiftRequest, LiftState

        self._requester, self._translator = own.requester, translator.RmfTranslator(own.requester)
        self._door_request, self._lift_request = DoorRequest, LiftRequest
        self._doors = self.outlet(
            topics.Topic("adapter_door_requests", DoorRequest, topics.RELIABLE)
        )
        self._lifts = self.outlet(topics.Topic("adapter_lift_requests", LiftRequest, _KEPT))
        self._states = self.outlet(topics.device_states())
        self.listen(topics.Topic("door_states", DoorState, topics.REPEATED), self._on_door)
        self.listen(topics.Topic("lift_states", LiftState, topics.REPEATED), self._on_lift)
        self.listen(topics.device_requests(), self._on_request)

    def _on_door(self, message: Any) -> None:
        state = translator.RmfDoorState(message.door_name, message.current_mode.value)
        self._states.send(self._translator.on_door(state, self.now()))

    def _on_lift(self, message: Any) -> None:
        fields = (getattr(message, name) for name in translator.RmfLiftState._fields[1:])
        state = translator.RmfLiftState(message.lift_name, *fields)
        self._states.send(self._translator.on_lift(state, self.now()))

    def _on_request(self, request: DeviceRequest) -> None:
        wanted, moment = self._translator.on_request(request, self.now()), stamp(self.stamp_time())
        if isinstance(wanted, translator.RmfDoorRequest):
            door = self._door_request(
                request_time=moment, requester_id=self._requester, door_name=wanted.name
            )
            door.requested_mode.value = wanted.mode
            self._doors.send(door)
        elif wanted:
            lift = self._lift_request(
                lift_name=wanted.name,
                request_time=moment,
                session_id=self._requester,
                request_type=wanted.request_type,
                destination_floor=wanted.destination_floor,
                door_state=translator.DOOR_OPEN,
            )
            self._lifts.send(lift)
