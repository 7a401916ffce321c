"""The simulator's node: every robot's base and the clock, with our own physics or gz-sim's."""

import array
import time
from dataclasses import dataclass
from functools import partial
from typing import Any

from rosgraph_msgs.msg import Clock
from std_srvs.srv import Empty
from warehouse_msgs.msg import Box, ClockAck, SimulatorState

from warehouse.errors import InputError
from warehouse.ros.runtime.gazebo import GazeboOptions, ending_with_gazebo
from warehouse.ros.runtime.pacing import TICK
from warehouse.ros.runtime.server_node import ServerNode
from warehouse.ros.wire import topics
from warehouse.ros.wire.bundles import SIMULATOR, Bundler, Unbundler
from warehouse.ros.wire.ports import stamp
from warehouse.ros.wire.simulated_base import SimulatedBase
from warehouse.ros.wire.simulated_devices import SimulatedDrivers
from warehouse.ros.wire.tf.lookup import NO_TF2
from warehouse.ros.wire.tf.tree import SimulatedTree, TreeOptions
from warehouse.settings.section import Section, setting
from warehouse.simulation.gazebo.install import require_gz_sim
from warehouse.simulation.gazebo.link import GazeboLink, Listener
from warehouse.simulation.gazebo.models.gz_sim import GzSim
from warehouse.simulation.gazebo.relayed import RelayedLink
from warehouse.simulation.gazebo.stepped import SteppedWorld
from warehouse.simulation.physical import World
from warehouse.simulation.physical.pace import PATIENCE, SLACK, Pace
from warehouse.simulation.watchdog import Watchdog, WatchdogOptions
from warehouse.site.grid.floor import Pose

_REPEAT = 0.5
"""Wall seconds between repeats of a tick's time, for a process that joined after it was sent."""
_BURST = 4.0
"""The least multiple of real time at which gz-sim takes a tick's steps. It loops as often while
it is paused, so with no limit it would take a whole core from the nodes."""


@dataclass(frozen=True)
class PaceOptions(Section):
    """Says how fast the simulator runs, and for which processes it waits at each tick."""

    rate: float = setting(1.0, "A multiple of real time; 0 is as fast as the nodes go", "[0, inf)")
    processes: str = setting("", "The processes that each tick waits for, with spaces between")
    hosts: str = setting("", "The process of each robot's node, with spaces between")

    def host_of_each(self, robots: int) -> list[str]:
        hosts = self.hosts.split() or ["robots"] * robots
        if len(hosts) != robots:
            raise InputError(f"hosts must name a process for each of {robots} robots: {self.hosts}")
        return hosts


@dataclass(frozen=True)
class PhysicsOptions(Section):
    """Chooses between the built-in physics and gz-sim."""

    gazebo: str = setting(
        "none",
        "Start gz-sim for the physics, and reach it by ros_gz_bridge or by its Python bindings",
        ("none", "bridge", "bindings"),
    )
    watched: bool = setting(False, "Let gz-sim's window show the world")


