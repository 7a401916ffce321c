"""When a fleet of physical robots gets new weights."""

from warehouse.compiled import Array
from warehouse.protocol import EdgeWeights
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Floor
from warehouse.traffic.guidance.guidance_graph import GuidanceGraph

_OBSERVED = 60.0
"""Seconds. New weights are a large message, and make every robot plan again."""
_GROWTH = 1.5
"""A fleet that has grown or shrunk by this factor gets its lanes from the map again."""


class GuidanceUpdates:
    """Decides when a fleet of physical robots is sent new edge weights."""

    def __init__(self, floor: Floor, settings: Settings, expected: int) -> None:
        self._floor, self._settings, self._expected = floor, settings, expected
        self._step = floor.cell_size / settings.base.max_speed
        """Seconds."""
        self._guidance_graph: GuidanceGraph | None = None
        self._robots = 0

    def observe(self, cells: Array, moves: Array) -> None:
        """One round's grants."""
        if self._guidance_graph and len(cells):
            self._guidance_graph.observe(cells, moves, self._settings.traffic.period / self._step)

    def news(self, robots: int) -> list[EdgeWeights]:
        robots, planner = max(robots, self._expected), self._settings.planner
        if planner.kind == "paper" or not planner.prior_map or robots < 2:
            return []
        if not (
            self._guidance_graph and self._robots / _GROWTH <= robots <= self._robots * _GROWTH
        ):
            self._robots = robots
            self._guidance_graph = GuidanceGraph(
                self._floor, robots, True, self._settings.traffic.tolls
            )
        elif not self._guidance_graph.revise(_OBSERVED / self._step):
            return []
        return [EdgeWeights(tuple(self._guidance_graph.weights.ravel().tolist()))]
