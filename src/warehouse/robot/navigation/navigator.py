"""Keeps one robot's planner up to date with what the robot knows, and ranks its next moves."""

import math
from collections.abc import Set

import numpy as np

from warehouse.planning.choice import planner_for_driving
from warehouse.planning.drive_planner import DrivePlanner
from warehouse.planning.excitation import factor
from warehouse.planning.motion_primitives import STILL
from warehouse.planning.planner import Rankings
from warehouse.protocol import Closures, EdgeWeights, PotentialField
from warehouse.robot.navigation.preferences import Preferences, RouteEnd
from warehouse.settings.tree import Settings
from warehouse.site.grid.distances import UNREACHABLE, distances_from
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.site import Site

_HASTE = 6.0
"""Cells of detour that are worth it, to clear a wanted cell without turning on it."""
_SHOWN = 7
"""Cells to each side in a potential field for viewers."""


class Navigator:
    """Ranks one robot's next moves, with its own planner and the cells that it believes blocked."""

    def __init__(self, site: Site, settings: Settings) -> None:
        floor = site.floor
        self._floor, self._barred = floor, site.barred
        self._planner = planner_for_driving(site, settings)
        self.known = self._planner.known[0]
        self._believed = self.known.copy()
        self._blocked: frozenset[int] = frozenset()
        self._sources: object = None
        self._vacate = NOWHERE
        self._step = 2 * floor.cell_size / settings.base.max_speed
        """Seconds of waiting that count as a step of RERAPF."""
        self._stepped = -math.inf
        self._ranked: RouteEnd | None = None
        self._origin = NOWHERE
        self._rankings: Rankings | None = None
        self._preferences = Preferences()
        self.goal = NOWHERE
        self.revision = 0
        """Rises whenever the cells that it believes blocked change."""

    def set_goal(self, goal: int) -> None:
        self._planner.set_goal(0, NOWHERE)
        self._planner.set_goal(0, goal)
        self.goal, self._ranked = goal, None

    def on_weights(self, weights: EdgeWeights) -> None:
        if isinstance(self._planner, DrivePlanner) and len(weights.costs) == 4 * self._floor.size:
            self._planner.set_weights(np.array(weights.costs, np.uint8).reshape(-1, 4))
            self._planner.revise(0)
            self._ranked = None

    def set_blocked(
        self, origin: int, closures: Closures, obstacles: Set[int], vacate: int
    ) -> None:
        """Correct the robot's first belief: these cells, and no others, are blocked as well."""
        sources = origin, closures, vacate, self.goal, frozenset(obstacles)
        if sources == self._sources:
            return
        self._sources, vacate = sources, NOWHERE if vacate == self.goal else vacate
        self._vacate, self._ranked = vacate, self._ranked if vacate == self._vacate else None
        solid, areas = {*closures.cells, *obstacles, vacate} - {NOWHERE}, set(closures.areas)
        if origin in areas and self.goal != NOWHERE:
            areas -= self._way_out(origin, areas, solid)
        cells = frozenset((solid | areas) - {origin})
        if cells != self._blocked:
            self._blocked, self._ranked, self.revision = cells, None, self.revision + 1
            self.known[:] = self._believed
            self.known[list(cells)] = False
            self._planner.revise(0)

    def _way_out(self, origin: int, areas: set[int], solid: set[int]) -> set[int]:
        """The fewest cells of a closed area that lead to one from which the goal is reached."""
        neighbours, passable = self._floor.neighbours, self._believed.copy()
        passable[list(solid)] = False
        from_here = distances_from(neighbours, passable, origin)
        passable[list(areas)] = False
        exits = passable & (distances_from(neighbours, passable, self.goal) < UNREACHABLE)
        cell = int(np.argmin(np.where(exits, from_here, UNREACHABLE)))
        way: set[int] = set()
        while exits.any() and self.goal not in areas and 0 < from_here[cell] < UNREACHABLE:
            cell = min((c for c in neighbours[cell].tolist() if c >= 0), key=from_here.__getitem__)
            way.add(cell)
        return way

    def rank(self, route_end: RouteEnd, robots: list[int], now: float) -> Preferences:
        """The ranking from the end of the route; the same object while nothing has changed."""
        origin, heading, waiting = route_end.node, route_end.heading, route_end.yaw is not None
        steps = origin != self._origin or (waiting and abs(now - self._stepped) >= self._step)
        steps &= self.goal != NOWHERE
        if self._rankings is None or steps or self._ranked != route_end:
            occupied = np.zeros(self._floor.size, bool)
            occupied[robots] = True
            cells, headings = np.array([origin], np.int32), np.array([heading], np.int8)
            if isinstance(self._planner, DrivePlanner):
                self._planner.set_arrival(route_end.bend, route_end.yaw)
            self._rankings = self._planner.rank(cells, headings, occupied, steps)
            first_moves = self._planner.primitives.moves[heading, :, 0]
            barred = (first_moves != STILL) & self._barred[origin, first_moves]
            self._rankings.potentials[0, barred] = np.inf
            self._hurry(self._rankings, origin, heading)
            self._ranked, self._origin = route_end, origin
            if steps:
                self._stepped = now
                self._heed_refusals(origin, int(self._rankings.stalled[0]))
            self._preferences = Preferences(
                potentials=tuple(self._rankings.potentials[0].tolist()),
                turn=int(self._rankings.turns[0]),
                remaining=float(self._rankings.remaining[0]),
                stalled=int(self._rankings.stalled[0]),
            )
        return self._preferences

    @property
    def next_cell(self) -> int:
        """The first of its best sequence towards a goal, if it has ranked any."""
        if not (self._ranked and self._rankings) or self.goal == NOWHERE:
            return NOWHERE
        best = self._rankings.potentials[0].argmin()
        way = self._planner.primitives.moves[self._ranked.heading, best, 0]
        return NOWHERE if way == STILL else int(self._floor.neighbours[self._ranked.node, way])

    def way_ahead(self, most: int) -> list[int]:
        """The next cells of its quickest way from where it has last ranked, if it knows one."""
        if not (self._ranked and isinstance(self._planner, DrivePlanner)):
            return []
        return self._planner.way(self._ranked.node, self._ranked.heading, most)

    def states_ahead(self, most: int) -> list[int]:
        """The same, as states of its roadmap. Their headings say nothing."""
        return [4 * cell for cell in self.way_ahead(most)]

    def cells_left(self, cell: int) -> float:
        """The cost of its quickest way from a cell to the goal."""
        return self._planner.first_potential(0, cell)

    def _hurry(self, rankings: Rankings, origin: int, heading: int) -> None:
        """Leave a wanted cell straight ahead for two cells, since turning would take longer."""
        primitives = self._planner.primitives
        if self._vacate == NOWHERE or not isinstance(self._planner, DrivePlanner):
            return
        if self._vacate in (origin, self._floor.neighbours[origin, (heading + 2) % 4]):
            rankings.potentials[0, primitives.moves[heading, :, 0] != heading] += _HASTE

    def _heed_refusals(self, origin: int, stalled: int) -> None:
        """With no prior map, a cell that looks free and is never granted is off limits."""
        near = self._floor.neighbours[origin]
        refused = [c for c in near if c >= 0 and self._believed[c] and not self._floor.passable[c]]
        if stalled >= 5 and refused:
            self._believed[refused] = self.known[refused] = False
            self._planner.replan(0)

    def field(self, robot: str) -> PotentialField:
        rows = []
        if self.goal != NOWHERE and self._origin != NOWHERE:
            col, row = self._floor.cell(self._origin)
            span = range(-_SHOWN, _SHOWN + 1)
            around = [(col + i, row + j) for j in span for i in span]
            for cell in (self._floor.index(cell) for cell in around if self._floor.is_free(cell)):
                first = self._planner.first_potential(0, cell)
                if self.known[cell] and first < math.inf:
                    excitation = factor(self._planner.explored, 0, cell)
                    rows.append((cell, first * excitation, excitation))
        return PotentialField(robot, *(zip(*rows) if rows else ((), (), ())))