class SimulatorNode(ServerNode):
    """Plays the base and sensors of every simulated robot, and publishes the clock."""

    def __init__(self, **options: Any) -> None:
        super().__init__("simulator", **options)
        pace = self.options(PaceOptions)
        self._profiles = self.problem.profiles(self.settings)
        names = list(self._profiles)
        self._by_tf = [own.base.pose_source == "tf" for own in self._profiles.values()]
        hosts = pace.host_of_each(len(names))
        physics = self.options(PhysicsOptions)
        self._gazebo = None if physics.gazebo == "none" else self._in_gazebo(physics, pace.rate)
        self._world = self._gazebo or self._built_in()
        self._watchdog = Watchdog[int](self.options(WatchdogOptions).watchdog)
        bundlers, commands = {host: Bundler(self, host) for host in set(hosts)}, Unbundler()
        commands.open(self, SIMULATOR)
        self._bases = [
            SimulatedBase(
                self,
                self._profiles[name],
                self._world,
                self._watchdog,
                i,
                name,
                (bundlers[hosts[i]], commands),
            )
            for i, name in enumerate(names)
        ]
        self._hosted = {
            bundler: [i for i, each in enumerate(hosts) if each == host]
            for host, bundler in bundlers.items()
        }
        """The numbers of each process's robots."""
        self._tree: SimulatedTree | None = None
        localised = self.options(TreeOptions).localised
        if SimulatedTree.available():
            self._tree = SimulatedTree(self, self._profiles, localised)
            self._tree.mount(odometry_is_true=False)
        elif any(self._by_tf):
            raise InputError(NO_TF2)
        self._processes = pace.processes.split()
        interval = TICK / pace.rate if pace.rate else 0.0
        # Gazebo may fill the computer, and then a process that is late is not stuck.
        self._pace = Pace(self._processes, interval, None if self._gazebo else SLACK)
        self._ticks, self._stepping, self._paused = 0, False, False
        self._gathered = self._sent = 0.0
        self._state = SimulatorState(robots=names)
        self._clock_outlet = self.outlet(topics.CLOCK)
        self._states = self.outlet(topics.SIMULATOR_STATE)
        self._drivers = SimulatedDrivers(self, self._world.devices, self.settings.simulator.devices)
        self.listen(topics.BOX, self._on_box)
        self.create_service(Empty, "/pause_physics", partial(self._on_pause, True))
        self.create_service(Empty, "/unpause_physics", partial(self._on_pause, False))
        self.listen(topics.CLOCK_ACK, self._on_ack)  # Last, so that commands are taken before it.

    def _built_in(self) -> World:
        problem, floor = self.problem, self.problem.site.floor
        starts, own = (
            [robot.start_pose(floor) for robot in problem.robots],
            [*self._profiles.values()],
        )
        rehearsal = World(problem.site, starts[:1], own[0])  # It compiles the kernels.
        rehearsal.step(TICK)
        rehearsal.scans()
        return World(problem.site, starts, self.settings, problem.seed, own)

    def _in_gazebo(self, physics: PhysicsOptions, rate: float) -> SteppedWorld:
        gazebo = require_gz_sim()

        def connect(listener: Listener) -> GazeboLink:
            if physics.gazebo == "bindings":
                return RelayedLink(gazebo, self._profiles, listener)
            from warehouse.ros.wire.gz_bridge import BridgedLink

            return BridgedLink(self, self._profiles, self.poll, listener)

        burst = max(2 * rate, _BURST) if rate else 2 * _BURST
        return SteppedWorld(
            gazebo=gazebo,
            problem=self.problem,
            settings=self.settings,
            dialect=GzSim(rate=burst, stepped=True, watched=physics.watched),
            folder=self.options(GazeboOptions).folder(),
            connect=connect,
            warn=self.get_logger().error,
        )

    def _on_box(self, box: Box) -> None:
        with ending_with_gazebo():
            self._world.set_box((box.col, box.row), box.present)

    def _on_pause(self, paused: bool, _: Empty.Request, response: Empty.Response) -> Empty.Response:
        self._paused = paused
        return response

    def _on_ack(self, ack: ClockAck) -> None:
        self._pace.on_ack(ack.process, ack.nanoseconds, time.monotonic())
        self.poll()

    def poll(self) -> None:
        """Begin a step when all are ready for it, and publish it when the world has taken it."""
        with ending_with_gazebo():
            if not self._stepping and self._arrived() and self._may_step(time.monotonic()):
                self._step()
            if self._stepping and self._arrived():
                self._publish()
            elif self._ticks and time.monotonic() - self._sent > _REPEAT:
                self._send_clock()

    def _arrived(self) -> bool:
        return not self._gazebo or self._gazebo.arrived()

    def _may_step(self, now: float) -> bool:
        return (
            not self._paused and bool(self._ticks or self._ready(now)) and self._pace.may_tick(now)
        )

    def _ready(self, now: float) -> bool:
        """Every process has reported, and has found our topics or has had ample time to."""
        if not self._processes or not self._pace.all_heard:
            return not self._processes
        self._gathered = self._gathered or now
        return now - self._gathered > PATIENCE or (
            self._clock_outlet.listeners >= len(self._processes)
            and all(base.listeners() for base in self._bases)
        )

    def _step(self) -> None:
        for number in self._watchdog.expired(self._world.time):
            self._world.command(number, 0.0, 0.0)
        self._world.step(TICK)
        self._stepping = True

    def _publish(self) -> None:
        world, self._stepping = self._world, False
        moment = stamp(world.time)
        scans = list(zip(*map(world.scans, range(world.lidars))))
        for bundler, hosted in self._hosted.items():
            with bundler.gathering():
                for i in hosted:
                    self._bases[i].publish(scans[i])
                    if not self._ticks or (self._ticks + i) % 10 == 0:
                        self._bases[i].publish_battery()
        if self._tree and self._tree.wanted:
            numbers = range(len(self._bases))
            self._tree.move(moment, [(self._on_map(i), world.odometry(i)[0]) for i in numbers])
        self._drivers.publish(world.time)
        self._publish_state()
        self._ticks += 1
        self._pace.on_tick(moment.sec * 10**9 + moment.nanosec, time.monotonic())
        self._send_clock()

    def _on_map(self, number: int) -> Pose:
        """A robot that reads tf2 gets its level's frame. For the others, tf2 serves only rviz2."""
        pose = self._world.pose(number)
        return self.problem.site.building.own_pose(pose) if self._by_tf[number] else pose

    def _publish_state(self) -> None:
        state, world = self._state, self._world
        state.seconds, state.contacts = world.time, world.contacts
        poses = world.snapshot().T[:3].tolist()
        state.x, state.y, state.yaw = (array.array("d", values) for values in poses)
        self._states.send(state)

    def _send_clock(self) -> None:
        self._sent = time.monotonic()
        self._clock_outlet.send(Clock(clock=stamp(self._world.time)))

    def close(self) -> None:
        if self._gazebo:
            self._gazebo.close()
