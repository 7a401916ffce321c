"""What driving costs a battery, and how far the chargers are."""

import numpy as np

from warehouse.compiled import Array
from warehouse.floor.distances import UNREACHABLE, distances_from
from warehouse.floor.site import Site
from warehouse.protocol import RobotStatus
from warehouse.settings.tree import Settings

_EVIDENCE = 0.05
"""The share of a battery to see used before the measured use replaces the configured range."""
_MEMORY = 0.5
"""Beyond this share, earlier measurements fade."""


class Energy:
    """Measures each robot's use of its battery."""

    def __init__(self, site: Site, settings: Settings) -> None:
        floor = self._floor = site.floor
        self.chargers = [floor.index(cell) for cell in site.chargers]
        self.to_charger: Array = np.full(floor.size, UNREACHABLE, np.int32)
        for charger in self.chargers:
            found = distances_from(floor.neighbours, floor.passable, charger)
            np.minimum(self.to_charger, found, out=self.to_charger)
        self._guess = floor.cell_size / settings.scheduler.battery_range
        self._measured: dict[str, tuple[float, int]] = {}

    def applies(self, status: RobotStatus | None) -> bool:
        """The robot reports a battery, and has a way to a charger."""
        if status is None or not status.battery >= 0 or not 0 <= status.cell < self._floor.size:
            return False
        return bool(self.to_charger[status.cell] < UNREACHABLE)

    def observe(self, before: RobotStatus, after: RobotStatus) -> None:
        """Measure use at work, so that it includes the turning and waiting of this site."""
        if not (before.task_id and self.applies(before) and self.applies(after)):
            return
        if before.cell in self.chargers or before.battery - after.battery < -_EVIDENCE:
            return
        (col, row), (to_col, to_row) = self._floor.cell(before.cell), self._floor.cell(after.cell)
        used, cells = self._measured.get(after.robot, (0.0, 0))
        used += before.battery - after.battery
        cells += abs(to_col - col) + abs(to_row - row)
        self._measured[after.robot] = (used / 2, cells // 2) if used > _MEMORY else (used, cells)

    def per_cell(self, robot: str) -> float:
        """The share of its battery that a robot uses for each cell."""
        used, cells = self._measured.get(robot, (0.0, 0))
        return used / cells if used >= _EVIDENCE and cells >= 50 else self._guess
