"""When a fleet of physical robots gets new tolls."""

from warehouse.compiled import Array
from warehouse.floor.grid import Floor
from warehouse.protocol import Tolls
from warehouse.settings.tree import Settings
from warehouse.traffic.tolls import Lanes

_OBSERVED = 60.0
"""Seconds. New tolls are a large message, and make every robot plan again."""
_GROWTH = 1.5
"""A fleet that has grown or shrunk by this factor gets its lanes from the map again."""


class Pricing:
    def __init__(self, floor: Floor, settings: Settings, expected: int) -> None:
        self._floor, self._settings, self._expected = floor, settings, expected
        self._step = floor.cell_size / settings.base.max_speed
        """Seconds."""
        self._lanes: Lanes | None = None
        self._robots = 0

    def observe(self, cells: Array, moves: Array) -> None:
        """One round's grants."""
        if self._lanes and len(cells):
            self._lanes.observe(cells, moves, self._settings.traffic.period / self._step)

    def news(self, robots: int) -> list[Tolls]:
        robots, planner = max(robots, self._expected), self._settings.planner
        if planner.kind == "paper" or not planner.prior_map or robots < 2:
            return []
        if not (self._lanes and self._robots / _GROWTH <= robots <= self._robots * _GROWTH):
            self._robots = robots
            self._lanes = Lanes(self._floor, robots, True, self._settings.traffic.tolls)
        elif not self._lanes.revise(_OBSERVED / self._step):
            return []
        return [Tolls(tuple(self._lanes.tolls.ravel().tolist()))]
