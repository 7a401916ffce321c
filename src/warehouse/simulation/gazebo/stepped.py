"""A world in gz-sim that advances one tick at a time, as the built-in simulator's does."""

import json
import math
import subprocess
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np

from warehouse.compiled import Array
from warehouse.inputs.problem import Problem
from warehouse.robot.localisation.locator import Fix
from warehouse.robot.perception.scan import Scan
from warehouse.settings.tree import Settings
from warehouse.simulation.gazebo.channels import CONTACTS, TRUTH, WHEELS, WORLD, Channel, scan
from warehouse.simulation.gazebo.contacts import Contacts
from warehouse.simulation.gazebo.install import GzInstall
from warehouse.simulation.gazebo.link import GazeboLink, Listener, OdometrySample, Reading, Touches
from warehouse.simulation.gazebo.models.gz_sim import GzSim, scan_period
from warehouse.simulation.gazebo.models.world import SUNK, box_name, box_sdf, door_names, world_sdf
from warehouse.simulation.gazebo.server import SILENCE, GazeboError, GazeboServer
from warehouse.simulation.physical.devices import SimulatedDevices, crosses
from warehouse.simulation.physical.localisers import Localiser
from warehouse.site.building import Cabin, Door, Lift
from warehouse.site.frames import compose, invert
from warehouse.site.grid.floor import Cell, Pose

_SECOND = 10**9
_TICK = _SECOND // 10
_NUDGE = 0.5
"""Wall seconds after which a Gazebo that is starting is asked for another step, since requests
and readings are lost until all is connected. The wait grows, so that a slow one catches up."""
_LOST = 20.0
"""The same for a Gazebo that runs, since gz-transport does not promise to deliver a message."""


