"""The robots' lidars, with their rate, noise, dust, and lost and late scans."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from warehouse.compiled import Array
from warehouse.robot.perception.scan import Scan, directions
from warehouse.settings.hardware import LidarSettings
from warehouse.settings.simulator import SimulatorSettings
from warehouse.simulation.physical.rays import Lidar

_NO_RETURN = {"inf": np.inf, "zero": 0.0, "nan": np.nan}
_EDGE = 0.2
"""Metres between neighbouring ranges that make an edge."""
_SEAM = 1e-6
"""Radians within which a beam lies on the seam between two faces of a cube map."""


def _on_cube_map(angles: Array, pixels: int) -> Array:
    """Return the angles at which beams look if they are read from four images, as in gz-sim.

    Each looks through the middle of its pixel, which puts edges up to half a pixel off. One on a
    seam wraps round to the far side of the next image, and so looks a quarter turn to its left.
    """
    quarter = math.pi / 2
    middles = np.floor((angles + _SEAM) / quarter + 0.5) * quarter
    across = (np.tan(angles - middles) + 1) / 2
    columns = np.where(across < _SEAM, pixels - 1, np.floor(across * pixels))
    return middles + np.arctan((2 * columns + 1) / pixels - 1)


class Lidars:
    """Simulates one lidar on each robot of a type: its rate, noise, dust, and lost scans."""

    def __init__(
        self, lidar: LidarSettings, faults: SimulatorSettings, random: np.random.Generator
    ) -> None:
        self._lidar, self._faults, self._random = lidar, faults, random
        self._due = self._asked = 0.0
        self._late: dict[int, Scan] = {}

    def scans(self, now: float, robots: int, cast: Callable[[Lidar], Array]) -> list[Scan | None]:
        """What each robot receives now. A late scan takes the place of the next.

        `cast` gives the true ranges.
        """
        faults = self._faults
        scans: list[Scan | None] = [None] * robots
        arriving, self._late = self._late, {}
        if now >= self._due - 1e-6:
            self._due = max(self._due + 1 / self._lidar.rate, now)
            luck = self._random.random(robots).tolist()
            for i, scan in enumerate(self._sweep(cast)):
                if luck[i] >= faults.dropped_scans + faults.late_scans:
                    scans[i] = scan
                elif luck[i] >= faults.dropped_scans:
                    self._late[i] = scan
        for i, scan in arriving.items():
            scans[i] = replace(scan, age=now - self._asked)
        self._asked = now
        return scans

    def _sweep(self, cast: Callable[[Lidar], Array]) -> list[Scan]:
        lidar, faults = self._lidar, self._faults
        count = lidar.beams + int(self._random.integers(faults.beam_jitter + 1))
        view = math.radians(lidar.field_of_view)
        step = view / (count if lidar.field_of_view == 360 else count - 1)
        rays = directions(-view / 2, step, count, lidar.yaw, lidar.upside_down)
        if faults.cube_map_pixels:
            angles = _on_cube_map(step * np.arange(count) - view / 2, faults.cube_map_pixels)
            angles = lidar.yaw + (-angles if lidar.upside_down else angles)
            rays = np.cos(angles), np.sin(angles)
        sweep = faults.swept_scans / lidar.rate
        ranges = cast(Lidar(lidar.x, lidar.y, *rays, farthest=lidar.range_max, sweep=sweep))
        self._disturb(ranges)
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

    def _disturb(self, ranges: Array) -> None:
        lidar, faults, random = self._lidar, self._faults, self._random
        if faults.blurred_edges:
            capped = np.minimum(ranges, lidar.range_max)
            step = np.roll(capped, 1, axis=1) - capped
            blurred = (step < -_EDGE) & (random.random(ranges.shape) < faults.blurred_edges)
            ranges[blurred] = capped[blurred] + step[blurred] * random.random(blurred.sum())
        if faults.stray_beams:
            stray = random.random(ranges.shape) < faults.stray_beams
            ranges[stray] = np.minimum(ranges[stray], lidar.range_max) * random.random(stray.sum())
        if faults.range_noise:
            ranges += faults.range_noise * random.standard_normal(ranges.shape, np.float32)
