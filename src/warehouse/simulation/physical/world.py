"""The true state of a simulated fleet, and what its sensors make of it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array
from warehouse.errors import InputError
from warehouse.robot.localisation.locator import Fix
from warehouse.robot.perception.scan import Scan
from warehouse.settings.tree import Settings
from warehouse.simulation.physical.lidars import Lidars
from warehouse.simulation.physical.localisers import Localiser
from warehouse.simulation.physical.motion import LONGEST_MOVE, NOTHING, WALL, Bodies, Build, advance
from warehouse.simulation.physical.motors import Motors
from warehouse.simulation.physical.people import Walker, random_walk
from warehouse.simulation.physical.rays import Lidar, cast
from warehouse.site.grid.floor import Cell, Pose
from warehouse.site.site import Site
from warehouse.site.zones import Area

_SQUARE = (-1, -1), (1, -1), (1, 1), (-1, 1)
_STANDING = 0.02
"""A robot charges only below this speed, in m/s."""


class Contact(NamedTuple):
    """Records the beginning of a touch. `x` and `y` are the robot's centre in the `map` frame."""

    time: float
    x: float
    y: float
    robot: int
    other: int | str
    """Another robot's number, or words for a wall, a box or a person."""


class World:
    """Simulates the robots' bodies, sensors and batteries among walls, boxes and people.

    Robots are numbered as in `starts`. A base keeps its last command, however old.
    """

    def __init__(
        self, site: Site, starts: Sequence[Pose], settings: Settings, seed: int = 0
    ) -> None:
        base, count = settings.base, len(starts)
        if misfit := base.misfit():
            raise InputError(misfit)
        self._site, self._settings = site, settings
        self._random = np.random.default_rng([seed, 2])
        self._lidars = Lidars(settings, self._random)
        self._pixel = float(site.walls.cell_size)
        self._solid = np.array(~site.walls.free[::-1], np.uint8, order="C")
        """How many things fill each pixel, with rows counted from the bottom."""
        self._boxes: set[Cell] = set()
        self._build = Build(
            radius=base.radius,
            wheel_separation=base.wheel_separation,
            acceleration=base.max_acceleration,
            turn_acceleration=base.max_turn_acceleration,
        )
        poses = [(*self._local(x, y), yaw - site.walls.origin[2]) for x, y, yaw in starts]
        self._bodies = Bodies(
            poses=np.array(poses, float).reshape(count, 3),
            odometry=np.zeros((count, 3)),
            speeds=np.zeros((count, 2)),
            touching=np.full(count, NOTHING),
            struck=np.full(count, NOTHING),
        )
        self._commands = np.zeros((count, 2))
        self._motors = Motors(settings, count)
        self._sizes = np.tile((1 + settings.simulator.wheel_error, 1.0), (count, 1))
        """Of each wheel, as a share of what the base believes."""
        self._localisers = [Localiser(settings.simulator, self._random) for _ in starts]
        self._discs = np.full((count, 3), base.radius * settings.simulator.visible_share)
        self._walkers = [self._walker(seed, i) for i in range(settings.simulator.walkers)]
        self._legs = np.empty((0, 3))
        self._trodden: set[tuple[int, int]] = set()
        """The walkers and robots that touch at present."""
        self._batteries = np.full(count, settings.simulator.battery_start)
        self._charging = np.zeros(count, bool)
        places = (site.exact.get(cell) or site.floor.centre(cell) for cell in site.chargers)
        chargers = [self._local(place[0], place[1]) for place in places]
        self._chargers = np.array(chargers).reshape(-1, 2)
        self._live = np.ones(len(chargers), bool)
        self.time = 0.0
        self.contact_log: list[Contact] = []

    @property
    def contacts(self) -> int:
        """How often a robot has come to touch a wall, a box, a person or another robot."""
        return len(self.contact_log)

    def _walker(self, seed: int, number: int) -> Walker:
        floor = self._site.floor
        way = random_walk(floor, np.random.default_rng([seed, 3, number]))
        centres = [self._local(*floor.centre(floor.cell(cell))) for cell in way]
        return Walker(np.array(centres), self._settings)

    def command(self, i: int, v: float, w: float) -> None:
        self._commands[i] = (v, w) if math.isfinite(v + w) else (0.0, 0.0)

    def step(self, dt: float) -> None:
        base = self._settings.base
        limits = np.outer(self._batteries > 0, (base.max_speed, base.max_turn_rate))
        commands = np.minimum(np.maximum(self._commands, -limits), limits)
        targets, grips = self._motors.targets(commands, self._bodies.speeds, dt), self._sizes
        if slip := self._settings.simulator.wheel_slip:
            grips = grips * (1 - self._random.uniform(0, 2 * slip, grips.shape))
        parts = max(math.ceil(base.max_speed * dt / (LONGEST_MOVE * base.radius)), 1)
        self.time, bodies = round(self.time + dt, 9), self._bodies
        for _ in range(parts):
            if advance(bodies, self._build, targets, grips, self._solid, self._pixel, dt / parts):
                for i in np.flatnonzero(bodies.struck != NOTHING).tolist():
                    other, bodies.struck[i] = int(bodies.struck[i]), NOTHING
                    self._log_contact(i, self._solid_at(i) if other == WALL else other)
        if self._walkers:
            self._walk(dt)
        self._use_batteries(dt)

    def _log_contact(self, robot: int, other: int | str) -> None:
        self.contact_log.append(Contact(self.time, *self.pose(robot)[:2], robot, other))

    def _solid_at(self, robot: int) -> str:
        """What the robot touches that is neither a robot nor a person."""
        near = (self._gaps_to(cell)[robot] < self._settings.base.radius / 4 for cell in self._boxes)
        return "a box" if any(near) else "a wall"

    def _walk(self, dt: float) -> None:
        radius, (x, y, yaw) = self._settings.base.radius, self._bodies.poses.T
        gaps = np.hypot(x - self._legs[:, :1], y - self._legs[:, 1:2]) - self._legs[:, 2:] - radius
        present = [number for number, walker in enumerate(self._walkers) if walker.present]
        trodden = {(present[leg // 2], robot) for leg, robot in np.argwhere(gaps < 0).tolist()}
        for walker_number, robot in sorted(trodden - self._trodden):
            self._log_contact(robot, f"person {walker_number + 1}")
        self._trodden = trodden
        yaw = yaw + math.pi * (self._bodies.speeds[:, 0] < 0)  # One that backs brakes backwards.
        cos, sin, braking = np.cos(yaw), np.sin(yaw), self._braking()

        def room(point: Array) -> float:
            dx, dy = point[0] - x, point[1] - y
            along = (dx * cos + dy * sin).clip(0, braking)
            return np.hypot(dx - along * cos, dy - along * sin).min(initial=math.inf) - radius

        for walker in self._walkers:
            walker.step(dt, room)
        self._legs = np.concatenate([walker.legs() for walker in self._walkers])

    def _braking(self) -> Array:
        """How far each robot would still drive if something stood in its way now."""
        settings, speeds = self._settings, np.abs(self._bodies.speeds[:, 0])
        reaction = 2 * settings.safety.reaction_time
        return speeds * (reaction + speeds / settings.base.max_acceleration / 2)

    def _use_batteries(self, dt: float) -> None:
        battery, speeds = self._settings.simulator, np.abs(self._bodies.speeds[:, 0])
        offsets = self._bodies.poses[:, None, :2] - self._chargers
        docked = (offsets**2).sum(axis=2) < (self._site.floor.cell_size / 3) ** 2
        self._charging = (docked & self._live).any(axis=1) & (speeds < _STANDING)
        drain = 1 / battery.battery_life + speeds / battery.battery_range
        change = dt * np.where(self._charging, 1 / battery.charge_time, -drain)
        most = np.maximum(self._batteries, battery.battery_ceiling)
        self._batteries = np.minimum(np.maximum(self._batteries + change, 0), most)

    def pose(self, i: int) -> Pose:
        """The true pose in the `map` frame."""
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

    def odometry(self, i: int) -> tuple[Pose, float, float]:
        """The pose since the start, v and w, all as the wheels tell them."""
        x, y, yaw = self._bodies.odometry[i].tolist()
        v, w = self._bodies.speeds[i].tolist()
        return (x, y, yaw), v, w

    def fix(self, i: int) -> Fix | None:
        """What the robot's localiser reports now, if it does. Ask once after each step."""
        return self._localisers[i].observe(self.pose(i), self.time)

    def scans(self) -> list[Scan | None]:
        """The scan that reaches each robot now, if one does. Ask once after each step."""
        return self._lidars.scans(self.time, len(self._discs), self._cast)

    def _cast(self, lidar: Lidar) -> Array:
        poses, speeds = self._bodies.poses, self._bodies.speeds
        self._discs[:, :2] = poses[:, :2]
        discs = np.concatenate([self._discs, self._legs])
        return cast(poses, speeds, lidar, discs, self._solid, self._pixel)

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
        needed = self._braking() + self._settings.base.clearance / 2
        return bool((self._gaps_to(cell) > needed).all())

    def _gaps_to(self, cell: Cell) -> Array:
        """From each robot's hull to a box in this cell."""
        base, floor = self._settings.base, self._site.floor
        places = np.array(floor.to_local(*self.snapshot().T[:2])).T
        offsets = np.abs(places - floor.to_local(*floor.centre(cell)))
        return np.hypot(*np.maximum(offsets - floor.cell_size / 2, 0).T) - base.radius

    def set_box(self, cell: Cell, present: bool) -> None:
        """Fill a cell with a box that is not on the map, or take it away."""
        if present == (cell in self._boxes) or not self._site.floor.contains(cell):
            return
        self._boxes ^= {cell}
        floor, walls = self._site.floor, self._site.walls
        right, down = floor.to_local(*floor.centre(cell))
        half = floor.cell_size / 2
        corners = (floor.from_local(right + i * half, down + j * half) for i, j in _SQUARE)
        window, covered = Area(tuple(corners)).pixels(walls)
        pixels = self._solid[::-1][window]
        pixels[covered] = pixels[covered] + 1 if present else pixels[covered] - 1

    def _local(self, x: float, y: float) -> tuple[float, float]:
        col, row = self._site.walls.to_grid(x, y)
        return col * self._pixel, (self._site.walls.height - row) * self._pixel