class SteppedWorld:
    """Starts gz-sim on a problem's site. Robots are numbered as in the problem.

    `step` only asks for a step. What is then read is of that step once `arrived` returns True.
    `connect` makes the link to Gazebo, `dialect` has the world's options, `folder` takes its
    files, and `warn` is told of each new contact.
    """

    def __init__(
        self,
        gazebo: GzInstall,
        problem: Problem,
        settings: Settings,
        dialect: GzSim,
        folder: Path,
        connect: Callable[[Listener], GazeboLink],
        warn: Callable[[str], object],
    ) -> None:
        self._gazebo, self._floor = gazebo, problem.site.floor
        profiles = problem.profiles(settings)
        self._names, self._profiles = list(profiles), list(profiles.values())
        self._starts = [robot.start_pose(self._floor) for robot in problem.robots]
        random = np.random.default_rng([problem.seed, 2])
        self._localisers = [Localiser(own.simulator, random) for own in self._profiles]
        self.lidars = max(len(own.lidar.all) for own in self._profiles)
        """The most that a robot has."""
        self._commands = [(0.0, 0.0)] * len(self._names)
        self._contacts = Contacts(warn)
        self._boxes: dict[Cell, bool] = {}
        """Whether each box that has ever been made is present."""
        self._stale = {(TRUTH, name): 1 for name in profiles}
        """For each reading: the age in nanoseconds at which a newer one is sure to come."""
        for name, own in profiles.items():
            self._stale[WHEELS, name] = _TICK
            self._stale |= {
                (scan(n), name): scan_period(each) for n, each in enumerate(own.lidar.all)
            }
        self._scan_period = max(self._stale.values())
        self._stamps = dict.fromkeys(self._stale, -_SECOND)
        self._readings: dict[tuple[Channel, str], Reading] = {}
        self._fresh_scans: dict[tuple[Channel, str], Scan] = {}
        self._target = 0
        """Gazebo's time in nanoseconds at the end of the step that was last asked for."""
        self._start: int | None = None
        """Its time when every sensor had been heard, which is our time 0."""
        self._asked = self._next_nudge = time.monotonic()
        self.time = 0.0
        self._building, self._doors = problem.site.building, door_names(problem.site.building)
        self._moves: dict[str, str] = {}
        """The models that are to be put elsewhere before the next step, and where."""
        self.devices = SimulatedDevices(self._building, self)

        file = folder / "warehouse.sdf"
        file.write_text(world_sdf(problem.site, problem.robots, settings, dialect, doors=True))
        self._link = connect(self._on_reading)
        options = "-s", "--headless-rendering", "--seed", str(problem.seed + 1), str(file)
        # Mesa's threads would cost more than they save on a lidar's small images.
        environment = {"LP_NUM_THREADS": "0", **gazebo.environment}
        self._server = GazeboServer(
            gazebo.command("sim", *options), environment, folder / "gazebo.log"
        )

    def _on_reading(self, channel: Channel, robot: str, stamp: int, reading: Reading) -> None:
        if channel == CONTACTS:
            self._contacts.note(cast(Touches, reading), stamp / _SECOND)
            return
        self._stamps[channel, robot], self._readings[channel, robot] = stamp, reading
        if isinstance(reading, Scan):
            self._fresh_scans[channel, robot] = reading

    def _awaited(self) -> str:
        """Return the topic of a reading that is due and has not come, if there is one."""
        late = (
            key for key, stamp in self._stamps.items() if self._target - stamp >= self._stale[key]
        )
        return next((channel.topic(robot) for channel, robot in late), "")

    def arrived(self) -> bool:
        """Return whether all readings of the last step are here. Raise GazeboError if none will."""
        while (awaited := self._awaited()) and self._link.receive():
            pass
        self._server.check()
        if not awaited:
            if self._start is None:
                self._start, self._fresh_scans = self._target, {}
            self.time = (self._target - self._start) / _SECOND
            return True
        now = time.monotonic()
        if now - self._asked > SILENCE:
            raise self._server.silent(awaited)
        if now >= self._next_nudge:
            self._next_nudge = now + _NUDGE + (now - self._asked) / 4
            self._run(math.ceil(self._scan_period / _TICK) * _TICK)  # Scans keep their phase.
        return False

    def step(self, dt: float) -> None:
        """Send the commands, and ask Gazebo for `dt` seconds."""
        self.devices.step(dt, self.time + dt)
        if moves := [f'pose {{name: "{name}" {pose}}}' for name, pose in self._moves.items()]:
            self._moves = {}
            self._call("set_pose_vector", "Pose_V", " ".join(moves))
        self._asked = time.monotonic()
        self._next_nudge = self._asked + _LOST
        for name, command in zip(self._names, self._commands):
            self._link.command(name, *command)
        self._run(round(dt * _SECOND))

    def _run(self, nanoseconds: int) -> None:
        """Ask for about so much more, up to a moment at which Gazebo sends the true poses.

        Those are a tick apart, from whenever it had loaded the robots. And Gazebo may have run
        beyond our target, in which case it would never stop for a time that is past.
        """
        heard = self._stamps[TRUTH, self._names[0]]
        self._target = max(self._target, heard) + nanoseconds
        self._target += (max(heard, 0) - self._target) % _TICK
        self._link.run_to(self._target)

    def command(self, i: int, v: float, w: float) -> None:
        self._commands[i] = (v, w) if math.isfinite(v + w) else (0.0, 0.0)

    @property
    def contacts(self) -> int:
        return self._contacts.count

    def _motion(self, channel: Channel, i: int) -> OdometrySample:
        return cast(OdometrySample, self._readings[channel, self._names[i]])

    def pose(self, i: int) -> Pose:
        """Return the true pose in the `map` frame."""
        return self._motion(TRUTH, i).pose

    def snapshot(self) -> np.ndarray:
        """Return each robot's true x, y and yaw as a row."""
        return np.array([self.pose(i) for i in range(len(self._names))])

    def odometry(self, i: int) -> OdometrySample:
        """Return the pose since the start and the wheels' speeds.

        The pose is the wheels' too if a localiser corrects it, and else the true one.
        """
        wheels = self._motion(WHEELS, i)
        if self._profiles[i].base.pose_source != "odom":
            return wheels
        return wheels._replace(pose=compose(invert(self._starts[i]), self.pose(i)))

    def fix(self, i: int) -> Fix | None:
        """Return what the robot's localiser reports now, if it does. Ask once after each step."""
        return self._localisers[i].observe(self._building.own_pose(self.pose(i)), self.time)

    def relocalise(self, i: int) -> None:
        """The robot's localiser is given a pose, and so reports one."""
        self._localisers[i].reset()

    def set_shut(self, part: Door | Cabin, shut: bool) -> None:
        self._moves[self._doors[part]] = f"position {{z: {0 if shut else -SUNK}}}"

    def _poses(self) -> list[Pose]:
        return (
            self._starts if self._start is None else list(map(self.pose, range(len(self._names))))
        )

    def is_crossed(self, polygon: Array) -> bool:
        robots = zip(self._profiles, self._poses())
        return any(crosses(polygon, own.base.shape, pose) for own, pose in robots)

    def carry(self, lift: Lift, start: int, end: int) -> int:
        """The levels lie side by side, so a robot is set down in the other cabin."""
        arrivals = lift.passengers(self._poses(), start, end)
        for i, (x, y, yaw) in arrivals.items():
            self._starts[i] = lift.carried(self._starts[i], start, end)  # Its odometry goes on.
            turn = f"orientation {{z: {math.sin(yaw / 2)} w: {math.cos(yaw / 2)}}}"
            self._moves[self._names[i]] = f"position {{x: {x} y: {y}}} {turn}"
        return len(arrivals)

    def scans(self, lidar: int = 0) -> list[Scan | None]:
        """Return each robot's new scan of that lidar, if any. Ask once after each step."""
        return [self._take_scan((scan(lidar), name)) for name in self._names]

    def _take_scan(self, key: tuple[Channel, str]) -> Scan | None:
        fresh = self._fresh_scans.pop(key, None)
        return fresh and replace(fresh, age=max(self._target - self._stamps[key], 0) / _SECOND)

    def set_box(self, cell: Cell, present: bool) -> None:
        """Fill a cell with a box that is not on the map, or take it away.

        It is only sunk below the floor: gz-sim can crash if a model that is touched is removed.
        """
        if present == self._boxes.get(cell, False) or not self._floor.contains(cell):
            return
        if cell in self._boxes:
            pose = f'name: "{box_name(cell)}" position {{z: {0 if present else -SUNK}}}'
            self._call("set_pose", "Pose", pose)
        else:
            model = box_sdf(self._floor, cell, *self._profiles)
            self._call("create", "EntityFactory", f"sdf: {json.dumps(model)}")
        self._boxes[cell] = present

    def _call(self, service: str, kind: str, request: str) -> None:
        """Call a service with the `gz` command, since not every ros_gz_bridge carries it."""
        options = ["--service", f"/world/{WORLD}/{service}", "--req", request]
        options += ["--reqtype", f"gz.msgs.{kind}", "--reptype", "gz.msgs.Boolean"]
        command = self._gazebo.command("service", *options, "--timeout", f"{1000 * SILENCE:.0f}")
        done = subprocess.run(
            command,
            env=self._gazebo.environment,
            capture_output=True,
            text=True,
            start_new_session=True,
        )
        if "true" not in done.stdout:
            raise GazeboError(f"Gazebo did not place a model: {done.stderr.strip()}")

    def close(self) -> None:
        self._link.close()
        self._server.close()
