"""The true state of a simulated fleet, and what its sensors make of it."""

import math
from collections.abc import Sequence

import numpy as np

from warehouse.compiled import Array
from warehouse.errors import InputError
from warehouse.floor.grid import Cell, Pose
from warehouse.floor.site import Site
from warehouse.robot.scan import Scan
from warehouse.settings.tree import Settings
from warehouse.simulation.physical.lidars import Lidars
from warehouse.simulation.physical.motion import LONGEST_MOVE, NOTHING, Bodies, Build, advance

_STANDING = 0.02
"""A robot charges only below this speed, in m/s."""


class World:
    """Robots are numbered as in `starts`. A base keeps its last command, however old."""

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
        )
        self._commands = np.zeros((count, 2))
        self._grips = np.ones((count, 2))
        self._batteries = np.full(count, settings.simulator.battery_start)
        self._charging = np.zeros(count, bool)
        chargers = [self._local(*site.floor.centre(cell)) for cell in site.chargers]
        self._chargers = np.array(chargers).reshape(-1, 2)
        self._live = np.ones(len(chargers), bool)
        self.time = 0.0
        self.contacts = 0
        """How often a robot has come to touch a wall, a box or another robot."""

    def command(self, i: int, v: float, w: float) -> None:
        self._commands[i] = (v, w) if math.isfinite(v + w) else (0.0, 0.0)

    def step(self, dt: float) -> None:
        base = self._settings.base
        limits = np.outer(self._batteries > 0, (base.max_speed, base.max_turn_rate))
        targets = np.minimum(np.maximum(self._commands, -limits), limits)
        if dead_band := self._settings.simulator.dead_band:
            targets[np.abs(targets) @ (1, base.wheel_separation / 2) < dead_band] = 0
        if slip := self._settings.simulator.wheel_slip:
            self._grips[:] = 1 - self._random.uniform(0, 2 * slip, self._grips.shape)
        parts = max(math.ceil(base.max_speed * dt / (LONGEST_MOVE * base.radius)), 1)
        for _ in range(parts):
            self.contacts += advance(
                self._bodies,
                self._build,
                targets,
                self._grips,
                self._solid,
                self._pixel,
                dt / parts,
            )
        self._use_batteries(dt)
        self.time = round(self.time + dt, 9)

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

    def observed_pose(self, i: int) -> Pose:
        """The pose that an external observer reports."""
        (x, y, yaw), faults = self.pose(i), self._settings.simulator
        dx, dy, turn = self._random.standard_normal(3).tolist()
        spread = faults.position_noise
        return x + spread * dx, y + spread * dy, yaw + faults.yaw_noise * turn

    def scans(self) -> list[Scan | None]:
        """The scan that reaches each robot now, if one does. Ask once after each step."""
        return self._lidars.scans(self.time, self._bodies.poses, self._solid, self._pixel)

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
        base, floor, speeds = (
            self._settings.base,
            self._site.floor,
            np.abs(self._bodies.speeds[:, 0]),
        )
        offsets = np.abs(self._bodies.poses[:, :2] - self._local(*floor.centre(cell)))
        gaps = np.hypot(*np.maximum(offsets - floor.cell_size / 2, 0).T) - base.radius
        braking = speeds * (
            2 * self._settings.safety.reaction_time + speeds / base.max_acceleration / 2
        )
        return bool((gaps > braking + base.clearance / 2).all())

    def set_box(self, cell: Cell, present: bool) -> None:
        """Fill a cell with a box that is not on the map, or take it away."""
        if present == (cell in self._boxes) or not self._site.floor.contains(cell):
            return
        self._boxes ^= {cell}
        half = max(self._site.floor.cell_size / self._pixel, 1) / 2
        cols, rows = (
            slice(max(math.floor(at - half + 0.5), 0), max(math.floor(at + half + 0.5), 0))
            for at in np.divide(self._local(*self._site.floor.centre(cell)), self._pixel)
        )
        pixels = self._solid[rows, cols]
        pixels[:] = pixels + 1 if present else pixels - 1

    def _local(self, x: float, y: float) -> tuple[float, float]:
        col, row = self._site.walls.to_grid(x, y)
        return col * self._pixel, (self._site.walls.height - row) * self._pixel
