"""Keeps one robot's planner up to date with what the robot knows, and ranks its next moves."""

import math
from collections.abc import Iterable, Set

import numpy as np

from warehouse.floor.distances import UNREACHABLE, distances_from
from warehouse.floor.grid import NOWHERE, Floor
from warehouse.planning.choice import make_planner
from warehouse.planning.excitation import factor
from warehouse.planning.planner import Wishes
from warehouse.planning.route_planner import RoutePlanner
from warehouse.protocol import Closures, PotentialField, Tolls
from warehouse.settings.tree import Settings

_HASTE = 6.0
"""Cells of detour that are worth it, to clear a wanted cell without turning on it."""
_SHOWN = 7
"""Cells to each side in a potential field for viewers."""


class Navigator:
    """One robot's planner, with the cells that it believes blocked."""

    def __init__(self, floor: Floor, settings: Settings) -> None:
        self._floor, self._prior_map = floor, settings.planner.prior_map
        self._planner = make_planner(floor, 1, settings, "turns")
        self.known = self._planner.known[0]
        self._believed = self.known.copy()
        self._blocked: frozenset[int] = frozenset()
        self._sources: object = None
        self._vacate = NOWHERE
        self._step = 2 * floor.cell_size / settings.base.max_speed
        """Seconds of waiting that count as a step of RERAPF."""
        self._stepped = -math.inf
        self._ranked: tuple[int, int] | None = None
        self._origin = NOWHERE
        self._wishes: Wishes | None = None
        self.goal = NOWHERE

    def set_goal(self, goal: int) -> None:
        self._planner.set_goal(0, NOWHERE)
        self._planner.set_goal(0, goal)
        self.goal, self._ranked = goal, None

    def on_tolls(self, tolls: Tolls) -> None:
        if isinstance(self._planner, RoutePlanner) and len(tolls.costs) == 4 * self._floor.size:
            self._planner.set_tolls(np.array(tolls.costs, np.uint8).reshape(-1, 4))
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
            self._blocked, self._ranked = cells, None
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

    def rank(
        self, origin: int, heading: int, robots: list[int], waiting: bool, now: float
    ) -> Wishes:
        """The ranking from the end of the route; the same object while nothing has changed."""
        steps = origin != self._origin or (waiting and abs(now - self._stepped) >= self._step)
        steps &= self.goal != NOWHERE
        if self._wishes is None or steps or self._ranked != (origin, heading):
            occupied = np.zeros(self._floor.size, bool)
            occupied[robots] = True
            cells, headings = np.array([origin], np.int32), np.array([heading], np.int8)
            self._wishes = self._planner.rank(cells, headings, occupied, steps)
            self._hurry(self._wishes, origin, heading)
            self._ranked, self._origin = (origin, heading), origin
            if steps:
                self._stepped = now
                self._heed_refusals(origin, int(self._wishes.stalled[0]))
        return self._wishes

    def _hurry(self, wishes: Wishes, origin: int, heading: int) -> None:
        """Leave a wanted cell straight ahead for two cells, since turning would take longer."""
        catalogue = self._planner.catalogue
        if self._vacate == NOWHERE or not catalogue.turns:
            return
        if self._vacate in (origin, self._floor.neighbours[origin, (heading + 2) % 4]):
            wishes.potentials[0, catalogue.moves[heading, :, 0] != heading] += _HASTE

    def _heed_refusals(self, origin: int, stalled: int) -> None:
        """With no prior map, a cell that looks free and is never granted is off limits."""
        near = self._floor.neighbours[origin]
        refused = [c for c in near if c >= 0 and self._believed[c] and not self._floor.passable[c]]
        if stalled >= 5 and refused:
            self._believed[refused] = self.known[refused] = False
            self._planner.replan(0)

    def reaches(self, origin: int, target: int, obstacles: Iterable[int]) -> bool:
        """Whether a route would lead there if no cell were closed."""
        passable = self._floor.passable.copy()
        passable[list(obstacles)] = False
        return distances_from(self._floor.neighbours, passable, origin)[target] < UNREACHABLE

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
