"""The whole system in one process and without ROS: the nodes' logic on the physical simulator.

It serves long and seeded runs, in which any part can be killed, restarted or cut off.
"""

import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from warehouse.inputs.problem import Problem
from warehouse.protocol import (
    Closures,
    Controls,
    DeviceRequest,
    DeviceState,
    DistanceReport,
    EdgeWeights,
    EmergencyStop,
    Grant,
    HeldStops,
    ReservationRequest,
    RobotStatus,
    TaskList,
    TrafficState,
)
from warehouse.robot.agent import Agent
from warehouse.robot.control.tracking import Command
from warehouse.robot.core import News, Report
from warehouse.robot.executive.stop_service import ActionCall, ActionHandler, ActionResult
from warehouse.robot.executive.work import Work
from warehouse.robot.localisation.place_keeper import PlaceKeeper
from warehouse.robot.localisation.senses import Senses
from warehouse.robot.perception.scan import Scan
from warehouse.robot.safety.collision_monitor import CollisionMonitor
from warehouse.scheduler.scheduler import Scheduler
from warehouse.scheduler.storage.store import Store
from warehouse.settings.tree import Settings
from warehouse.simulation.network import Network
from warehouse.simulation.physical import World
from warehouse.simulation.physical.docking import steer_at_dock
from warehouse.site.grid.floor import Pose
from warehouse.site.site import Site
from warehouse.traffic.control import Notice, TrafficControl

TICK = 0.1
EPOCH = 1e9
SCHEDULER, TRAFFIC, DEVICES = "/scheduler", "/traffic", "/devices"
Message = Report | Notice | TaskList | Controls | HeldStops | DeviceState


