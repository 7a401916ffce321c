"""One simulated robot's topics."""

from collections.abc import Sequence
from dataclasses import replace

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node

from warehouse.robot.perception.scan import Scan
from warehouse.ros.wire import topics
from warehouse.ros.wire.bundles import Bundler, Unbundler
from warehouse.ros.wire.convert import write_pose
from warehouse.ros.wire.ports import Outlet, listen, stamp
from warehouse.ros.wire.sensors import (
    SECOND,
    BatteryReading,
    OdometryReading,
    ScanReading,
    VelocityCommand,
)
from warehouse.settings.tree import Settings
from warehouse.simulation.gazebo.stepped import SteppedWorld
from warehouse.simulation.physical import World
from warehouse.simulation.watchdog import Watchdog


class SimulatedBase:
    """Publishes one simulated robot's sensors and takes its commands, as a real base would."""

    def __init__(
        self,
        node: Node,
        settings: Settings,
        world: World | SteppedWorld,
        watchdog: Watchdog[int],
        number: int,
        name: str,
        bundling: tuple[Bundler, Unbundler],
    ) -> None:
        bundler, unbundler = bundling
        self._world, self._watchdog, self._number = world, watchdog, number
        base, faults = settings.base, settings.simulator
        self._frames, self._lidars = settings.frames.of(name), settings.lidar.all
        self._lasers = [self._frames.of_lidar(lidar).laser for lidar in range(len(self._lidars))]
        self._full = 100.0 if base.battery_unit == "percent" else 1.0

        self._pose = PoseWithCovarianceStamped()
        self._pose.header.frame_id = "map"
        self._pose.pose.covariance[[0, 7]] = faults.position_noise**2
        self._pose.pose.covariance[35] = faults.yaw_noise**2

        self._scans = [bundler.outlet(node, topics.sweeps(each).of(name)) for each in self._lidars]
        # Nav2 subscribes to these two reliably, and so would not hear a best-effort publisher.
        odometries = replace(topics.rolled(base), qos=topics.RELIABLE_NEWEST)
        charges = replace(topics.charge(base), qos=topics.RELIABLE_NEWEST)
        self._odometries = bundler.outlet(node, odometries.of(name))
        self._batteries = bundler.outlet(node, charges.of(name))
        poses = replace(topics.pose(base).of(name), qos=topics.LATCHED)  # As AMCL's are.
        self._poses = Outlet(node, poses) if base.pose_source == "topic" else None
        if self._poses:
            listen(node, topics.INITIAL_POSE.of(name), lambda _: world.relocalise(number))
        self._node, self._commands = node, topics.speeds(base).of(name)
        # Best effort: with many robots, acknowledging commands would take a quarter of the time.
        unbundler.listen(node, replace(self._commands, qos=topics.NEWEST), self._on_command)

    def listeners(self) -> int:
        """How many nodes hear this base in full; none until something can command it."""
        if not self._node.count_publishers(self._commands.name):
            return 0
        return min(self._odometries.listeners, *(outlet.listeners for outlet in self._scans))

    def _on_command(self, command: VelocityCommand) -> None:
        self._world.command(self._number, command.speed, command.turn_rate)
        self._watchdog.on_command(self._number, command.speed, command.turn_rate, self._world.time)

    def publish(self, scans: Sequence[Scan | None]) -> None:
        """`scans` has what each of its lidars gives in this tick."""
        world, frames = self._world, self._frames
        pose, v, w = world.odometry(self._number)
        rolled = OdometryReading(
            stamp=round(world.time * SECOND),
            frame=frames.odom,
            base_frame=frames.base,
            pose=pose,
            speed=v,
            turn_rate=w,
        )
        self._odometries.send(rolled)
        if self._poses and (fix := world.fix(self._number)):
            self._pose.header.stamp = stamp(world.time - fix.age)
            write_pose(self._pose.pose.pose, fix.pose)
            self._poses.send(self._pose)
        for scan, outlet, laser, lidar in zip(scans, self._scans, self._lasers, self._lidars):
            if scan:
                taken = round((world.time - scan.age) * SECOND)
                outlet.send(ScanReading(taken, laser, scan, 1 / lidar.rate))

    def publish_battery(self) -> None:
        """Only the built-in simulator has batteries."""
        if isinstance(world := self._world, World):
            percentage, charging = world.battery(self._number), world.charging(self._number)
            stamped = round(world.time * SECOND)
            self._batteries.send(BatteryReading(stamped, self._full * percentage, charging))
