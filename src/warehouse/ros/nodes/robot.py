"""The robot's node. It is the same for every base, and gets the map from the server."""

import secrets
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from std_msgs.msg import Empty, String, UInt8MultiArray

from warehouse.adapters.nav2.agent import Nav2Agent
from warehouse.errors import InputError
from warehouse.protocol import EmergencyStop
from warehouse.robot.agent import Agent
from warehouse.robot.battery import BatteryGauge
from warehouse.robot.executive.work import Work
from warehouse.robot.faults import Fault, FaultCause, StopReason
from warehouse.robot.localisation.place_keeper import PlaceKeeper
from warehouse.robot.localisation.senses import Senses
from warehouse.robot.repeats import Repeats
from warehouse.robot.reporter import bare_status
from warehouse.robot.warm_up import warm_up
from warehouse.ros.runtime.fleet_link import FleetLink
from warehouse.ros.runtime.level_link import LevelLink
from warehouse.ros.runtime.lidar_link import LidarLink
from warehouse.ros.runtime.node import FleetNode, robot_file
from warehouse.ros.wire import topics
from warehouse.ros.wire.actions.docks import DockLink
from warehouse.ros.wire.actions.follow_path import ControllerLink
from warehouse.ros.wire.convert import read_pose
from warehouse.ros.wire.handler import HandlerLink
from warehouse.ros.wire.sensors import SECOND, OdometryReading, VelocityCommand
from warehouse.ros.wire.tf.fixes import PoseListener, read_fix
from warehouse.ros.wire.tf.lookup import TfLookup
from warehouse.ros.wire.tf.relay import TfRelay
from warehouse.settings.hardware import LidarSettings
from warehouse.settings.section import Section, setting
from warehouse.site.building import Building
from warehouse.site.packing import digest, unpack
from warehouse.site.roadmap.choice import refusal

_warm_up_once = cache(warm_up)
_GRACE = 5.0
"""Seconds that a fault at start-up, or a wait for the map, may last before it is logged."""


@dataclass(frozen=True)
class StartOptions(Section):
    """Says where on the map a robot starts."""

    x: float = setting(0.0, "Metres in `map`, where the robot stands when its odometry reads zero")
    y: float = setting(0.0, "Likewise")
    yaw: float = setting(0.0, "Likewise, in radians")
    launch: int = setting(
        0,
        "If not 0, x, y and yaw say where it stands at its first start with this number",
    )
    level: str = setting("", "On a site with several: the one in whose frame x, y and yaw are")


