"""Plans the way of a robot that takes several cells, on its lattice."""

import math
from collections.abc import Set

from warehouse.protocol import Closures, EdgeWeights, PotentialField
from warehouse.robot.navigation.preferences import Preferences, RouteEnd
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.roadmap.roadmap import Roadmap, reaching

_STANDING = 15.0
"""Seconds that each move into an immobile robot counts. With no way round, it waits there."""
_CLOSED = 100.0
"""Likewise for each move within a closed area, of a robot that must leave it."""
_TOLD = 80
"""States of its way that traffic is told."""


class LatticeNavigator:
    """Finds one robot's quickest way to its goal, round all that it believes blocked."""

    next_cell = NOWHERE

    def __init__(self, roadmap: Roadmap) -> None:
        self._roadmap = roadmap
        self.known = roadmap.site.floor.passable
        self.goal = NOWHERE
        self._sources: object = None
        self._tolls = roadmap.tolls()
        self._way: list[int] = []
        self._preferences = Preferences()

    def set_goal(self, goal: int) -> None:
        self.goal, self._way = goal, []

    def on_weights(self, weights: EdgeWeights) -> None:
        """They form the lanes of robots that drive from cell to cell."""

    def set_blocked(
        self, origin: int, closures: Closures, obstacles: Set[int], vacate: int
    ) -> None:
        """These cells, and no others, are blocked beyond the map."""
        inside = bool(closures.areas) and not set(closures.areas).isdisjoint(
            self._roadmap.stand(origin)
        )
        sources = closures.cells, closures.areas, inside, frozenset(obstacles)
        if sources != self._sources:
            self._sources, self._way, self._tolls = sources, [], self._roadmap.tolls()
            self._tolls[list(closures.cells)] = _STANDING
            self._tolls[list(closures.areas)] = _CLOSED if inside else math.inf
            self._tolls[list(obstacles)] = math.inf

    def rank(self, route_end: RouteEnd, robots: list[int], now: float) -> Preferences:
        """Its way from the end of the route; the same object while that has not changed."""
        origin = route_end.node
        if origin in self._way:
            del self._way[: self._way.index(origin)]
        else:
            aim = reaching([self.goal])
            found = self._roadmap.way(origin, self._tolls, aim) if self.goal != NOWHERE else []
            self._way = found or [origin]
        if (way := tuple(self._way[:_TOLD])) != self._preferences.way:
            self._preferences = Preferences(remaining=float(len(self._way) - 1), way=way)
        return self._preferences

    def states_ahead(self, most: int) -> list[int]:
        """The next states of its way, from where it has last ranked."""
        return self._way[1 : most + 1]

    def field(self, robot: str) -> PotentialField:
        """It follows no potential."""
        return PotentialField(robot, (), (), ())