class SimulatedFleet:
    """Runs the scheduler, traffic and the robots in one process, on the built-in simulator.

    It uses the nodes' own logic without ROS, and tests can kill and restart each part.
    """

    tick = TICK
    """Seconds of one `step`."""
    agent_type = Agent

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        state: Path | None = None,
        network: Network[Message] | None = None,
        epoch: float = EPOCH,
    ) -> None:
        """`epoch` is the time of day at the start, in seconds since 1970."""
        self.epoch = epoch
        settings = settings.on_cells(problem.site.floor.cell_size)
        self.profiles = {
            name: self._simulated(own) for name, own in problem.profiles(settings).items()
        }
        """Each robot's own settings."""
        self._problem, self._settings, self._state = problem, settings, state
        self.network = network or Network()
        self._random, floor = random.Random(problem.seed), problem.site.floor
        self.names = [robot.name for robot in problem.robots]
        self._starts = [robot.start_pose(floor) for robot in problem.robots]
        profiles = list(self.profiles.values())
        self.world = World(problem.site, self._starts, settings, problem.seed, profiles)
        self.collision_monitors: dict[str, CollisionMonitor] = {}
        for name in self.names:
            self.start_safety(name)
        self.without_safety: set[str] = set()
        """Robots whose safety node is dead."""
        self.agents: dict[str, Agent] = {}
        self._keepers: dict[str, PlaceKeeper] = {}
        self.scheduler: Scheduler | None = None
        self.traffic: TrafficControl | None = None
        self._latched: dict[type, EdgeWeights | Closures] = {}
        self._actions: dict[str, tuple[float, ActionCall]] = {}
        self.perform: Callable[[str, ActionCall], ActionResult | None] = lambda robot, call: (
            ActionResult(True)
        )
        """Every robot's handler. It answers after `simulator.action_time`, or with None never."""
        self.steer: Callable[[Agent, Pose], Command] = lambda agent, pose: steer_at_dock(
            agent.executor.docking, pose
        )
        """The programs of a robot's own, while it has handed over to one. It takes a true pose."""
        self._watchers: list[Callable[[str, str, int], None]] = []
        for part in (SCHEDULER, TRAFFIC, *self.names):
            self.start(part)
        assert self.scheduler
        self.scheduler.submit_all(problem.tasks)

    def _simulated(self, settings: Settings) -> Settings:
        """Return a robot's settings as they are here. The simulated localiser replaces tf2."""
        if settings.base.pose_source != "tf":
            return settings
        return replace(settings, base=replace(settings.base, pose_source="topic"))

    def start(self, part: str) -> None:
        """Start SCHEDULER, TRAFFIC or a robot by its name, from what it has stored."""
        problem, settings, state, now = self._problem, self._settings, self._state, self.world.time
        count = len(self.names)
        if part == SCHEDULER:
            self._store = Store(state, problem.site)
            self.scheduler = Scheduler(
                problem.site,
                settings,
                self._store,
                now,
                problem.seed,
                expected=count,
                epoch=self.epoch,
            )
        elif part == TRAFFIC:
            file = state and state / "traffic.json"
            self.traffic = TrafficControl(problem.site, settings, file, problem.seed, count)
        else:
            number, settings = self.names.index(part), self.profiles[part]
            level = problem.site.building.level_at(*self._starts[number][:2])
            senses = Senses(settings, level.own_pose(self._starts[number]), level.name)
            session = self._random.getrandbits(32)
            if state and problem.site.building.lifts:
                file = state / f"{part}.place.json"
                self._keepers[part] = PlaceKeeper(senses.locator, file, 1, None)
            journal = state and state / f"{part}.journal.json"
            work = Work(part, journal, settings.base)
            agent = self.agent_type(part, session, problem.site, settings, senses, work)
            self.agents[part] = agent
            agent.executor.watch_stops(partial(self._on_served, part))
            for message in self._latched.values():
                agent.receive(message, now)

    def watch_stops(self, on_served: Callable[[str, str, int], None]) -> None:
        """Have `on_served` called with the robot, the task and the number of each served stop."""
        self._watchers.append(on_served)

    def _on_served(self, robot: str, task_id: str, stop: int) -> None:
        for watcher in self._watchers:
            watcher(robot, task_id, stop)

    def start_safety(self, robot: str) -> None:
        """Start a robot's safety node anew, from what it has stored."""
        file = self._state and self._state / f"{robot}.stop.json"
        self.collision_monitors[robot] = CollisionMonitor(self.profiles[robot], robot, file)

    def change_site(self, site: Site) -> None:
        """Restart the server on an edited site. The true walls stay as they are."""
        self._problem = replace(self._problem, site=site)
        self._latched.clear()
        for part in (SCHEDULER, TRAFFIC):
            self.kill(part)
            self.start(part)
        self.agents = {name: agent.moved_to(site) for name, agent in self.agents.items()}

    def kill(self, part: str) -> None:
        """End a part with no chance to save anything."""
        if part == SCHEDULER:
            self._store.close()
            self.scheduler = None
        elif part == TRAFFIC:
            self.traffic = None
        else:
            del self.agents[part]

    def run(self, seconds: float) -> bool:
        """Run until no task is open, for so long at most. Return whether none is."""
        end = self.world.time + seconds
        while self.world.time < end:
            self.step()
            if self.scheduler and not self.scheduler.ledger.open:
                return True
        return False

    def step(self) -> None:
        self.world.step(self.tick)
        now = self.world.time
        for receiver, message in self.network.arrivals(now):
            self._deliver(receiver, message, now)
        for state in self.world.devices.states(now):
            self._send(DEVICES, state, now)
        self._step_robots(now)
        for clear in self.scheduler.operator.take_clears() if self.scheduler else ():
            self._tell_collision_monitors(clear)
        for message in self.scheduler.tick(now) if self.scheduler else ():
            self._send(SCHEDULER, message, now)
        for report in self.traffic.tick(now) if self.traffic else ():
            self._send(TRAFFIC, report, now)

    def _step_robots(self, now: float) -> None:
        for number, scans in enumerate(zip(*map(self.world.scans, range(self.world.lidars)))):
            self._step_robot(number, scans, now)

    def _step_robot(self, number: int, scans: Sequence[Scan | None], now: float) -> None:
        name, world = self.names[number], self.world
        collision_monitor = self.collision_monitors[name]
        collision_monitor.on_pose(now)
        arrived = [(lidar, scan) for lidar, scan in enumerate(scans) if scan]
        for lidar, scan in arrived:
            collision_monitor.on_scan(scan, now, lidar)
        if agent := self.agents.get(name):
            agent.senses.locator.on_odometry(*world.odometry(number), now)
            if self.profiles[name].base.pose_source == "topic" and (fix := world.fix(number)):
                agent.senses.locator.on_fix(fix)
            for lidar, scan in arrived:
                agent.senses.on_scan(scan, now, lidar)
            agent.on_battery(world.battery(number))
            if name not in self.without_safety:
                agent.drivetrain.on_safety(collision_monitor.reason, now)
            command, messages = agent.tick(now)
            if keeper := self._keepers.get(name):
                keeper.keep()
            if agent.senses.locator.arriving:
                world.relocalise(number)
                agent.senses.locator.on_told()
            if command and agent.handed_over:
                collision_monitor.on_handover(now)
            elif command:
                collision_monitor.on_command(*command, now)
            for message in messages:
                self._send(name, message, now)
            self._handle(name, agent.executor.service.handler, now)
        if name not in self.without_safety:
            output = collision_monitor.output(now)
            if agent and collision_monitor.yields:
                output = self.steer(agent, world.pose(number))
            world.command(number, *output)
            collision_monitor.store()
            if held := collision_monitor.report(now):
                self._send(name, held, now)

    def _handle(self, name: str, handler: ActionHandler, now: float) -> None:
        if call := handler.take():
            self._actions[name] = now + self.profiles[name].simulator.action_time, call
        if name in self._actions and now >= self._actions[name][0]:
            _, call = self._actions.pop(name)
            if answer := self.perform(name, call):
                handler.settle(call, answer)
        if handler.take_hang():
            self.stop(name, True)

    def stop(self, robot: str, engaged: bool) -> None:
        """As on `/fleet/emergency_stop`: the safety nodes hear it at once."""
        self._tell_collision_monitors(EmergencyStop(robot, engaged))
        if self.scheduler:
            self.scheduler.on_emergency_stop(EmergencyStop(robot, engaged))

    def _tell_collision_monitors(self, stop: EmergencyStop) -> None:
        for collision_monitor in self.collision_monitors.values():
            collision_monitor.on_emergency_stop(stop)

    def _send(self, sender: str, message: Message, now: float) -> None:
        if isinstance(message, Grant | TaskList):
            receivers = [message.robot]
        elif isinstance(message, EdgeWeights | Closures):
            receivers, self._latched[type(message)] = self.names, message
        elif isinstance(message, Controls):
            receivers = [TRAFFIC, *self.names]
        elif isinstance(message, DeviceRequest):
            receivers = [DEVICES]
        else:
            for_traffic = isinstance(message, ReservationRequest | DeviceState)
            receivers = [TRAFFIC if for_traffic else SCHEDULER]
        for receiver in receivers:
            self.network.send(sender, receiver, message, now)

    def _deliver(self, receiver: str, message: Message, now: float) -> None:
        scheduler, traffic = self.scheduler, self.traffic
        if receiver == SCHEDULER and scheduler:
            if isinstance(message, RobotStatus):
                scheduler.on_status(message, now)
            elif isinstance(message, TrafficState):
                scheduler.on_traffic(message, now)
            elif isinstance(message, DistanceReport):
                scheduler.on_distance(message)
            elif isinstance(message, HeldStops):
                scheduler.on_held_stops(message, now)
        elif receiver == TRAFFIC and traffic:
            if isinstance(message, ReservationRequest):
                traffic.on_request(message)
            elif isinstance(message, Controls):
                traffic.on_controls(message)
            elif isinstance(message, DeviceState):
                traffic.on_device(message)
        elif isinstance(message, DeviceRequest):
            self.world.devices.on_request(message)
        elif isinstance(message, Controls) and receiver in self.collision_monitors:
            self.collision_monitors[receiver].on_controls(message)
        elif (agent := self.agents.get(receiver)) and isinstance(message, News):
            agent.receive(message, now)
