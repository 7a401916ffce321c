"""The true state of a simulated fleet, and what its sensors make of it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array
from warehouse.errors import InputError
from warehouse.robot.localisation.locator import Fix
from warehouse.robot.perception.scan import Scan
from warehouse.settings.hardware import BaseSettings
from warehouse.settings.tree import Settings
from warehouse.simulation.physical.devices import SimulatedDevices, crosses
from warehouse.simulation.physical.door_pixels import shut_pixels
from warehouse.simulation.physical.lidars import Lidars
from warehouse.simulation.physical.localisers import Localiser
from warehouse.simulation.physical.motion import (
    LONGEST_MOVE,
    NOTHING,
    WALL,
    Bodies,
    Builds,
    advance,
    gaps_to,
)
from warehouse.simulation.physical.motors import Motors
from warehouse.simulation.physical.people import Walker, random_walk
from warehouse.simulation.physical.rays import Lidar, cast
from warehouse.site.building import Cabin, Door, Lift, gap_to
from warehouse.site.grid.floor import Cell, Point, Pose
from warehouse.site.polygons import as_polygon
from warehouse.site.roadmap.choice import refusal
from warehouse.site.site import Site
from warehouse.site.zones import Area, finer

_SQUARE = (-1, -1), (1, -1), (1, 1), (-1, 1)
_COARSEST, _TOUCH = 0.1, 0.1
"""Metres: of a pixel on which doors are drawn, and within which a robot has struck one."""
_STANDING = 0.02
"""A robot charges only below this speed, in m/s."""
_OWN = (
    "wheel_error",
    "wheel_slip",
    "visible_share",
    "battery_start",
    "battery_life",
    "battery_range",
    "battery_ceiling",
    "charge_time",
)
"""The simulator's settings that are read for each robot at once."""


class Contact(NamedTuple):
    """Records the beginning of a touch. `x` and `y` are the robot's centre in the `map` frame."""

    time: float
    x: float
    y: float
    robot: int
    other: int | str
    """Another robot's number, or words for a wall, a box or a person."""


class _Alike(NamedTuple):
    """Holds the robots that have the same settings, with their motors and their lidars."""

    robots: Array
    motors: Motors
    lidars: list[Lidars]


def _haste(base: BaseSettings) -> float:
    """How many times its half width a point of the hull may move in a second."""
    swing = base.max_turn_rate * base.radius * bool(base.footprint)
    return max(base.max_speed, swing) / base.shape.half_width


def builds_of(settings: Sequence[Settings]) -> Builds:
    bases = [own.base for own in settings]
    counts = np.array([len(base.shape.corners) for base in bases], np.int64)
    corners = np.zeros((len(bases), counts.max(initial=0)), complex)
    for row, base in zip(corners, bases):
        row[: len(base.shape.corners)] = as_polygon(base.shape.corners)
    return Builds(
        radii=np.array([base.radius for base in bases]),
        corners=corners,
        counts=counts,
        wheel_separations=np.array([base.wheel_separation for base in bases]),
        accelerations=np.array([base.max_acceleration for base in bases]),
        turn_accelerations=np.array([base.max_turn_acceleration for base in bases]),
    )


