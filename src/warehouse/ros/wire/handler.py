"""A robot's calls to its own handler of actions."""

import time
from dataclasses import asdict
from typing import Any

from rclpy.node import Node

from warehouse.protocol import EmergencyStop
from warehouse.robot.executive.stop_service import ActionHandler, ActionResult
from warehouse.ros.wire import services, topics
from warehouse.ros.wire.ports import Outlet

_DISCOVERY = 1.0
"""Seconds for which the handler must have been seen. An answer is lost until it has seen us."""


class HandlerLink:
    """Calls a robot's own service for the actions at its stops.

    It is made at the first action, since a large fleet pays for every idle endpoint.
    """

    def __init__(self, node: Node, robot: str) -> None:
        self._robot = robot
        self._client: Any = node.create_client(*services.PERFORM)
        self._stops = Outlet(node, topics.EMERGENCY_STOP)
        self._unseen = time.monotonic()

    def tick(self, handler: ActionHandler) -> None:
        now = time.monotonic()
        if handler.take_hang():  # A lift may be half way, so an operator must look first.
            self._stops.send(EmergencyStop(self._robot, True))
        if not self._client.service_is_ready():
            self._unseen = now
        elif now - self._unseen >= _DISCOVERY and (call := handler.take()):

            def settle(answered: Any) -> None:
                response = answered.result()
                handler.settle(call, ActionResult(response.success, response.message))

            request = self._client.srv_type.Request(**{**asdict(call), "load": float(call.load)})
            self._client.call_async(request).add_done_callback(settle)
