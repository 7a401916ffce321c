"""Gives the robots their goals and edge weights, as far as a step has time to find the routes."""

import numpy as np

from warehouse.compiled import Array
from warehouse.mapf.deadline import Deadline
from warehouse.mapf.jobs import JobSource
from warehouse.mapf.league.way_costs import WayCosts
from warehouse.mapf.planner import RoutePlanner
from warehouse.planning.planner import Planner
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import NOWHERE
from warehouse.traffic.guidance.guidance_graph import GuidanceGraph

_NEW_GOALS, _NEW_WEIGHTS = 0.4, 0.3
"""The shares of a step after which no more routes are found, for each of these reasons."""
_REROUTED_CELLS = 2**21
"""Robots that take new weights on their way, in one step: this many floors' worth, at most."""
_SELDOM = 500
"""With no deadline, the least steps between two revisions of the lanes. Each voids all route
costs, and robots take the new weights only at their next goals."""


class Routing:
    """Gives the planner the robots' goals and edge weights, as far as a step has time for them.

    In an endless stream, the weights follow the flow that is observed.
    """

    def __init__(
        self, planner: Planner, dispatcher: JobSource, settings: Settings, deadline: Deadline
    ) -> None:
        self._planner, self._dispatcher, self._deadline = planner, dispatcher, deadline
        floor, turns = planner.floor, planner.primitives.turns
        guided = isinstance(planner, RoutePlanner) and settings.planner.prior_map
        strength = settings.traffic.tolls if guided else 0.0
        self._guidance_graph = GuidanceGraph(
            floor, dispatcher.workers, turns, strength, dispatcher.endless
        )
        self.ways = WayCosts(floor, turns)
        self.unrouted: dict[int, None] = {}
        """Robots that have a new goal, and stand aside until there is time to find their routes."""
        self._announce_weights()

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
            self._guidance_graph.observe(cells[under_way], moves[under_way])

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
            revised = (
                self._guidance_graph.revise()
                if self._deadline
                else self._guidance_graph.revise(_SELDOM)
            )
            if revised:
                self._announce_weights()
        most = max(_REROUTED_CELLS // planner.floor.size, 1) if self._deadline else 0
        for robot in np.flatnonzero(planner.behind)[:most].tolist():
            if self._deadline.used > _NEW_WEIGHTS:
                return
            planner.revise(robot)
            planner.first_potential(robot, int(cells[robot]))
        self.ways.renew()

    def _announce_weights(self) -> None:
        self.ways.set_weights(self._guidance_graph.weights)
        if isinstance(self._planner, RoutePlanner):
            self._planner.set_weights(self._guidance_graph.weights)

    def _set_goal(self, robot: int) -> None:
        self.unrouted.pop(robot, None)
        if job := self._dispatcher.current[robot]:
            self._planner.set_goal(robot, *job.stops[len(job.reached) :][:2])
