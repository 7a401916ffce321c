"""The topics between one robot's mind and the server, and those that show its plans."""

import math

from warehouse.protocol import Grant
from warehouse.robot.mind import Mind, News, Report
from warehouse.ros.runtime.node import FleetNode
from warehouse.ros.wire import topics
from warehouse.ros.wire.convert import to_path
from warehouse.ros.wire.ports import stamp

_VIEW_PERIOD = 0.5


class FleetLink:
    def __init__(self, node: FleetNode, robot: str) -> None:
        self._node, self._robot = node, robot
        self._mind: Mind | None = None
        self._latched: dict[type, News] = {}
        """For a mind that is yet to be made."""
        self._shown = -math.inf
        self._field = node.outlet(topics.POTENTIAL.of(robot))
        self._path = node.outlet(topics.PATH.of(robot))
        reports: tuple[topics.Topic, ...] = topics.WISHES, topics.STATUS, topics.DISTANCES
        self._outlets = {topic.kind: node.outlet(topic) for topic in reports}
        own: tuple[topics.Topic, ...] = topics.GRANT.of(robot), topics.TASK_LIST.of(robot)
        for topic in (*own, topics.TOLLS, topics.CLOSURES):
            node.listen(topic, self._receive)

    def attach(self, mind: Mind | None) -> None:
        if mind is not self._mind:
            self._mind = mind
            for news in self._latched.values() if mind else ():
                self._receive(news)

    def _receive(self, message: News) -> None:
        if not isinstance(message, Grant):
            self._latched[type(message)] = message
        if self._mind:
            self._mind.receive(message, self._node.now())

    def send(self, messages: list[Report], now: float) -> None:
        """In each tick."""
        for message in messages:
            self._outlets[type(message)].send(message)
        if self._mind and abs(now - self._shown) >= _VIEW_PERIOD:
            self._shown = now
            self._show(self._mind)

    def _show(self, mind: Mind) -> None:
        if self._field.listeners:
            self._field.send(mind.navigator.field(self._robot))
        if self._path.listeners:
            route, moment = mind.route, stamp(self._node.stamp_time())
            granted = route.lane() if route.confirmed else []
            self._path.send(to_path(mind.floor, granted, route.heading, moment))