class RobotNode(FleetNode):
    """Connects a robot's `Agent` to its base's topics and to the server."""

    def __init__(self, **options: Any) -> None:
        super().__init__("robot", **options)
        if not self.robot:
            raise InputError("a robot's node needs a namespace, which is the robot's name")
        settings = self.settings
        _warm_up_once(replace(settings, base=replace(settings.base, capacity=0.0)))
        start, self._state = self.options(StartOptions), self.state_folder
        self._senses = Senses(settings, (start.x, start.y, start.yaw), start.level)
        self._levels = LevelLink(self, self._senses.locator)
        self._place = self._keep_place(start)
        by_tf = settings.base.pose_source == "tf"
        self._frames = TfLookup(self, self.robot, settings.frames, moving=True) if by_tf else None
        relayed = by_tf and settings.frames.tf == "relayed"
        self._relay = TfRelay(self, self.robot, settings.lidar) if relayed else None
        self._odometry: OdometryReading | None = None
        self._fault = Fault(FaultCause.NO_MAP)
        """Why it has no agent."""
        self._agent: Agent | None = None
        self._handler = HandlerLink(self, self.robot)
        self._site = 0
        self._gauge = BatteryGauge(settings.base.battery_unit)
        self._ticks, self._logged = 0, ""
        self._commands, self._repeats = self.outlet(topics.RAW_SPEEDS), Repeats()
        self._handovers = self.outlet(topics.HANDOVER) if settings.delegated_actions else None
        by_nav2, docking = settings.base.driver == "nav2", settings.docking
        self._nav2 = ControllerLink(self, settings.nav2, lambda: self.now()) if by_nav2 else None
        self._docks = DockLink(self, docking, lambda: self.now()) if docking.actions else None
        self._building = Building()
        if settings.delegated_actions:
            self.listen(topics.EMERGENCY_STOP, self._on_stop)
        self.listen(topics.rolled(settings.base), self._on_odometry)
        LidarLink(self, self._senses, self._mounting, self._relay.on_scan if self._relay else None)
        self.listen(topics.charge(settings.base), lambda at: self._gauge.on_reading(at.percentage))
        self.listen(topics.INITIAL_POSE, self._on_initial_pose)
        self.listen(topics.SAFETY_REASON, self._on_safety_reason)
        self._poses: PoseListener | None = None
        if settings.base.pose_source == "topic":
            self._poses = PoseListener(self, topics.pose(settings.base), self._on_pose)
        elif by_tf:
            self.listen(topics.AMCL_POSE, self._on_spread)
        self._link = FleetLink(self, self.robot)
        self.listen(topics.SITE, self._on_site)

    def _file(self, kind: str) -> Path | None:
        return robot_file(self._state, self.robot, kind)

    def _keep_place(self, start: StartOptions) -> PlaceKeeper | None:
        if not start.launch:
            return None
        placed = self.given.keys() & {"x", "y", "yaw"}
        stands = (start.x, start.y, start.yaw) if placed or start.level else None
        return PlaceKeeper(self._senses.locator, self._file("place"), start.launch, stands)

    def _on_site(self, message: UInt8MultiArray) -> None:
        site = unpack(bytes(message.data))
        before, self._site, self._building = self._site, digest(site), site.building
        if cause := refusal(site, self.settings.base):
            self._agent, self._fault = None, Fault(FaultCause.REFUSED, cause)
        elif not self._agent:
            settings = self.settings.on_cells(site.floor.cell_size)
            work = Work(self.robot, self._file("journal"), settings.base)
            session = secrets.randbits(32)
            kind = Nav2Agent if self._nav2 else Agent
            self._agent = kind(self.robot, session, site, settings, self._senses, work)
        elif before != self._site:
            self.get_logger().info("taking the server's new map")
            self._agent = self._agent.moved_to(site)
        if before != self._site:
            self._levels.on_site(site)
        self._link.attach(self._agent)

    def _on_odometry(self, rolled: OdometryReading) -> None:
        self._odometry, speeds = rolled, (rolled.speed, rolled.turn_rate)
        self._senses.locator.on_odometry(rolled.pose, *speeds, self.now(), rolled.stamp / SECOND)
        if self._relay:
            self._relay.on_odometry(rolled)

    def _on_pose(self, message: PoseWithCovarianceStamped) -> None:
        self._senses.locator.on_fix(read_fix(message, self._odometry))

    def _on_spread(self, message: PoseWithCovarianceStamped) -> None:
        self._senses.locator.on_spread(read_fix(message, None).spread)

    def _mounting(self, frame: str, lidar: LidarSettings) -> LidarSettings | None:
        if not (self._frames and self._odometry):
            return None
        return self._frames.mounting(self._odometry.base_frame, frame, lidar)

    def _on_initial_pose(self, message: PoseWithCovarianceStamped) -> None:
        frame = message.header.frame_id
        try:
            self._senses.locate(read_pose(message.pose.pose), "" if frame == "map" else frame)
        except InputError:
            self.get_logger().warning(f"refused: an initial pose is in frame {frame}, not map")

    def _on_safety_reason(self, text: String) -> None:
        if self._agent:
            hold = next((hold for hold in StopReason if hold == text.data), StopReason.NONE)
            self._agent.drivetrain.on_safety(hold, self.now())

    def _on_stop(self, stop: EmergencyStop) -> None:
        """Another program would drive on if the safety node were down. That node's word follows."""
        if self._agent and stop.engaged and stop.robot in ("", self.robot):
            self._agent.drivetrain.on_safety(StopReason.EMERGENCY_STOP, self.now())

    def tick(self, now: float) -> None:
        self._ticks += 1
        if self._poses:
            self._poses.poll()
        if (agent := self._agent) is None:
            self._delegate(None)
            self._wait_for_map(now)
            return
        if self._frames and self._odometry:
            frame = self._frames.odometry_frame(self._odometry.frame)
            if frame:
                self._senses.locator.on_frame(frame, now)
        agent.on_battery(self._gauge.level)
        command, messages = agent.tick(now)
        self._delegate(agent if command else None)
        if command and self._handovers and agent.handed_over:
            self._handovers.send(Empty())
            self._repeats = Repeats()
        elif command and self._repeats.is_due(command, now):
            self._commands.send(VelocityCommand(*command))
        self._link.send(messages, now)
        if self._place:
            self._place.keep()
        self._levels.tick(now)
        self._handler.tick(agent.executor.service.handler)
        self._log(str(agent.fault or ""))

    def _delegate(self, agent: Agent | None) -> None:
        """With no agent, nothing may drive."""
        if self._nav2:
            self._nav2.tick(agent.nav2 if isinstance(agent, Nav2Agent) else None, self._building)
        if self._docks:
            self._docks.tick(agent.executor.docking.goal if agent else None, self._building)

    def _wait_for_map(self, now: float) -> None:
        """Or for one that is fitted for its type."""
        self._log(str(fault := self._fault))
        if self._ticks > 10 * _GRACE and self._ticks % 10 == 0:
            self._link.send([bare_status(self.robot, fault, self._gauge.level)], now)

    def _log(self, fault: str) -> None:
        if fault != self._logged and self._ticks > 10 * _GRACE:
            self._logged = fault
            if fault:
                self.get_logger().warning(fault)
            else:
                self.get_logger().info("ready")
