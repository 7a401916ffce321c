"""Draws the fleet for rviz2. A layer's sources are subscribed to only while someone views it.

The parameter `robot` chooses whose potential field is shown; so does a pose near that robot on
`/markers/choose`.
"""

import time
from collections import Counter, deque
from dataclasses import replace
from typing import Any

from geometry_msgs.msg import PoseStamped
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.parameter import Parameter
from visualization_msgs.msg import Marker, MarkerArray

from warehouse.pictures.scene import MarkerSpec, Scene
from warehouse.protocol.state import FleetState
from warehouse.ros.enclaves import is_secured
from warehouse.ros.runtime.server_node import ServerNode
from warehouse.ros.wire import topics
from warehouse.ros.wire.convert import from_message, message_type
from warehouse.ros.wire.sensors import stamp_seconds
from warehouse.ros.wire.shapes import scan_returns, to_marker

LAYERS = {
    "robots": 1,
    "tasks": 3,
    "held": 2,
    "trails": 2,
    "scans": 3,
    "potential": 3,
    "building": 3,
}
"""Each layer is drawn once in so many periods."""
_PERIOD = 0.1


class MarkersNode(ServerNode):
    """Publishes the fleet as rviz2 markers, for the layers that someone views."""

    def __init__(self, **options: Any) -> None:
        super().__init__("markers", **options)
        self._scene = Scene(self.site, self.settings.base.radius)
        self._outlets = {layer: self.outlet(topics.markers(layer)) for layer in LAYERS}
        self._drawn: dict[str, set[tuple[str, int]]] = {layer: set() for layer in LAYERS}
        self._sources: dict[str, Any] = {}
        self._heard: dict[str, deque[Any]] = {}
        """The last two messages of each source."""
        self._due, self._periods = 0.0, 0
        chosen = ParameterDescriptor(description="The robot whose potential field is shown")
        self.declare_parameter("robot", str(self.given.get("robot", "")), chosen, True)
        self.listen(topics.CHOOSE, self._on_choice)

    def _on_choice(self, click: PoseStamped) -> None:
        name = self._scene.nearest(click.pose.position.x, click.pose.position.y)
        self.set_parameters([Parameter("robot", value=name)])

    def poll(self) -> None:
        """By the wall clock, so that a paused simulation is drawn too."""
        if time.monotonic() < self._due:
            return
        self._due, self._periods = time.monotonic() + _PERIOD, self._periods + 1
        if self.take_saved_site():
            self._scene = Scene(self.site, self.settings.base.radius)
        viewed = [layer for layer, outlet in self._outlets.items() if outlet.listeners]
        self._follow([topic for layer in viewed for topic in self._needs(layer)])
        if fleets := self._heard.get(topics.FLEET_STATE.name):
            self._scene.on_fleet(from_message(FleetState, fleets[-1]))
            fleets.clear()
        if truths := self._heard.get(topics.SIMULATOR_STATE.name):
            truth = truths[-1]
            self._scene.on_true_poses(dict(zip(truth.robots, zip(truth.x, truth.y, truth.yaw))))
        for layer in viewed:
            if self._periods % LAYERS[layer] == 0:
                self._draw(layer)

    def _needs(self, layer: str) -> list[topics.Topic]:
        """What all layers need, and then this layer's own sources."""
        names = [robot.name for robot in self._scene.fleet.robots]
        chosen = [name for name in names if name == self.get_parameter("robot").value] or names[:1]
        own = {
            "held": [topics.TRAFFIC_STATE],
            "scans": [
                replace(topics.SCAN, name=self.settings.lidar.topic).of(name) for name in names
            ],
            "potential": [topics.POTENTIAL.of(name) for name in chosen],
        }
        return [topics.FLEET_STATE, topics.SIMULATOR_STATE, *own.get(layer, ())]

    def _follow(self, needed: list[topics.Topic]) -> None:
        wanted = {topic.name: topic for topic in needed}
        for name in self._sources.keys() - wanted.keys():
            if source := self._sources.pop(name):
                self.destroy_subscription(source)
            del self._heard[name]
        for name in wanted.keys() - self._sources.keys():
            self._subscribe(wanted[name])

    def _subscribe(self, topic: topics.Topic) -> None:
        """Messages are kept as they come, and converted only if they are drawn."""
        heard = self._heard[topic.name] = deque(maxlen=2)
        kind = message_type(topic.kind)
        try:
            self._sources[topic.name] = self.create_subscription(
                kind, topic.name, lambda message: heard.append(message), topic.qos
            )
        except RuntimeError:
            if not is_secured():
                raise
            self._sources[topic.name] = None
            self.get_logger().warning(f"{topic.name} is not drawn: this key may not read it")

    def _shapes(self, layer: str) -> list[MarkerSpec]:
        if layer in ("robots", "tasks", "trails", "building"):
            return getattr(self._scene, layer)()
        shapes = []
        for topic in self._needs(layer)[2:]:
            if not (heard := self._heard.get(topic.name)):
                continue
            if layer == "scans":
                # rviz2 places a scan by tf2 at its stamp, which the latest may be ahead of.
                robot, scan = topic.name[1:].rpartition("/")[0], heard[0]
                frame, taken = scan.header.frame_id, stamp_seconds(scan)
                drawn = self._scene.true_poses and self.settings.base.pose_source != "tf"
                if drawn or self._scene.is_on_first_level(robot):
                    shapes += self._scene.scan(robot, frame, taken, scan_returns(scan))
            else:
                shapes += getattr(self._scene, layer)(from_message(topic.kind, heard[-1]))
        return shapes

    def _draw(self, layer: str) -> None:
        markers, counts = [], Counter[str]()
        for shape in self._shapes(layer):
            markers.append(to_marker(shape, counts[shape.group]))
            counts[shape.group] += 1
        drawn = {(marker.ns, marker.id) for marker in markers}
        if self._drawn[layer] - drawn:
            markers.insert(0, Marker(action=Marker.DELETEALL))
        self._drawn[layer] = drawn
        self._outlets[layer].send(MarkerArray(markers=markers))
