"""Runs Gazebo Classic, and adds what it lacks of the simulator node's topics and behaviour."""

import os
import time
from collections import deque
from dataclasses import dataclass
from functools import partial
from typing import Any

from gazebo_msgs.msg import ContactsState, ModelStates
from gazebo_msgs.srv import DeleteEntity, SpawnEntity
from warehouse_msgs.msg import Box, SimulatorState

from warehouse.compiled import Array
from warehouse.errors import InputError
from warehouse.ros.runtime.gazebo import GazeboOptions, ending_with_gazebo
from warehouse.ros.runtime.server_node import ServerNode
from warehouse.ros.wire import topics
from warehouse.ros.wire.convert import read_pose
from warehouse.ros.wire.sensors import VelocityCommand, stamp_seconds
from warehouse.ros.wire.simulated_devices import SimulatedDrivers
from warehouse.ros.wire.tf.tree import SimulatedTree, TreeOptions
from warehouse.settings.section import Section, setting
from warehouse.simulation.gazebo.contacts import Contacts
from warehouse.simulation.gazebo.models.classic import Classic
from warehouse.simulation.gazebo.models.world import (
    box_name,
    box_sdf,
    door_names,
    door_sdf,
    world_sdf,
)
from warehouse.simulation.gazebo.server import SILENCE, GazeboServer
from warehouse.simulation.physical.devices import SimulatedDevices, crosses
from warehouse.simulation.watchdog import Watchdog, WatchdogOptions
from warehouse.site.building import Cabin, Door, Lift

MODELS = topics.Topic("/gazebo/model_states", ModelStates, topics.NEWEST)
BUMPER = topics.Topic("bumper_states", ContactsState, topics.RELIABLE)
_CLOCK_RATE = 20.0
"""The nodes tick ten times a second, and gazebo_ros's own 10 Hz would make them skip."""
_YIELDING = "nice", "-n", "6"
"""Classic waits for no node. So on a busy computer it is simulated time that must slow down, and
not the nodes' answers."""


@dataclass(frozen=True)
class ClassicOptions(Section):
    """Holds the parameter that sets how fast Gazebo Classic runs."""

    rate: float = setting(1.0, "The multiple of real time that Gazebo aims at", "(0, inf)")


