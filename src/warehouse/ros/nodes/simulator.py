"""The built-in simulator's node: every robot's base, and the clock."""

import array
import time
from dataclasses import dataclass
from typing import Any

from rosgraph_msgs.msg import Clock
from warehouse_msgs.msg import ClockAck, SimulatorState

from warehouse.errors import InputError
from warehouse.ros.runtime.pacing import TICK
from warehouse.ros.runtime.server_node import ServerNode
from warehouse.ros.wire import topics
from warehouse.ros.wire.bundles import SIMULATOR, Bundler, Unbundler
from warehouse.ros.wire.frames import NO_TF2
from warehouse.ros.wire.ports import stamp
from warehouse.ros.wire.simulated_base import SimulatedBase
from warehouse.ros.wire.tree import Tree, TreeOptions
from warehouse.settings.section import Section, setting
from warehouse.simulation.physical import World
from warehouse.simulation.physical.pace import PATIENCE, Pace

_REPEAT = 0.5
"""Wall seconds between repeats of a tick's time, for a process that joined after it was sent."""


@dataclass(frozen=True)
class PaceOptions(Section):
    rate: float = setting(1.0, "A multiple of real time; 0 is as fast as the nodes go", "[0, inf)")
    processes: str = setting("", "The processes that each tick waits for, with spaces between")
    hosts: str = setting("", "The process of each robot's node, with spaces between")
    watchdog: float = setting(
        0.0, "Seconds without a command until a base stops; 0 for never", "[0, inf)"
    )

    def host_of_each(self, robots: int) -> list[str]:
        hosts = self.hosts.split() or ["robots"] * robots
        if len(hosts) != robots:
            raise InputError(f"hosts must name a process for each of {robots} robots: {self.hosts}")
        return hosts


class SimulatorNode(ServerNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("simulator", **options)
        pace = self.options(PaceOptions)
        problem, floor = self.problem, self.problem.site.floor
        starts = [(*floor.centre(robot.cell), floor.yaw(robot.heading)) for robot in problem.robots]
        rehearsal = World(problem.site, starts[:1], self.settings)  # It compiles the kernels.
        rehearsal.step(TICK)
        rehearsal.scans()
        self._world = World(problem.site, starts, self.settings, problem.seed)
        names = [robot.name for robot in problem.robots]
        hosts = pace.host_of_each(len(names))
        bundlers, commands = {host: Bundler(self, host) for host in set(hosts)}, Unbundler()
        commands.open(self, SIMULATOR)
        self._bases = [
            SimulatedBase(self, self.settings, self._world, i, name, (bundlers[hosts[i]], commands))
            for i, name in enumerate(names)
        ]
        self._hosted = {
            bundler: [i for i, each in enumerate(hosts) if each == host]
            for host, bundler in bundlers.items()
        }
        """The numbers of each process's robots."""
        self._watchdog = pace.watchdog
        self._tree: Tree | None = None
        localised = self.options(TreeOptions).localised
        if Tree.available():
            self._tree = Tree(self, self.settings, names, localised)
            self._tree.mount(odometry_is_true=False)
        elif self.settings.base.pose_source == "tf":
            raise InputError(NO_TF2)
        self._processes = pace.processes.split()
        self._pace = Pace(self._processes, TICK / pace.rate if pace.rate else 0.0)
        self._ticks = 0
        self._gathered = self._sent = 0.0
        self._state = SimulatorState(robots=names)
        self._clock_outlet = self.outlet(topics.CLOCK)
        self._states = self.outlet(topics.SIMULATOR_STATE)
        self.listen(topics.BOX, lambda box: self._world.set_box((box.col, box.row), box.present))
        self.listen(topics.CLOCK_ACK, self._on_ack)  # Last, so that commands are taken before it.

    def _on_ack(self, ack: ClockAck) -> None:
        self._pace.on_ack(ack.process, ack.nanoseconds, time.monotonic())
        self.poll()

    def poll(self) -> None:
        now = time.monotonic()
        if (self._ticks or self._ready(now)) and self._pace.may_tick(now):
            self._advance(now)
        elif self._ticks and now - self._sent > _REPEAT:
            self._send_clock(now)

    def _ready(self, now: float) -> bool:
        """Every process has reported, and has found our topics or has had ample time to."""
        if not self._processes or not self._pace.all_heard:
            return not self._processes
        self._gathered = self._gathered or now
        return now - self._gathered > PATIENCE or (
            self._clock_outlet.listeners >= len(self._processes)
            and all(base.listeners() for base in self._bases)
        )

    def _advance(self, now: float) -> None:
        world = self._world
        for base in self._bases if self._watchdog else ():
            base.stop_if_unheard(self._watchdog)
        world.step(TICK)
        moment = stamp(world.time)
        scans = world.scans()
        for bundler, hosted in self._hosted.items():
            with bundler.gathering():
                for i in hosted:
                    self._bases[i].publish(scans[i])
                    if not self._ticks or (self._ticks + i) % 10 == 0:
                        self._bases[i].publish_battery()
        if self._tree and self._tree.wanted:
            numbers = range(len(self._bases))
            self._tree.move(moment, [(world.pose(i), world.odometry(i)[0]) for i in numbers])
        self._publish_state()
        self._ticks += 1
        self._pace.on_tick(moment.sec * 10**9 + moment.nanosec, now)
        self._send_clock(now)

    def _publish_state(self) -> None:
        state, world = self._state, self._world
        state.seconds, state.contacts = world.time, world.contacts
        poses = world.snapshot().T[:3].tolist()
        state.x, state.y, state.yaw = (array.array("d", values) for values in poses)
        self._states.send(state)

    def _send_clock(self, now: float) -> None:
        self._sent = now
        self._clock_outlet.send(Clock(clock=stamp(self._world.time)))
