"""The topics between one robot's core and the server, and those that show its plans."""

import math

from warehouse.protocol import Grant
from warehouse.robot.core import News, Report, RobotCore
from warehouse.ros.runtime.node import FleetNode
from warehouse.ros.wire import topics
from warehouse.ros.wire.convert import to_path
from warehouse.ros.wire.ports import stamp

_VIEW_PERIOD = 0.5


class FleetLink:
    """Carries the messages between one robot's core and the server over ROS topics."""

    def __init__(self, node: FleetNode, robot: str) -> None:
        self._node, self._robot = node, robot
        self._core: RobotCore | None = None
        self._latched: dict[type, News] = {}
        """For a core that is yet to be made."""
        self._shown = -math.inf
        self._field = node.outlet(topics.POTENTIAL.of(robot))
        self._path = node.outlet(topics.PATH.of(robot))
        reports: tuple[topics.Topic, ...] = topics.REQUESTS, topics.STATUS, topics.DISTANCES
        self._outlets = {topic.kind: node.outlet(topics.sent_by(robot, topic)) for topic in reports}
        own: tuple[topics.Topic, ...] = topics.GRANT.of(robot), topics.TASK_LIST.of(robot)
        for topic in (*own, topics.WEIGHTS, topics.CLOSURES):
            node.listen(topic, self._receive)

    def attach(self, core: RobotCore | None) -> None:
        if core is not self._core:
            self._core = core
            for news in self._latched.values() if core else ():
                self._receive(news)

    def _receive(self, message: News) -> None:
        if not isinstance(message, Grant):
            self._latched[type(message)] = message
        if self._core:
            self._core.receive(message, self._node.now())

    def send(self, messages: list[Report], now: float) -> None:
        """In each tick."""
        for message in messages:
            self._outlets[type(message)].send(message)
        if self._core and abs(now - self._shown) >= _VIEW_PERIOD:
            self._shown = now
            self._show(self._core)

    def _show(self, core: RobotCore) -> None:
        if self._field.listeners:
            self._field.send(core.navigator.field(self._robot))
        if self._path.listeners:
            route, moment = core.route, stamp(self._node.stamp_time())
            granted = route.lane() if route.confirmed else []
            self._path.send(to_path(route.roadmap, granted, route.heading, moment))
