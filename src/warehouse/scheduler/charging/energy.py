"""What driving costs a battery, and how far the chargers are."""

import math
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array
from warehouse.protocol import UNDER_WAY, RobotStatus
from warehouse.settings.tree import Settings
from warehouse.site.grid.distances import UNREACHABLE, distances_from
from warehouse.site.site import Site

_EVIDENCE = 0.05
"""The share of a battery to see used before the measured use replaces the configured range."""
_MEMORY = 0.5
"""Beyond this share, earlier measurements fade."""


class BatteryRange(NamedTuple):
    """Tells how far a robot can drive, and how long stand, before it reaches its reserve."""

    cells: float = math.inf
    standing: float = 0.0
    """The cells of that which each second of standing uses up."""


class EnergyModel:
    """Learns how much of its battery each robot uses for a cell and for a second."""

    def __init__(self, site: Site, settings: Settings) -> None:
        floor = self._floor = site.floor
        self.chargers = [floor.index(cell) for cell in site.chargers]
        self.to_charger: Array = np.full(floor.size, UNREACHABLE, np.int32)
        for charger in self.chargers:
            found = distances_from(floor.neighbours, floor.passable, charger)
            np.minimum(self.to_charger, found, out=self.to_charger)
        self._guess = floor.cell_size / settings.scheduler.battery_range
        self._reserve = settings.scheduler.battery_reserve
        self._standing_guess = 1 / settings.scheduler.battery_life
        self._driving: dict[str, tuple[float, float]] = {}
        self._standing: dict[str, tuple[float, float]] = {}
        """For each robot, the charge that it used, and the cells or seconds that it got for it."""

    def applies(self, status: RobotStatus | None) -> bool:
        """The robot reports a battery, and has a way to a charger."""
        if status is None or not status.battery >= 0 or not 0 <= status.cell < self._floor.size:
            return False
        return bool(self.to_charger[status.cell] < UNREACHABLE)

    def observe(self, before: RobotStatus, after: RobotStatus, seconds: float) -> None:
        """Measure use under way, with the turning and short waits of this site, and standing."""
        used = before.battery - after.battery
        if not (self.applies(before) and self.applies(after)):
            return
        if before.cell in self.chargers or after.cell in self.chargers or used < -_EVIDENCE:
            return
        if before.doing in UNDER_WAY or before.cell != after.cell:
            _add(self._driving, after.robot, used, self._floor.apart(before.cell, after.cell))
        else:
            _add(self._standing, after.robot, used, seconds)

    def per_cell(self, robot: str) -> float:
        """The share of its battery that a robot uses for each cell."""
        used, cells = self._driving.get(robot, (0.0, 0))
        return used / cells if used >= _EVIDENCE and cells >= 50 else self._guess

    def per_second(self, robot: str) -> float:
        """The same for each second that it stands."""
        used, seconds = self._standing.get(robot, (0.0, 0))
        return used / seconds if used >= _EVIDENCE and seconds >= 50 else self._standing_guess

    def range(self, robot: str, battery: float) -> BatteryRange:
        per_cell = self.per_cell(robot)
        return BatteryRange((battery - self._reserve) / per_cell, self.per_second(robot) / per_cell)


def _add(totals: dict[str, tuple[float, float]], robot: str, used: float, gained: float) -> None:
    before = totals.get(robot, (0.0, 0.0))
    used, gained = used + before[0], gained + before[1]
    totals[robot] = (used / 2, gained / 2) if used > _MEMORY else (used, gained)
