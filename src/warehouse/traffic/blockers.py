"""Finds what cuts a robot off from its goal: a closed area, or another robot that stands."""

from collections.abc import Mapping, Set

import numpy as np

from warehouse.compiled import Array
from warehouse.site.grid.distances import UNREACHABLE, distances_from
from warehouse.site.roadmap.roadmap import Roadmap
from warehouse.site.site import Site

CLOSED, OBSTACLE = "closed cells to open", "an obstacle to be cleared"
_ANSWERS_KEPT = 10_000


class Blockers:
    """Finds what cuts a robot off from its goal: a closed area, or another robot that stands.

    It keeps its answers for as long as the same cells are closed and stood on.
    """

    def __init__(self, site: Site) -> None:
        self._site = site
        self._standing: Mapping[int, str] = {}
        self._closed: Set[int] = set()
        self._answers: dict[tuple[int, int, str], str] = {}

    def update(self, standing: Mapping[int, str], closed: Set[int]) -> None:
        """`standing` has, for each cell of a robot that will not move for long, its name."""
        changed = (standing, closed) != (self._standing, self._closed)
        if changed or len(self._answers) > _ANSWERS_KEPT:
            self._standing, self._closed, self._answers = standing, closed, {}

    def is_on(self, cell: int) -> bool:
        """A robot that will not move for long holds this cell."""
        return cell in self._standing

    def between(self, robot: str, origin: int, goal: int) -> str:
        """`CLOSED`, another robot's name, or nothing if neither cuts this robot off."""
        if (key := (origin, goal, robot)) not in self._answers:
            self._answers[key] = self._find(robot, origin, goal)
        return self._answers[key]

    def barrier(self, roadmap: Roadmap, origin: int, goal: int) -> str:
        """`CLOSED` or `OBSTACLE`, for a robot that knows no way between two nodes of a roadmap."""
        if (key := (origin, goal, roadmap.type.text)) not in self._answers:
            is_open = roadmap.reached(origin, self._closed)[goal]
            self._answers[key] = OBSTACLE if is_open else CLOSED
        return self._answers[key]

    def _find(self, robot: str, origin: int, goal: int) -> str:
        onward, passable = self._site.onward, self._site.floor.passable.copy()
        if origin not in self._closed or goal in self._closed:  # A robot may leave a closed area.
            passable[list(self._closed)] = False
        past_robots = distances_from(onward, passable, origin)
        if past_robots[goal] == UNREACHABLE:
            return CLOSED if self._closed else ""
        others = {cell: name for cell, name in self._standing.items() if name != robot}
        passable[list(others)] = False
        if distances_from(onward, passable, origin)[goal] < UNREACHABLE:
            return ""
        way = self._way_back(past_robots, goal)
        return next((others[cell] for cell in way if cell in others), "")

    def _way_back(self, distances: Array, goal: int) -> list[int]:
        """The cells of a shortest way, from its end."""
        way, site = [goal], self._site
        while left := distances[cell := way[-1]]:
            near = site.floor.neighbours[cell]
            leads_here = (site.onward[near] == cell).any(axis=1)
            way.append(int(near[np.argmax((near >= 0) & leads_here & (distances[near] < left))]))
        return way