class World:
    """Simulates the robots' bodies, sensors and batteries among walls, boxes and people.

    Robots are numbered as in `starts`. A base keeps its last command, however old.
    """

    def __init__(
        self,
        site: Site,
        starts: Sequence[Pose],
        settings: Settings,
        seed: int = 0,
        profiles: Sequence[Settings] = (),
    ) -> None:
        """`profiles` has each robot's own settings, unless all have the same."""
        count = len(starts)
        self._profiles = own = list(profiles) or [settings] * count
        for base in {each.base for each in own or [settings]}:
            if cause := refusal(site, base):
                raise InputError(cause)
        if site.building.devices and site.walls.cell_size > _COARSEST:
            site = replace(site, walls=finer(site.walls))
        self._site, self._settings = site, settings
        self._random = np.random.default_rng([seed, 2])
        self._pixel = float(site.walls.cell_size)
        self._solid = np.array(~site.walls.free[::-1], np.uint8, order="C")
        """How many things fill each pixel, with rows counted from the bottom."""
        self._boxes: set[Cell] = set()
        self._builds = builds_of(own)
        self._alike = [self._group(each) for each in dict.fromkeys(own)]
        self._limits = np.array([(s.base.max_speed, s.base.max_turn_rate) for s in own]).reshape(
            -1, 2
        )
        self._values = {key: np.array([getattr(s.simulator, key) for s in own]) for key in _OWN}
        poses = [(*self._local(x, y), yaw - site.walls.origin[2]) for x, y, yaw in starts]
        self._bodies = Bodies(
            poses=np.array(poses, float).reshape(count, 3),
            odometry=np.zeros((count, 3)),
            speeds=np.zeros((count, 2)),
            touching=np.full(count, NOTHING),
            struck=np.full(count, NOTHING),
        )
        self._commands = np.zeros((count, 2))
        self._sizes = np.column_stack((1 + self._values["wheel_error"], np.ones(count)))
        """Of each wheel, as a share of what the base believes."""
        self._localisers = [Localiser(each.simulator, self._random) for each in own]
        self._haste = max((_haste(each.base) for each in own), default=0.0)
        self._walkers = [self._walker(seed, i) for i in range(settings.simulator.walkers)]
        self._legs = np.empty((0, 3))
        self._trodden: set[tuple[int, int]] = set()
        """The walkers and robots that touch at present."""
        self._batteries = self._values["battery_start"].copy()
        self._charging = np.zeros(count, bool)
        chargers = [[self._contacts_of(cell, each) for cell in site.chargers] for each in own]
        self._chargers = np.array(chargers).reshape(count, len(site.chargers), 2)
        self._live = np.ones(len(site.chargers), bool)
        self.time = 0.0
        self.contact_log: list[Contact] = []
        self._shut: dict[Door | Cabin, tuple[Array, Array]] = {}
        self.devices = SimulatedDevices(site.building, self)

    @property
    def contacts(self) -> int:
        """How often a robot has come to touch a wall, a box, a person or another robot."""
        return len(self.contact_log)

    def _group(self, settings: Settings) -> _Alike:
        robots = np.flatnonzero([own == settings for own in self._profiles])
        lidars = [Lidars(each, settings.simulator, self._random) for each in settings.lidar.all]
        return _Alike(robots=robots, motors=Motors(settings, len(robots)), lidars=lidars)

    def _walker(self, seed: int, number: int) -> Walker:
        floor = self._site.floor
        way = random_walk(floor, np.random.default_rng([seed, 3, number]))
        centres = [self._local(*floor.centre(floor.cell(cell))) for cell in way]
        return Walker(np.array(centres), self._settings)

    def command(self, i: int, v: float, w: float) -> None:
        self._commands[i] = (v, w) if math.isfinite(v + w) else (0.0, 0.0)

    def step(self, dt: float) -> None:
        limits, bodies, grips = (
            self._limits * (self._batteries > 0)[:, None],
            self._bodies,
            self._sizes,
        )
        targets = np.minimum(np.maximum(self._commands, -limits), limits)
        for robots, motors, _ in self._alike:
            targets[robots] = motors.targets(targets[robots], bodies.speeds[robots], dt)
        if (slips := self._values["wheel_slip"]).any():
            grips = grips * (1 - self._random.uniform(0, 2 * slips[:, None], grips.shape))
        parts = max(math.ceil(self._haste * dt / LONGEST_MOVE), 1)
        self.time = round(self.time + dt, 9)
        for _ in range(parts):
            if advance(bodies, self._builds, targets, grips, self._solid, self._pixel, dt / parts):
                for i in np.flatnonzero(bodies.struck != NOTHING).tolist():
                    other, bodies.struck[i] = int(bodies.struck[i]), NOTHING
                    self._log_contact(i, self._solid_at(i) if other == WALL else other)
        if self._site.building:
            self.devices.step(dt, self.time)
        if self._walkers:
            self._walk(dt)
        self._use_batteries(dt)

    def _log_contact(self, robot: int, other: int | str) -> None:
        self.contact_log.append(Contact(self.time, *self.pose(robot)[:2], robot, other))

    def _solid_at(self, robot: int) -> str:
        """What the robot touches that is neither a robot nor a person."""
        near = (self._gaps_to(cell)[robot] < self._builds.radii[robot] / 4 for cell in self._boxes)
        shape, pose = self._profiles[robot].base.shape, self.pose(robot)
        doors = (part.leaf if isinstance(part, Door) else part.polygon for part in self._shut)
        if any(-_TOUCH < gap_to(door, shape, pose) < _TOUCH for door in doors):
            return "a door"
        return "a box" if any(near) else "a wall"

    def set_shut(self, part: Door | Cabin, shut: bool) -> None:
        if shut and part not in self._shut:
            self._shut[part] = shut_pixels(self._site.walls, part)
            self._solid[::-1][self._shut[part]] += 1
        elif not shut and part in self._shut:
            self._solid[::-1][self._shut.pop(part)] -= 1

    def is_crossed(self, polygon: Array) -> bool:
        shapes = (own.base.shape for own in self._profiles)
        return any(crosses(polygon, shape, self.pose(i)) for i, shape in enumerate(shapes))

    def carry(self, lift: Lift, start: int, end: int) -> int:
        arrivals = lift.passengers(list(map(self.pose, range(len(self._profiles)))), start, end)
        for i, pose in arrivals.items():
            self.put(i, pose)
        return len(arrivals)

    def put(self, i: int, pose: Pose) -> None:
        """Set a robot down somewhere else. Its odometry does not notice."""
        self._bodies.poses[i] = *self._local(*pose[:2]), pose[2] - self._site.walls.origin[2]

    def _walk(self, dt: float) -> None:
        poses, builds = self._bodies.poses, self._builds
        gaps = np.array(
            [gaps_to(poses, builds, as_polygon(((x, y),))) - r for x, y, r in self._legs]
        )
        present = [number for number, walker in enumerate(self._walkers) if walker.present]
        trodden = {(present[leg // 2], robot) for leg, robot in np.argwhere(gaps < 0).tolist()}
        for walker_number, robot in sorted(trodden - self._trodden):
            self._log_contact(robot, f"person {walker_number + 1}")
        self._trodden = trodden
        x, y, yaw = poses.T
        yaw = yaw + math.pi * (self._bodies.speeds[:, 0] < 0)  # One that backs brakes backwards.
        cos, sin, braking = np.cos(yaw), np.sin(yaw), self._braking()

        def room(point: Array) -> float:
            dx, dy = point[0] - x, point[1] - y
            along = (dx * cos + dy * sin).clip(0, braking)
            gaps = np.hypot(dx - along * cos, dy - along * sin) - builds.radii
            return gaps.min(initial=math.inf)

        for walker in self._walkers:
            walker.step(dt, room)
        self._legs = np.concatenate([walker.legs() for walker in self._walkers])

    def _braking(self) -> Array:
        """How far each robot would still drive if something stood in its way now."""
        speeds = np.abs(self._bodies.speeds[:, 0])
        reactions = 2 * np.array([own.safety.reaction_time for own in self._profiles])
        return speeds * (reactions + speeds / self._builds.accelerations / 2)

    def _contacts_of(self, charger: Cell, robot: Settings) -> tuple[float, float]:
        """Where a robot charges. One with no docking action does so on the staging pose."""
        site = self._site
        place = site.exact.get(charger) or site.floor.centre(charger)
        dock = site.dock_at(place) if robot.docking.actions else None
        return self._local(*(dock.pose if dock else place)[:2])

    def _use_batteries(self, dt: float) -> None:
        values, speeds = self._values, np.abs(self._bodies.speeds[:, 0])
        offsets = self._bodies.poses[:, None, :2] - self._chargers
        docked = (offsets**2).sum(axis=2) < (self._site.floor.cell_size / 3) ** 2
        self._charging = (docked & self._live).any(axis=1) & (speeds < _STANDING)
        drain = 1 / values["battery_life"] + speeds / values["battery_range"]
        change = dt * np.where(self._charging, 1 / values["charge_time"], -drain)
        most = np.maximum(self._batteries, values["battery_ceiling"])
        self._batteries = np.minimum(np.maximum(self._batteries + change, 0), most)

    def pose(self, i: int) -> Pose:
        """The true pose in the `map` frame, or with levels in that of their sheet."""
        x, y, yaw = self._bodies.poses[i].tolist()
        walls = self._site.walls
        x, y = walls.to_map(x / self._pixel, walls.height - y / self._pixel)
        return x, y, math.remainder(yaw + walls.origin[2], math.tau)

    def snapshot(self) -> Array:
        """[robot]: x, y, yaw and battery."""
        walls, (x, y, yaw) = self._site.walls, self._bodies.poses.T
        x, y = walls.to_map(x / self._pixel, walls.height - y / self._pixel)
        yaw = (yaw + walls.origin[2] + math.pi) % math.tau - math.pi
        return np.array((x, y, yaw, self._batteries)).T

    def speeds(self) -> Array:
        """[robot]: v and w."""
        return self._bodies.speeds

    def odometry(self, i: int) -> tuple[Pose, float, float]:
        """The pose since the start, v and w, all as the wheels tell them."""
        x, y, yaw = self._bodies.odometry[i].tolist()
        v, w = self._bodies.speeds[i].tolist()
        return (x, y, yaw), v, w

    def fix(self, i: int) -> Fix | None:
        """What the robot's localiser reports now, if it does. Ask once after each step."""
        return self._localisers[i].observe(self._site.building.own_pose(self.pose(i)), self.time)

    def relocalise(self, i: int) -> None:
        """The robot's localiser is given a pose, and so reports one."""
        self._localisers[i].reset()

    @property
    def lidars(self) -> int:
        """The most that a robot has."""
        return max((len(group.lidars) for group in self._alike), default=0)

    def scans(self, lidar: int = 0) -> list[Scan | None]:
        """The scan of that lidar that reaches each robot now, if any. Ask once after each step."""
        scans: list[Scan | None] = [None] * len(self._profiles)
        for robots, _, lidars in (group for group in self._alike if lidar < len(group.lidars)):
            found = lidars[lidar].scans(self.time, len(robots), partial(self._cast, robots))
            for robot, scan in zip(robots.tolist(), found):
                scans[robot] = scan
        return scans

    def _cast(self, robots: Array, lidar: Lidar) -> Array:
        things = self._solid, self._legs, self._values["visible_share"]
        return cast(self._bodies, self._builds, robots, lidar, things, self._pixel)

    def battery(self, i: int) -> float:
        return float(self._batteries[i])

    def lowest_battery(self) -> float:
        return min(self._batteries.tolist())

    def charging(self, i: int) -> bool:
        return bool(self._charging[i])

    def restart_base(self, i: int) -> None:
        """Its odometry returns to zero."""
        self._bodies.odometry[i] = 0

    def set_charger(self, cell: Cell, live: bool) -> None:
        """Break a charger, or mend it. Nobody is told."""
        self._live[self._site.chargers.index(cell)] = live

    def has_room(self, cell: Cell) -> bool:
        """A box in this cell would touch no robot, and each could still brake for it."""
        needed = self._braking() + [own.base.clearance / 2 for own in self._profiles]
        return bool((self._gaps_to(cell) > needed).all())

    def _gaps_to(self, cell: Cell) -> Array:
        """From each robot's hull to a box in this cell."""
        corners = as_polygon(tuple(self._local(*corner) for corner in self._box(cell)))
        return gaps_to(self._bodies.poses, self._builds, corners)

    def _box(self, cell: Cell) -> tuple[Point, ...]:
        """Its corners, anticlockwise."""
        floor = self._site.floor
        (right, down), half = floor.to_local(*floor.centre(cell)), floor.cell_size / 2
        return tuple(floor.from_local(right + i * half, down - j * half) for i, j in _SQUARE)

    def set_box(self, cell: Cell, present: bool) -> None:
        """Fill a cell with a box that is not on the map, or take it away."""
        if present == (cell in self._boxes) or not self._site.floor.contains(cell):
            return
        self._boxes ^= {cell}
        window, covered = Area(self._box(cell)).pixels(self._site.walls)
        pixels = self._solid[::-1][window]
        pixels[covered] = pixels[covered] + 1 if present else pixels[covered] - 1

    def _local(self, x: float, y: float) -> tuple[float, float]:
        col, row = self._site.walls.to_grid(x, y)
        return col * self._pixel, (self._site.walls.height - row) * self._pixel
