"""The safety node: it stands between a robot's node and its base."""

import math
import time
from collections.abc import Callable
from typing import Any

from std_msgs.msg import Empty, String

from warehouse.protocol import EmergencyStop
from warehouse.robot.control.drivetrain import HEARTBEAT
from warehouse.robot.faults import HALTS, StopReason
from warehouse.robot.repeats import Repeats
from warehouse.robot.safety.collision_monitor import CollisionMonitor, warm_up
from warehouse.ros.enclaves import behind_gate
from warehouse.ros.runtime.lidar_link import LidarLink
from warehouse.ros.runtime.node import FleetNode, robot_file
from warehouse.ros.wire import topics
from warehouse.ros.wire.actions.goal_link import Canceller
from warehouse.ros.wire.sensors import SECOND, OdometryReading, VelocityCommand
from warehouse.ros.wire.tf.lookup import TfLookup
from warehouse.settings.hardware import LidarSettings

_OVERDUE = 0.15
"""Seconds without a command after which each tick checks the last one again."""
_RECALL = 2.0
"""Seconds after a handover has run out, in which another program may still be driving."""
_LAST_STOPS, _STOP_SPACING = 5, 0.02
_DELIVERY = 2.0
"""Seconds for which the node, as it ends, waits until the base has the last stop."""


class SafetyNode(FleetNode):
    """Passes a robot's commands through the `CollisionMonitor` on their way to the base."""

    def __init__(self, **options: Any) -> None:
        super().__init__("safety", **options)
        base, state = self.settings.base, self.state_folder
        warm_up(self.settings)
        self._collision_monitor = CollisionMonitor(
            self.settings, self.robot, robot_file(state, self.robot, "stop")
        )
        by_tf, layout = self.settings.mounted_by_tf, self.settings.frames
        self._frames = TfLookup(self, self.robot, layout, moving=False) if by_tf else None
        self._base_frame, self._moved = "", False
        self._commanded = self._told = -math.inf
        self._reason: StopReason | None = None
        self._base, self._repeats = self.outlet(topics.speeds(base)), Repeats()
        self._reasons = self.outlet(topics.SAFETY_REASON)
        self._held = self.outlet(topics.sent_by(self.robot, topics.HELD_STOPS))
        LidarLink(self, self._collision_monitor, self._mounting)
        self._cancellers = [Canceller(self, action) for action in self.settings.delegated_actions]
        self._yielded = -math.inf
        if self._cancellers:
            self.listen(topics.HANDOVER, self._on_handover)
        self.listen(topics.rolled(base), self._on_odometry)
        self.listen(topics.RAW_SPEEDS, self._on_command)
        on_stop = self._on_operator(self._collision_monitor.on_emergency_stop)
        self.listen(topics.EMERGENCY_STOP, on_stop)
        if behind_gate():  # The gate, which would send the robot's own stop back, may be far away.
            own = EmergencyStop(self.robot, True)
            self.listen(
                topics.uplink(topics.EMERGENCY_STOP, self.robot),
                lambda stop: on_stop(own) if stop in (own, EmergencyStop("", True)) else None,
            )
        self.listen(topics.CONTROLS, self._on_operator(self._collision_monitor.on_controls))

    def _mounting(self, frame: str, lidar: LidarSettings) -> LidarSettings | None:
        known = self._base_frame and frame
        return (
            self._frames.mounting(self._base_frame, frame, lidar)
            if self._frames and known
            else None
        )

    def _on_odometry(self, rolled: OdometryReading) -> None:
        """Only its arrival matters. The robot's node watches the localiser."""
        self._base_frame = rolled.base_frame
        self._collision_monitor.on_pose(self.now())

    def _on_command(self, command: VelocityCommand) -> None:
        self._commanded = self.now()
        self._collision_monitor.on_command(command.speed, command.turn_rate, self._commanded)
        self._forward(self._commanded)

    def _on_handover(self, _: Empty) -> None:
        self._commanded = self._yielded = self.now()
        self._collision_monitor.on_handover(self._commanded)
        self._forward(self._commanded)

    def _on_operator(self, take: Callable[[Any], None]) -> Callable[[Any], None]:
        """A callback after which a stop reaches the base at once."""

        def receive(message: Any) -> None:
            take(message)
            if self._collision_monitor.halted:
                self._forward(self.now(), urgent=True)
            self._collision_monitor.store()

        return receive

    def tick(self, now: float) -> None:
        if abs(now - self._commanded) > _OVERDUE:
            self._forward(now)
        if held := self._collision_monitor.report(now):
            self._held.send(held)

    def _forward(self, now: float, urgent: bool = False) -> None:
        v, w = self._collision_monitor.output(now)
        monitor = self._collision_monitor
        lately = abs(now - self._yielded) < self.settings.safety.command_timeout + _RECALL
        self._moved = bool(v or w) or lately
        if not monitor.yields and (self._repeats.is_due((v, w), now) or urgent or lately):
            self._send(v, w)
        if monitor.halted or (lately and monitor.reason in HALTS):
            for canceller in self._cancellers:
                canceller.keep_cancelling(now)
        if self._collision_monitor.reason != self._reason or abs(now - self._told) >= HEARTBEAT:
            self._reason, self._told = self._collision_monitor.reason, now
            self._reasons.send(String(data=self._reason.value))

    def _send(self, v: float, w: float) -> None:
        stamp = round(self.stamp_time() * SECOND) if self.settings.base.stamped_commands else 0
        self._base.send(VelocityCommand(v, w, stamp))

    def close(self) -> None:
        """A message that is lost is sent again only while its publisher lives."""
        for canceller in self._cancellers if self._moved else ():
            canceller.cancel()
        for _ in range(_LAST_STOPS if self._moved else 0):  # A best-effort base never answers.
            self._send(0.0, 0.0)
            time.sleep(_STOP_SPACING)
        self._send(0.0, 0.0)
        self._base.flush(_DELIVERY)
