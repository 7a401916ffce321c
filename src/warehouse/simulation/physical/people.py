"""People who walk among the robots. Places are in the frame of `motion`."""

import math
from collections.abc import Callable

import numpy as np

from warehouse.compiled import Array
from warehouse.settings.tree import Settings
from warehouse.site.grid.areas import largest_area
from warehouse.site.grid.distances import distances_from
from warehouse.site.grid.floor import Floor

_LEG, _ROUTE_END = 0.05, 0.09
"""Metres: a leg's radius, and how far each leg is from the middle."""
_BODY = _LEG + _ROUTE_END
_ELBOW_ROOM = 0.15
_PATIENCE = 2.0
"""Seconds for which a person waits for a robot, before squeezing past it."""
_PACES = 10
"""Points of a walk in each cell."""


def random_walk(floor: Floor, random: np.random.Generator) -> list[int]:
    """The cells of a shortest way between two places that lie far apart."""
    reached = np.flatnonzero(largest_area(floor.free))
    start = random.choice(reached)
    distances = distances_from(floor.neighbours, floor.passable, start)
    way = [int(random.choice(reached[distances[reached] >= np.median(distances[reached])]))]
    while way[-1] != start:
        near = [cell for cell in floor.neighbours[way[-1]].tolist() if cell >= 0]
        way.append(min(near, key=distances.__getitem__))
    return way


class Walker:
    """Simulates a person who walks to and fro, but never where a robot could not brake in time.

    Squeezing past a robot takes no time: the person is at once beyond it.
    """

    def __init__(self, centres: Array, settings: Settings) -> None:
        """`centres` has the x and y of each cell of the way there."""
        there_and_back = np.concatenate([centres, centres[-2::-1]])
        corners = np.arange(len(there_and_back))
        marks = np.arange(max(_PACES * corners[-1], 1)) / _PACES
        self._points = np.array([np.interp(marks, corners, axis) for axis in there_and_back.T]).T
        self._pace = math.dist(self._points[0], self._points[1 % len(marks)]) or math.inf
        self._speed = settings.simulator.walker_speed
        self._at, self._waited = 0.0, 0.0
        self.present = False
        """False until there is room to begin."""

    @property
    def place(self) -> Array:
        return self._point(self._at)

    def _point(self, at: float) -> Array:
        return self._points[int(at) % len(self._points)]

    def legs(self) -> Array:
        """[leg]: x, y and radius."""
        if not self.present:
            return np.empty((0, 3))
        (x, y), ahead = self.place, self._point(self._at + 1) - self.place
        across = math.atan2(ahead[1], ahead[0]) + math.pi / 2
        dx, dy = _ROUTE_END * math.cos(across), _ROUTE_END * math.sin(across)
        return np.array([(x + dx, y + dy, _LEG), (x - dx, y - dy, _LEG)])

    def step(self, dt: float, room: Callable[[Array], float]) -> None:
        """`room` gives the metres from a point to where any robot may come."""
        onward = self._at + self._speed * dt / self._pace
        squeezing = self._waited >= _PATIENCE or not self.present
        for at in onward + np.arange(len(self._points) if squeezing else 1):
            if room(self._point(at)) > _BODY + _ELBOW_ROOM:
                self._at, self._waited, self.present = at, 0.0, True
                return
        self._waited += dt
