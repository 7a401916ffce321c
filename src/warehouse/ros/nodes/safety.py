"""The safety node: it stands between a robot's node and its base."""

import math
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import LaserScan
from std_msgs.msg import String

from warehouse.errors import InputError
from warehouse.robot.driving.drivetrain import HEARTBEAT
from warehouse.robot.faults import Hold
from warehouse.robot.safety import Guard, warm_up
from warehouse.robot.scan import Lateness
from warehouse.ros.runtime.node import FleetNode, robot_file
from warehouse.ros.wire import topics
from warehouse.ros.wire.frames import Frames
from warehouse.ros.wire.ports import stamp
from warehouse.ros.wire.sensors import read_scan, stamp_seconds

_OVERDUE = 0.15
"""Seconds without a command after which each tick checks the last one again."""
_REPEAT_STOP = 0.5
"""A stop is sent at every tick for this long, and from then on once in this time."""


class SafetyNode(FleetNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("safety", **options)
        base, state = self.settings.base, self.state_folder()
        if misfit := base.misfit():
            raise InputError(misfit)
        warm_up(self.settings)
        self._guard = Guard(self.settings, self.robot, robot_file(state, self.robot, "stop"))
        self._lateness = Lateness()
        by_tf, layout = self.settings.mounted_by_tf, self.settings.frames
        self._frames = Frames(self, self.robot, layout, moving=False) if by_tf else None
        """Kept until it has told the lidar's mounting. No scan counts before that."""
        self._base_frame = ""
        self._message = topics.cmd_vel(base).kind()
        self._twist = self._message.twist if base.stamped_commands else self._message
        self._commanded = self._moved = self._sent = self._told = -math.inf
        self._reason: Hold | None = None
        self._base = self.outlet(topics.cmd_vel(base))
        self._reasons = self.outlet(topics.SAFETY_REASON)
        self.listen(topics.SCAN, self._on_scan)
        # Only its arrival matters. The robot's node watches the localiser.
        odometry = topics.ODOM
        self.create_subscription(Odometry, odometry.name, self._on_pose, odometry.qos, raw=True)
        self.listen(topics.CMD_VEL_RAW, self._on_command)
        self.listen(topics.EMERGENCY_STOP, self._ordered(self._guard.on_emergency_stop))
        self.listen(topics.CONTROLS, self._ordered(self._guard.on_controls))

    def _on_scan(self, message: LaserScan) -> None:
        if self._frames:
            frames = self._base_frame, message.header.frame_id
            lidar = self._frames.mounting(*frames, self.settings.lidar) if all(frames) else None
            if lidar is None:
                return
            self._guard.lidar, self._frames = lidar, None
        now = self.now()
        age = self._lateness.measure(stamp_seconds(message), now)
        self._guard.on_scan(read_scan(message, age), now)

    def _on_pose(self, data: bytes) -> None:
        if self._frames:
            self._base_frame = deserialize_message(data, Odometry).child_frame_id
        self._guard.on_pose(self.now())

    def _on_command(self, command: Twist) -> None:
        self._commanded = self.now()
        self._guard.on_command(command.linear.x, command.angular.z, self._commanded)
        self._forward(self._commanded)

    def _ordered(self, take: Callable[[Any], None]) -> Callable[[Any], None]:
        """A callback after which a stop reaches the base at once."""

        def receive(order: Any) -> None:
            take(order)
            if self._guard.halted:
                self._forward(self.now(), urgent=True)
            self._guard.store()

        return receive

    def tick(self, now: float) -> None:
        if abs(now - self._commanded) > _OVERDUE:
            self._forward(now)

    def _forward(self, now: float, urgent: bool = False) -> None:
        v, w = self._guard.output(now)
        if v or w:
            self._moved = now
        if urgent or now - self._moved < _REPEAT_STOP or abs(now - self._sent) >= _REPEAT_STOP:
            self._sent = now
            self._send(v, w)
        if self._guard.reason != self._reason or abs(now - self._told) >= HEARTBEAT:
            self._reason, self._told = self._guard.reason, now
            self._reasons.send(String(data=self._reason.value))

    def _send(self, v: float, w: float) -> None:
        self._twist.linear.x, self._twist.angular.z = float(v), float(w)
        if self._twist is not self._message:
            self._message.header.stamp = stamp(self.stamp_time())
        self._base.send(self._message)

    def close(self) -> None:
        self._send(0.0, 0.0)
