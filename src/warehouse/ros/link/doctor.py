"""Watches a robot's topics for a while, and has `robot.checkup` judge them. It sends nothing."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from warehouse.errors import InputError
from warehouse.robot import checkup
from warehouse.robot.checkup import Endpoint, Finding, Severity, Sighting
from warehouse.ros.link.connection import Connection
from warehouse.ros.link.delegates import check_delegates
from warehouse.ros.wire import topics
from warehouse.ros.wire.ports import listen
from warehouse.ros.wire.sensors import read_scan, stamp_seconds
from warehouse.ros.wire.tf.fixes import PoseListener
from warehouse.ros.wire.tf.lookup import TfLookup
from warehouse.settings.tree import Settings
from warehouse.site.packing import unpack
from warehouse.site.roadmap.choice import refusal


class Doctor:
    """Watches what one robot's drivers publish for a while, and has it judged."""

    def __init__(self, ros: Connection, robot: str, settings: Settings) -> None:
        self._ros, self._robot, self._settings = ros, robot, settings
        self._latest: dict[str, Any] = {}
        self._poses: PoseListener | None = None
        self._lidars = {
            f"scan {number + 1}" if number else "scan": lidar
            for number, lidar in enumerate(settings.lidar.all)
        }
        scans = {key: replace(topics.SCAN, name=each.topic) for key, each in self._lidars.items()}
        self._sensors = scans | {
            "odom": replace(topics.ODOM, name=settings.base.odom_topic),
            "battery": replace(topics.BATTERY, name=settings.base.battery_topic),
        }
        if settings.base.pose_source == "topic":
            self._sensors["pose"] = topics.pose(settings.base)
        self._seen = {key: self._watch(key, topic) for key, topic in self._sensors.items()}
        for key, topic in (
            ("clock", replace(topics.CLOCK, qos=topics.NEWEST)),
            ("site", topics.SITE),
        ):
            listen(ros.node, topic, partial(self._latest.__setitem__, key))
        self._tf: TfLookup | None = None
        with suppress(InputError):
            self._tf = TfLookup(ros.node, robot, settings.frames, moving=True)

    def _sighting(self, topic: topics.Topic) -> Sighting:
        kind = f"{topic.kind.__module__.split('.')[0]}/msg/{topic.kind.__name__}"
        return Sighting(topic.of(self._robot).name, kind)

    def _watch(self, key: str, topic: topics.Topic) -> Sighting:
        sighting = self._sighting(topic)

        def note(message: Any) -> None:
            self._latest[key] = message
            sighting.stamps.append(stamp_seconds(message))
            sighting.arrivals.append(time.time())

        own = replace(topic.of(self._robot), qos=topics.REPEATED)
        if key == "pose":
            self._poses = PoseListener(self._ros.node, own, note)
        else:
            listen(self._ros.node, own, note)
        return sighting

    def examine(self, seconds: float) -> list[Finding]:
        """Wait up to `seconds` for the robot to be found, and then listen for as long."""
        self._ros.spin(lambda: {*self._lidars, "odom"} <= self._latest.keys(), seconds)
        self._ros.spin(self._poll, seconds)
        commands = self._sighting(topics.cmd_vel(self._settings.base))
        for sighting in (*self._seen.values(), commands):
            self._survey(sighting)
        shared = bool(self._settings.delegated_actions)
        return [
            *self._check_frames(),
            *self._check_sensors(),
            *checkup.check_commands(commands, f"/{self._robot}/safety", shared),
            *check_delegates(self._ros, self._robot, self._settings, commands),
            *checkup.check_releases((*self._seen.values(), commands)),
            *self._check_clock(),
            *self._check_cells(),
        ]

    def _poll(self) -> bool:
        if self._poses:
            self._poses.poll()
        return False

    def _survey(self, sighting: Sighting) -> None:
        node = self._ros.node

        def endpoints(infos: list[Any]) -> list[Endpoint]:
            return [
                Endpoint(
                    node=f"{info.node_namespace.rstrip('/')}/{info.node_name}",
                    kind=info.topic_type,
                    reliable=info.qos_profile.reliability == ReliabilityPolicy.RELIABLE,
                    latched=info.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL,
                    older=hasattr(info, "topic_type_hash") and info.topic_type_hash.version <= 0,
                )
                for info in infos
                if info.node_name != node.get_name()
            ]

        last = sighting.name.rsplit("/", 1)[1]
        elsewhere = [
            name
            for name, kinds in node.get_topic_names_and_types()
            if name not in (sighting.name, topics.CMD_VEL_RAW.of(self._robot).name)
            and (name.endswith(f"/{last}") or sighting.kind in kinds)
        ]
        sighting.note_graph(
            publishers=endpoints(node.get_publishers_info_by_topic(sighting.name)),
            subscribers=endpoints(node.get_subscriptions_info_by_topic(sighting.name)),
            elsewhere=elsewhere,
        )

    def _check_sensors(self) -> Iterator[Finding]:
        safety = self._settings.safety
        timeouts = dict.fromkeys(self._lidars, safety.scan_timeout) | {"odom": safety.pose_timeout}
        for key, sighting in self._seen.items():
            timeout = timeouts.get(key, math.inf)
            yield from checkup.check_sensor(sighting, timeout, needed=key != "battery")
        heard = {key: read_scan(self._latest[key]) for key in self._lidars if key in self._latest}
        lidars = [(scan, self._lidars[key]) for key, scan in heard.items()]
        yield from checkup.check_scans(lidars, self._settings)
        if battery := self._latest.get("battery"):
            name, unit = self._seen["battery"].name, self._settings.base.battery_unit
            yield from checkup.check_battery(name, battery.percentage, unit)

    def _check_frames(self) -> Iterator[Finding]:
        heard = [key for key in (*self._lidars, "odom", "pose") if key in self._latest]
        frames: dict[str, str] = {key: self._latest[key].header.frame_id for key in heard}
        if "odom" in frames:
            frames["odom's child"] = self._latest["odom"].child_frame_id
        yield from checkup.check_frames(self._robot, frames, self._settings)
        own_tf = self._ros.node.get_publishers_info_by_topic(f"/{self._robot}/tf")
        yield from checkup.check_tf_topic(self._robot, bool(own_tf), self._settings)
        needed = self._settings.base.pose_source == "tf"
        if not self._tf:
            text = (
                "tf2_ros is not installed, so transforms and the lidar's mounting are not checked"
            )
            yield Finding(Severity.FAULT if needed else Severity.WARNING, "tf2", text)
        elif "scan" in frames and "odom" in frames:
            base = frames["odom's child"]
            if needed or self._settings.base.driver == "nav2":
                yield self._check_map_frame(self._tf, base)
            for key in (key for key in self._lidars if key in frames):
                yield self._check_mounting(self._tf, base, key, frames[key], needed)

    def _check_map_frame(self, tf: TfLookup, base: str) -> Finding:
        if tf.odometry_frame(base):
            return Finding(Severity.OK, "tf2", f"map leads to {base}")
        text = f"map does not lead to {base}; give AMCL its first pose"
        return Finding(Severity.FAULT, "tf2", text)

    def _check_mounting(
        self, tf: TfLookup, base: str, key: str, laser: str, needed: bool
    ) -> Finding:
        if self._settings.frames.tf == "relayed":
            return Finding(Severity.OK, "tf2", "the lidar's mounting is taken from the settings")
        if not (found := tf.mounting(base, laser, self._lidars[key])):
            text = f"{base} does not lead to {laser}; start robot_state_publisher"
            return Finding(Severity.FAULT if needed else Severity.WARNING, "tf2", text)
        if not needed:
            return checkup.check_mounting(found, self._lidars[key])
        self._lidars[key] = found  # As the robot's nodes do.
        return Finding(Severity.OK, "tf2", f"{base} leads to {laser}")

    def _check_clock(self) -> Iterator[Finding]:
        if "clock" in self._latest:
            yield Finding(Severity.OK, "clock", "simulated, so every node needs use_sim_time")
            return
        for key in (*self._lidars, "odom"):
            yield from checkup.check_clock(self._seen[key], self._settings)

    def _check_cells(self) -> Iterator[Finding]:
        if not (packed := self._latest.get("site")):
            text = "none is heard; start it, and compare ROS_DOMAIN_ID"
            yield Finding(Severity.WARNING, "server", text)
        elif cause := refusal(site := unpack(bytes(packed.data)), self._settings.base):
            yield Finding(Severity.FAULT, "server", f"it would refuse the robot: {cause}")
        else:
            yield Finding(Severity.OK, "server", f"it has cells of {site.floor.cell_size:.3g} m")
