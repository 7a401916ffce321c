"""Turns the moves that a vehicle on a lattice holds into the nodes of its order."""

from collections.abc import Set

import numpy as np

from warehouse.adapters.vda5050.messages import VehiclePosition, VehicleState
from warehouse.adapters.vda5050.orders.active_order import ActiveOrder
from warehouse.adapters.vda5050.outbox import OrderNode, Outbox
from warehouse.robot.control.driver import DriveGoal
from warehouse.robot.control.waypoints import Waypoint, Waypoints
from warehouse.robot.navigation.route import Route
from warehouse.settings.tree import Settings
from warehouse.site.berths import Berth
from warehouse.site.grid.floor import Pose
from warehouse.site.roadmap.lattice_roadmap import LatticeRoadmap
from warehouse.site.roadmap.manoeuvres import is_backwards
from warehouse.site.room import along


class LatticeOrderBuilder:
    """Gives a vehicle that takes several cells a node for each waypoint, with its heading.

    It is the vehicle's `Driver`. A turn is a node at the place of the one before, and no edge
    allows a rotation, so the vehicle turns only where the roadmap has room for that.
    """

    in_berth = False

    def __init__(self, roadmap: LatticeRoadmap, settings: Settings, route: Route) -> None:
        self._roadmap, self._route = roadmap, route
        self._settings, self._base = settings, settings.base
        self._waypoints = Waypoints(route)
        self.trip: ActiveOrder | None = None
        self._passed = 0
        """The index among the trip's nodes of the first waypoint."""
        self._ordered = 1
        """How many of the waypoints are nodes of the trip, or need not be."""
        self._pose: Pose = 0.0, 0.0, 0.0
        self.driven = 0.0

    @property
    def laid(self) -> int:
        return self._waypoints.laid

    @property
    def resting(self) -> bool:
        return len(self._waypoints.points) == 1 and not self._waypoints.berth

    @property
    def docked(self) -> Berth | None:
        return self._waypoints.berth if len(self._waypoints.points) == 1 else None

    def restart(self, pose: Pose, avoid: Set[int], cabin: Berth | None = None) -> bool:
        """Begin a lease under a vehicle that has no order. False if no way leads from there."""
        if not (start := self._roadmap.start(pose, avoid, cabin)):
            return False
        state, way, cells = start
        self._route.restart(cells, state, state & 3)
        self._waypoints.restart(way)
        self._pose, self._ordered = pose, 1
        self._add_nodes(self._begin_trip())
        return True

    def _begin_trip(self) -> ActiveOrder:
        self.trip = ActiveOrder(self._pose, self._settings)
        self._passed = 0
        return self.trip

    def follow(self, state: VehicleState, position: VehiclePosition) -> None:
        """The last node counts as passed only when the vehicle stands on it."""
        trip, self._pose = self.trip, position.pose
        if trip:
            trip.follow(state)
            passed = trip.passed if trip.arrived else min(trip.passed, len(trip.nodes) - 2)
            for _ in range(passed - self._passed):
                self._waypoints.pass_next()
                self._passed, self._ordered = self._passed + 1, self._ordered - 1
        self.driven += self._waypoints.note_progress()

    def extend(self, aim: DriveGoal) -> None:
        """Add a node for each move that is held, or up to the destination."""
        if (berth := self.docked) and not aim.stays(berth, self._route):
            self._waypoints.leave()
        self._waypoints.extend(aim)
        if self._ordered < len(self._waypoints.points):
            self._add_nodes(
                self.trip if self.trip and not self.trip.complete else self._begin_trip()
            )

    def _add_nodes(self, trip: ActiveOrder) -> None:
        points = self._waypoints.points
        for before, point in zip(points[self._ordered - 1 :], points[self._ordered :]):
            trip.add(self._node(before, point))
        self._ordered = len(points)

    def _node(self, before: Waypoint, point: Waypoint) -> OrderNode:
        limit = np.min(self._roadmap.site.zones.speed_at(*along((before[:2], point[:2]))))
        return OrderNode(
            *point.pose,
            speed=min(self._base.max_speed, float(limit)),
            backwards=is_backwards(before.pose, point.pose),
            rigid=before[:2] != point[:2],
        )

    def drop_trip(self) -> None:
        """Forget the completed order, since the vehicle is about to get one for an action."""
        self.trip = None

    def push(self, outbox: Outbox, aim: DriveGoal, now: float) -> None:
        if self.trip and not self.trip.complete:
            self.trip.push(outbox, (), now)

    def lead(self, pose: Pose) -> float:
        """Less two cells: it may be nearly at its next node, and an update takes time."""
        return self._waypoints.lead(pose) - 2 * self._base.cell_size

    def bend(self, lane: list[int]) -> int:
        return 0
