"""The gate node, through which robots that have keys report to the server."""

import time
from functools import partial
from typing import Any

from std_msgs.msg import String

from warehouse.errors import InputError
from warehouse.ros.runtime.node import FleetNode
from warehouse.ros.security.screening import Screen
from warehouse.ros.wire import topics

_LOOK = 0.5
"""Seconds between two looks for new robots."""


class GateNode(FleetNode):
    """Passes each robot's reports from its own topics on to those that the fleet shares.

    DDS Security says who may write on a topic, but not whose name a message may bear.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__("gate", **options)
        self._screen, self._due = Screen(), 0.0
        self._robots: set[str] = set()
        self._outlets = {topic.name: self.outlet(topic) for topic in topics.REPORTS}
        self.listen(topics.TRAFFIC_STATE, self._screen.on_traffic)
        self.listen(topics.SERVERS, self._on_server)

    def _on_server(self, message: String) -> None:
        if message.data.startswith("scheduler "):
            self._screen.on_scheduler(message.data.rpartition(" ")[0])

    def poll(self) -> None:
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + _LOOK
        for name, _ in self.get_topic_names_and_types():
            robot = name.split("/")[1]
            if robot not in self._robots and name.startswith(topics.uplink_of(robot, "")):
                self._robots.add(robot)
                for topic in topics.REPORTS:
                    self.listen(topics.uplink(topic, robot), partial(self._relay, robot, topic))

    def _relay(self, robot: str, topic: topics.Topic, report: Any) -> None:
        try:
            if topic is topics.STARTING:
                names = (name for name in report.data.split() if name.startswith(f"{robot}/"))
                report = String(data=" ".join(names))
            else:
                report = self._screen.passed(robot, report, time.monotonic())
        except InputError as error:
            self.get_logger().warning(f"refused: {error}", throttle_duration_sec=2)
        else:
            self._outlets[topic.name].send(report)
