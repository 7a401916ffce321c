"""Gives the robots their goals and tolls, as far as a step has time to find the routes."""

import numpy as np

from warehouse.compiled import Array
from warehouse.deadline import Deadline
from warehouse.floor.grid import NOWHERE
from warehouse.planning.planner import Planner
from warehouse.planning.ways import Ways
from warehouse.settings.tree import Settings
from warehouse.simulation.lockstep.jobs import Dispatcher
from warehouse.simulation.lockstep.planner import RoutePlanner
from warehouse.traffic.tolls import Lanes

_NEW_GOALS, _NEW_TOLLS = 0.4, 0.3
"""The shares of a step after which no more routes are found, for each of these reasons."""
_REROUTED_CELLS = 2**21
"""Robots that take new tolls on their way, in one step: this many floors' worth, at most."""
_SELDOM = 500
"""With no deadline, the least steps between two revisions of the lanes. Each voids all route
costs, and robots take the new tolls only at their next goals."""


class Routing:
    """In an endless stream, the tolls follow the flow that is observed."""

    def __init__(
        self, planner: Planner, dispatcher: Dispatcher, settings: Settings, deadline: Deadline
    ) -> None:
        self._planner, self._dispatcher, self._deadline = planner, dispatcher, deadline
        floor, turns = planner.floor, planner.catalogue.turns
        tolled = isinstance(planner, RoutePlanner) and settings.planner.prior_map
        strength = settings.traffic.tolls if tolled else 0.0
        self._lanes = Lanes(floor, dispatcher.workers, turns, strength, dispatcher.endless)
        self.ways = Ways(floor, turns)
        self.unrouted: dict[int, None] = {}
        """Robots that have a new goal, and stand aside until there is time to find their routes."""
        self._announce_tolls()

    def aim(self, robot: int) -> None:
        """The robot has another stop to go to, or none."""
        self._planner.set_goal(robot, NOWHERE)  # Even for the same cell, a new explored set.
        if self._deadline and self._dispatcher.current[robot]:
            self.unrouted[robot] = None
        else:
            self._set_goal(robot)

    def abandon(self) -> None:
        """Find no more routes, since the run is over."""
        self.unrouted = {}

    def observe(self, cells: Array, moves: Array) -> None:
        if self._dispatcher.endless:
            under_way = self._planner.goals != NOWHERE
            self._lanes.observe(cells[under_way], moves[under_way])

    def find_routes(self, cells: Array) -> None:
        """Before a step."""
        while self.unrouted:
            robot = next(iter(self.unrouted))
            self._set_goal(robot)
            self._planner.first_potential(robot, int(cells[robot]))  # It finds the route.
            if self._deadline.used > _NEW_GOALS:
                return
        if isinstance(self._planner, RoutePlanner) and self._dispatcher.endless:
            self._follow_flow(self._planner, cells)

    def _follow_flow(self, planner: RoutePlanner, cells: Array) -> None:
        if not planner.behind.any():
            revised = self._lanes.revise() if self._deadline else self._lanes.revise(_SELDOM)
            if revised:
                self._announce_tolls()
        most = max(_REROUTED_CELLS // planner.floor.size, 1) if self._deadline else 0
        for robot in np.flatnonzero(planner.behind)[:most].tolist():
            if self._deadline.used > _NEW_TOLLS:
                return
            planner.revise(robot)
            planner.first_potential(robot, int(cells[robot]))
        self.ways.renew()

    def _announce_tolls(self) -> None:
        self.ways.set_tolls(self._lanes.tolls)
        if isinstance(self._planner, RoutePlanner):
            self._planner.set_tolls(self._lanes.tolls)

    def _set_goal(self, robot: int) -> None:
        self.unrouted.pop(robot, None)
        if job := self._dispatcher.current[robot]:
            self._planner.set_goal(robot, *job.stops[len(job.reached) :][:2])
