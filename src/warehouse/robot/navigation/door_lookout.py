"""Finds the doors that a robot is in or is coming to, so that they are open in time."""

import math
from itertools import pairwise

from warehouse.robot.navigation.lattice_navigator import LatticeNavigator
from warehouse.robot.navigation.navigator import Navigator
from warehouse.robot.navigation.route import Route
from warehouse.site.berths import Berth
from warehouse.site.grid.floor import Pose

_EARLY = 1.5
"""Seconds for the request and the answer, and to spare."""
_STATES = 80
"""Of its way that a robot looks along."""


class DoorLookout:
    """Looks along one robot's way for the doors that should begin to open now."""

    def __init__(self, route: Route, navigator: Navigator | LatticeNavigator) -> None:
        self._route, self._roadmap, self._navigator = route, route.roadmap, navigator
        self._building, self._base = route.roadmap.site.building, route.roadmap.base
        self._longest = max((door.seconds for door in self._building.doors), default=0.0) + _EARLY
        self._ahead: tuple[object, set[int]] = None, set()
        self._on_berth: tuple[Berth | None, tuple[int, ...]] = None, ()

    def doors(self, pose: Pose, berth: Berth | None, ranked: object) -> tuple[int, ...]:
        """`berth` is the one to which it is bound. `ranked` is None unless it wants to move."""
        key = self._route.end, berth, ranked
        if key != self._ahead[0]:
            self._ahead = key, self._look(berth, ranked is not None)
        touched = self._building.doors_touched(self._base.shape, (pose,))
        return tuple(sorted(self._ahead[1].union(touched)))

    def _look(self, berth: Berth | None, moving: bool) -> set[int]:
        roadmap, route, found, spent = self._roadmap, self._route, set(), 0.0
        way = [roadmap.state(route.end, route.heading)]
        way += self._navigator.states_ahead(_STATES) if moving else []
        for state, then in pairwise(way):
            found.update(self._due(roadmap.doorways.passed(state, then), spent))
            if (spent := spent + self._seconds(state, then)) > self._longest:
                return found
        if berth and berth.node == roadmap.node(way[-1]):
            found.update(self._due(self._doors_of(berth), spent))
        return found

    def _due(self, doors: tuple[int, ...], spent: float) -> list[int]:
        return [door for door in doors if spent <= self._building.doors[door].seconds + _EARLY]

    def _seconds(self, state: int, then: int) -> float:
        roadmap = self._roadmap
        if state >> 2 == then >> 2:
            return roadmap.gait.turn
        return math.dist(roadmap.pose(state)[:2], roadmap.pose(then)[:2]) / roadmap.gait.speed

    def _doors_of(self, berth: Berth) -> tuple[int, ...]:
        if berth != self._on_berth[0]:
            way = self._roadmap.berth_poses(berth)
            self._on_berth = berth, self._building.doors_touched(self._base.shape, way)
        return self._on_berth[1]
