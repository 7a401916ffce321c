"""What driving and standing cost each robot's battery."""

import math
from typing import NamedTuple

from warehouse.protocol import UNDER_WAY, ActivityKind, RobotStatus
from warehouse.scheduler.dispatch.fleet_types import FleetTypes
from warehouse.settings.scheduler import SchedulerSettings
from warehouse.settings.tree import Settings
from warehouse.site.grid.distances import UNREACHABLE
from warehouse.site.site import Site

_EVIDENCE = 0.05
"""The share of a battery to see used before the measured use replaces the configured range."""
_MEMORY = 0.5
"""Beyond this share, earlier measurements fade."""
_UNSTATED = SchedulerSettings()


class BatteryRange(NamedTuple):
    """Tells how far a robot can drive, and how long stand, before it reaches its reserve."""

    cells: float = math.inf
    standing: float = 0.0
    """The cells of that which each second of standing uses up."""


class EnergyModel:
    """Learns how much of its battery each robot uses for a cell and for a second."""

    def __init__(self, site: Site, settings: Settings, types: FleetTypes) -> None:
        floor = self._floor = site.floor
        self.chargers = [floor.index(cell) for cell in site.chargers]
        self._types, self._settings = types, settings.scheduler
        self._driving: dict[str, tuple[float, float]] = {}
        self._standing: dict[str, tuple[float, float]] = {}
        """For each robot, the charge that it used, and the cells or seconds that it got for it."""

    def applies(self, status: RobotStatus | None) -> bool:
        """The robot reports a battery, and has a way to a charger."""
        if status is None or not status.battery >= 0 or not 0 <= status.cell < self._floor.size:
            return False
        return bool(self._types.of(status).to_charger[status.cell] < UNREACHABLE)

    def observe(self, before: RobotStatus, after: RobotStatus, seconds: float) -> None:
        """Measure use under way, with the turning and short waits of this site, and standing."""
        used = before.battery - after.battery
        if not (self.applies(before) and self.applies(after)):
            return
        if before.cell in self.chargers or after.cell in self.chargers or used < -_EVIDENCE:
            return
        if before.level != after.level or ActivityKind.RIDING in (before.doing, after.doing):
            _add(self._standing, after.robot, used, seconds)
        elif before.doing in UNDER_WAY or before.cell != after.cell:
            _add(self._driving, after.robot, used, self._floor.apart(before.cell, after.cell))
        else:
            _add(self._standing, after.robot, used, seconds)

    def _stated(self, status: RobotStatus) -> SchedulerSettings:
        """A robot that states no range of its own has the server's."""
        own = self._types.of(status).type.battery
        return self._settings if own == _UNSTATED else own

    def per_cell(self, status: RobotStatus) -> float:
        """The share of its battery that a robot uses for each cell."""
        used, cells = self._driving.get(status.robot, (0.0, 0))
        guess = self._floor.cell_size / self._stated(status).battery_range
        return used / cells if used >= _EVIDENCE and cells >= 50 else guess

    def per_second(self, status: RobotStatus) -> float:
        """The same for each second that it stands."""
        used, seconds = self._standing.get(status.robot, (0.0, 0))
        guess = 1 / self._stated(status).battery_life
        return used / seconds if used >= _EVIDENCE and seconds >= 50 else guess

    def range(self, status: RobotStatus, battery: float) -> BatteryRange:
        per_cell, usable = self.per_cell(status), battery - self._settings.battery_reserve
        return BatteryRange(usable / per_cell, self.per_second(status) / per_cell)


def _add(totals: dict[str, tuple[float, float]], robot: str, used: float, gained: float) -> None:
    before = totals.get(robot, (0.0, 0.0))
    used, gained = used + before[0], gained + before[1]
    totals[robot] = (used / 2, gained / 2) if used > _MEMORY else (used, gained)
