"""What simulated robots' drivers and a perfect localiser give to tf2, and the robots' URDFs."""

import importlib.util
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from std_msgs.msg import String

from warehouse.colours import robot_colour
from warehouse.ros.wire import topics
from warehouse.ros.wire.ports import Outlet
from warehouse.ros.wire.tf.lookup import tf_topics
from warehouse.ros.wire.tf.transforms import mounting, transform
from warehouse.settings.section import Section, setting
from warehouse.settings.tree import Settings
from warehouse.simulation.gazebo.models.shape import scan_height
from warehouse.simulation.gazebo.models.urdf import robot_urdf
from warehouse.site.frames import compose, invert
from warehouse.site.grid.floor import Pose

_MOVING, _STATIC = 0, 1


@dataclass(frozen=True)
class TreeOptions(Section):
    """Says whether the simulator or a real localiser places the robots on the map in tf2."""

    localised: bool = setting(True, "Do a perfect localiser's work in tf2; false for a real one")


class SimulatedTree:
    """Broadcasts simulated robots' transforms, where the settings under `frames` have them."""

    @staticmethod
    def available() -> bool:
        return importlib.util.find_spec("tf2_ros") is not None

    def __init__(self, node: Node, robots: Mapping[str, Settings], localised: bool) -> None:
        """Unless `localised`, `map` to each odometry is left to a real localiser."""
        self._robots, self._localised = robots, localised
        self._frames = {name: own.frames.of(name) for name, own in robots.items()}
        layouts = {name: own.frames.tf for name, own in robots.items()}
        self._drivers = {name: tf_topics(name, layouts[name] != "own") for name in robots}
        self._localisers = {name: tf_topics(name, layouts[name] == "shared") for name in robots}
        every = (*self._drivers.values(), *(self._localisers.values() if localised else ()))
        distinct = {topic.name: topic for pair in every for topic in pair}
        self._outlets = {name: Outlet(node, topic) for name, topic in distinct.items()}
        for number, name in enumerate(robots):
            urdf = robot_urdf(name, robots[name], robot_colour(number))
            Outlet(node, topics.DESCRIPTION.of(name)).send(String(data=urdf))

    def mount(self, odometry_is_true: bool) -> None:
        """Send the static transforms. Odometry that is true needs no correction."""
        fixed = []
        for name, frames in self._frames.items():
            own = self._robots[name]
            for number, lidar in enumerate(own.lidar.all):
                frame = frames.of_lidar(number).mounted_laser(name)
                laser = mounting(frames.base, frame, lidar, scan_height(own.base))
                fixed.append((self._drivers[name][_STATIC], laser))
            if odometry_is_true and self._localised:
                origin = transform("map", frames.odom, (0, 0, 0), Time())
                fixed.append((self._localisers[name][_STATIC], origin))
        self._send(fixed)

    @property
    def wanted(self) -> bool:
        moving = (outlet for name, outlet in self._outlets.items() if name.endswith("/tf"))
        return any(outlet.listeners for outlet in moving)

    def move(self, moment: Time, poses: Sequence[tuple[Pose, Pose]]) -> None:
        """Take each robot's true pose and odometry."""
        moved = []
        for (name, frames), (true, odometry) in zip(self._frames.items(), poses):
            rolled = transform(frames.odom, frames.base, odometry, moment)
            moved.append((self._drivers[name][_MOVING], rolled))
            if self._localised:
                origin = transform("map", frames.odom, compose(true, invert(odometry)), moment)
                moved.append((self._localisers[name][_MOVING], origin))
        self._send(moved)

    def _send(self, addressed: Iterable[tuple[topics.Topic[Any], TransformStamped]]) -> None:
        """One message for each topic, as a latched one keeps no earlier message for sure."""
        batches: dict[tuple[str, Any], list[TransformStamped]] = defaultdict(list)
        for topic, one in addressed:
            batches[topic.name, topic.kind].append(one)
        for (name, kind), transforms in batches.items():
            self._outlets[name].send(kind(transforms=transforms))