class BridgeNode(ServerNode):
    """Runs Gazebo Classic, and publishes its true poses and contacts as our simulator would."""

    def __init__(self, **options: Any) -> None:
        super().__init__("bridge", **options)
        self._profiles = profiles = self.problem.profiles(self.settings)
        self._names = list(profiles)
        localised = self.options(TreeOptions).localised
        self._tree = SimulatedTree(self, profiles, localised)
        self._tree.mount(odometry_is_true=True)
        self._contacts = Contacts(self.get_logger().error)
        self._watchdog = Watchdog[str](self.options(WatchdogOptions).watchdog)
        self._unheard = {MODELS.name, *(BUMPER.of(name).name for name in self._names)}
        self._states = self.outlet(topics.SIMULATOR_STATE)
        self._spawn: Any = self.create_client(SpawnEntity, "/spawn_entity")
        self._delete: Any = self.create_client(DeleteEntity, "/delete_entity")
        self._changes: deque[tuple[str, str]] = deque()
        """The names of the models to make, with their SDF, and of those to delete, with none."""
        building, self._stepped = self.problem.site.building, 0.0
        self._poses = [robot.start_pose(self.problem.site.floor) for robot in self.problem.robots]
        self._doors, self._shut = door_names(building), set[Door | Cabin]()
        self._devices = SimulatedDevices(building, self)
        self._drivers = SimulatedDrivers(self, self._devices, self.settings.simulator.devices)
        self._call: Any = None
        commands = {name: topics.speeds(own.base).of(name) for name, own in profiles.items()}
        self._bases = {name: self.outlet(topic) for name, topic in commands.items()}
        for name in self._names:
            self.listen(BUMPER.of(name), partial(self._on_bumper, name))
            self.listen(commands[name], partial(self._on_command, name))
        self.listen(MODELS, self._on_models)
        self.listen(topics.BOX, self._on_box)
        self._server = self._start(Classic(self.options(ClassicOptions).rate, not localised))
        self._started = time.monotonic()

    def _start(self, dialect: Classic) -> GazeboServer:
        folder, problem = self.options(GazeboOptions).folder(), self.problem
        world = folder / "warehouse.world"
        world.write_text(world_sdf(problem.site, problem.robots, self.settings, dialect))
        plugins = "-s", "libgazebo_ros_init.so", "-s", "libgazebo_ros_factory.so"
        ros = "--ros-args", "--param", f"gazebo:publish_rate:={_CLOCK_RATE}", "--"
        # Only a verbose Gazebo tells of a plugin that fails to load.
        command = *_YIELDING, "gzserver", "--verbose", str(world), *plugins, *ros
        # Looking for a sound card, Gazebo would print errors and leave a folder behind.
        tidy = {"ALSOFT_DRIVERS": "null", "TMPDIR": str(folder)}
        return GazeboServer(command, {**os.environ, **tidy}, folder / "gazebo.log")

    def poll(self) -> None:
        with ending_with_gazebo():
            self._server.check()
            if self._unheard and time.monotonic() - self._started > SILENCE:
                raise self._server.silent(min(self._unheard))

    def close(self) -> None:
        self._server.close()

    def _on_command(self, robot: str, command: VelocityCommand) -> None:
        self._watchdog.on_command(robot, command.speed, command.turn_rate, self.now())

    def _on_bumper(self, robot: str, message: ContactsState) -> None:
        self._unheard.discard(BUMPER.of(robot).name)
        pairs = [(state.collision1_name, state.collision2_name) for state in message.states]
        self._contacts.note(pairs, stamp_seconds(message))

    def _on_models(self, models: ModelStates) -> None:
        """No state is given until every contact sensor works, so 0 contacts means none."""
        self._unheard.discard(MODELS.name)
        if self._unheard:
            return
        poses = dict(zip(models.name, models.pose))
        names = [name for name in self._names if name in poses]
        state = SimulatorState(seconds=self.now(), contacts=self._contacts.count, robots=names)
        for name in names:
            for values, value in zip((state.x, state.y, state.yaw), read_pose(poses[name])):
                values.append(value)
        self._poses = list(zip(state.x, state.y, state.yaw))
        self._states.send(state)

    def tick(self, now: float) -> None:
        """The drive plugin has no command timeout, so this node stops a base that needs it."""
        for robot in self._watchdog.expired(now):
            self._bases[robot].send(VelocityCommand(0.0, 0.0))
        self._devices.step(min(max(now - self._stepped, 0.0), 1.0), now)
        self._stepped = now
        self._change_world()
        if not self._changes:  # A door says that it is open only when its model has gone.
            self._drivers.publish(now)

    def _on_box(self, box: Box) -> None:
        floor, cell = self.problem.site.floor, (box.col, box.row)
        if floor.contains(cell):
            model = box_sdf(floor, cell, *self._profiles.values()) if box.present else ""
            self._changes.append((box_name(cell), model))

    def set_shut(self, part: Door | Cabin, shut: bool) -> None:
        if shut != (part in self._shut):
            self._shut ^= {part}
            model = door_sdf(self._doors[part], part, *self._profiles.values()) if shut else ""
            self._changes.append((self._doors[part], model))

    def is_crossed(self, polygon: Array) -> bool:
        robots = zip(self._profiles.values(), self._poses)
        return any(crosses(polygon, own.base.shape, pose) for own, pose in robots)

    def carry(self, lift: Lift, start: int, end: int) -> int:
        raise InputError("Gazebo Classic has no lifts")

    def _change_world(self) -> None:
        """Gazebo gets one request at a time, as it can hang on several."""
        ready = self._spawn.service_is_ready if self._call is None else self._call.done
        if not self._changes or not ready():
            return
        name, model = self._changes.popleft()
        if model:
            self._call = self._spawn.call_async(SpawnEntity.Request(name=name, xml=model))
        else:
            self._call = self._delete.call_async(DeleteEntity.Request(name=name))
