"""The robots' lidars, with their rate, noise and lost and late scans."""

import math
from dataclasses import replace

import numpy as np

from warehouse.compiled import Array
from warehouse.robot.scan import Scan, directions
from warehouse.settings.tree import Settings
from warehouse.simulation.physical.rays import cast

_NO_RETURN = {"inf": np.inf, "zero": 0.0, "nan": np.nan}


class Lidars:
    def __init__(self, settings: Settings, random: np.random.Generator) -> None:
        self._settings, self._random = settings, random
        self._due = self._asked = 0.0
        self._late: dict[int, Scan] = {}

    def scans(self, now: float, poses: Array, solid: Array, pixel: float) -> list[Scan | None]:
        """What each robot receives now. A late scan takes the place of the next."""
        faults = self._settings.simulator
        scans: list[Scan | None] = [None] * len(poses)
        arriving, self._late = self._late, {}
        if now >= self._due - 1e-6:
            self._due = max(self._due + 1 / self._settings.lidar.rate, now)
            luck = self._random.random(len(poses)).tolist()
            for i, scan in enumerate(self._sweep(poses, solid, pixel)):
                if luck[i] >= faults.dropped_scans + faults.late_scans:
                    scans[i] = scan
                elif luck[i] >= faults.dropped_scans:
                    self._late[i] = scan
        for i, scan in arriving.items():
            scans[i] = replace(scan, age=now - self._asked)
        self._asked = now
        return scans

    def _sweep(self, poses: Array, solid: Array, pixel: float) -> list[Scan]:
        lidar, faults = self._settings.lidar, self._settings.simulator
        count = lidar.beams + int(self._random.integers(faults.beam_jitter + 1))
        view = math.radians(lidar.field_of_view)
        step = view / (count if lidar.field_of_view == 360 else count - 1)
        rays = directions(-view / 2, step, count, lidar.yaw, lidar.upside_down)
        radius = self._settings.base.radius
        ranges = cast(poses, radius, (lidar.x, lidar.y), rays, lidar.range_max, solid, pixel)
        if faults.range_noise:
            ranges += faults.range_noise * self._random.standard_normal(ranges.shape, np.float32)
        unseen = (ranges < lidar.range_min) | (ranges >= lidar.range_max)
        ranges[unseen] = _NO_RETURN[faults.no_return]
        return [
            Scan(
                angle_min=-view / 2,
                angle_increment=step,
                range_min=lidar.range_min,
                range_max=lidar.range_max,
                ranges=row,
            )
            for row in ranges
        ]
