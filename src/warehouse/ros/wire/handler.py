"""A robot's calls to its own handler of actions."""

import math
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
_LOOK = 1.0
"""Seconds between two looks at the services on the network."""
_offered: dict[object, tuple[float, frozenset[str]]] = {}
"""For each context: when the services were last listed, and their names. Its nodes share that."""


def _is_offered(node: Node, service: str, now: float) -> bool:
    listed, names = _offered.get(node.context, (-math.inf, frozenset()))
    if now - listed >= _LOOK:
        names = frozenset(name for name, _ in node.get_service_names_and_types())
        _offered[node.context] = now, names
    return service in names


class HandlerLink:
    """Finds out whether a robot has a service for the actions at its stops, and calls it.

    Its client is made at the first action, since a large fleet pays for every idle endpoint.
    """

    def __init__(self, node: Node, robot: str) -> None:
        self._node, self._robot = node, robot
        self._service = f"/{robot}/{services.PERFORM[1]}"
        self._client: Any = None
        self._stops: Outlet[EmergencyStop] | None = None
        self._unseen = -math.inf

    def tick(self, handler: ActionHandler) -> None:
        now, client = time.monotonic(), self._client
        ready = client.service_is_ready() if client else _is_offered(self._node, self._service, now)
        handler.offer(None if ready else ())
        if not (handler.call or handler.hung):
            return
        if not self._stops:
            self._client, self._unseen = self._node.create_client(*services.PERFORM), now
            self._stops = Outlet(self._node, topics.sent_by(self._robot, topics.EMERGENCY_STOP))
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
