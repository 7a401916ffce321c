"""Turns a vehicle's held cells into the nodes of its order, and its position into free cells."""

import math
from collections.abc import Set
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from warehouse.adapters.vda5050.messages import VehiclePosition, VehicleState
from warehouse.adapters.vda5050.orders.active_order import ActiveOrder
from warehouse.adapters.vda5050.outbox import OrderNode, Outbox
from warehouse.robot.control.driver import Advance, DriveGoal, walk_reserved
from warehouse.robot.control.start_cells import start_cells
from warehouse.robot.navigation.route import Route
from warehouse.settings.tree import Settings
from warehouse.site.berths import Berth, snug
from warehouse.site.grid.floor import Point, Pose
from warehouse.site.roadmap.hops import Hop
from warehouse.site.room import along
from warehouse.site.site import Site


class _Mark(NamedTuple):
    """What it means that the vehicle has passed a node."""

    number: int
    """It has come to this cell of the route."""
    kept: int
    """It has no more use for those before this one."""


class OrderBuilder:
    """Turns the cells that a vehicle holds into the nodes of its VDA 5050 order.

    It is the vehicle's `Driver`. Nodes lie on the centres of cells, and on the ways to berths.
    """

    in_berth = False

    def __init__(self, site: Site, settings: Settings, route: Route) -> None:
        self._site, self._floor, self._route = site, site.floor, route
        self._settings, self._base = settings, settings.base
        self.trip: ActiveOrder | None = None
        self._marks: list[_Mark] = []
        """For each of the trip's nodes."""
        self._end = _Mark(0, 0)
        self._berth: Berth | None = None
        """At which the nodes end."""
        self._pose: Pose = 0.0, 0.0, 0.0
        self.resting = False
        self.docked: Berth | None = None
        self.driven = 0.0

    @property
    def laid(self) -> int:
        return self._end.number

    def restart(self, pose: Pose, avoid: Set[int], cabin: Berth | None = None) -> bool:
        """Begin a lease under a vehicle that has no order. False if that is not on the floor."""
        if not (berth := start_cells(self._site, self._base, pose, avoid, cabin)):
            return False
        route = self._route
        route.restart(berth.cells, berth.node, self._floor.heading(pose[2]))
        self._pose, self._end = pose, _Mark(route.left + route.at, route.left)
        self._begin_trip()
        self._leave(berth)
        return True

    def _begin_trip(self) -> ActiveOrder:
        self.trip, self._marks = ActiveOrder(self._pose, self._settings), [self._end]
        return self.trip

    def follow(self, state: VehicleState, position: VehiclePosition) -> None:
        """A cell is let go of only when the position shows that the whole vehicle has left it."""
        route, trip, self._pose = self._route, self.trip, position.pose
        if trip:
            trip.follow(state)
        arrived = trip.arrived if trip else True
        mark = self._marks[max(trip.passed, 0)] if trip and not arrived else self._end
        self.driven += route.come_to(mark.number)
        room = (self._base.radius if arrived else snug(self._base)) + position.uncertainty
        room = min(room, self._base.cell_size / 2 - self._base.clearance / 4)
        while route.at and route.left < mark.kept:
            comes_back = route.cells[0] in route.cells[1 : route.held]
            if not comes_back and route.gap_behind(self._floor, position.pose) < room:
                break
            route.release()
        self.resting, self.docked = arrived and not self._berth, self._berth if arrived else None

    def extend(self, aim: DriveGoal) -> None:
        """Add a node for each held cell, or up to the destination."""
        route = self._route
        if aim.hop and aim.berth and (number := aim.granted_hop(route)) is not None:
            self._hop(aim.hop, aim.berth, number)
        elif self.docked and not aim.stays(self.docked, route):
            self._leave(self.docked)
        for advance, number in () if self._berth else walk_reserved(route, self._end.number, aim):
            if advance is Advance.DRIVE:
                self._add(self._centre(route.cell(number)), _Mark(number, number))
            elif advance is Advance.SKIP:
                self._end = _Mark(number, number)
            elif aim.berth:
                self._enter(aim.berth, _Mark(number, self._end.number))

    def drop_trip(self) -> None:
        """Forget the completed order, since the vehicle is about to get one for an action."""
        self.trip = None

    def _enter(self, berth: Berth, mark: _Mark) -> None:
        for place, point in enumerate(berth.way, 1):
            self._add(point, mark, berth.yaw if place == len(berth.way) else None)
        self._berth, self._end, self.resting = berth, mark, False

    def _hop(self, hop: Hop, berth: Berth, number: int) -> None:
        """It keeps all its cells until it is there, and then those of the berth."""
        for place, point in enumerate(hop.way[:-1]):
            self._add(point, self._end, backwards=hop.backs_out and not place)
        arrived = _Mark(number, number - len(berth.cells))
        self._add(hop.way[-1], arrived, berth.yaw)
        self._berth, self.docked = berth, None

    def _leave(self, berth: Berth) -> None:
        """Back to its cell's centre; from a place with a yaw, backwards at first."""
        backwards, number = berth.yaw is not None and len(berth.way) > 1, self._end.number
        self._berth = self.docked = None
        for point in reversed(berth.way[:-1]):
            self._add(point, self._end, backwards=backwards)
            backwards = False
        centre = self._centre(berth.node)
        if len(berth.way) > 1 or math.dist(centre, self._pose[:2]) > self._base.clearance / 2:
            self._add(centre, _Mark(number, number))
        self._end, self.resting = _Mark(number, number), False

    def _centre(self, cell: int) -> Point:
        return self._floor.centre(self._floor.cell(cell))

    def _node(self, start: OrderNode, point: Point) -> OrderNode:
        limit = np.min(self._site.zones.speed_at(*along((start[:2], point))))
        heading = math.atan2(point[1] - start.y, point[0] - start.x)
        return OrderNode(*point, speed=min(self._base.max_speed, float(limit)), heading=heading)

    def _add(
        self, point: Point, mark: _Mark, yaw: float | None = None, backwards: bool = False
    ) -> None:
        trip = self.trip if self.trip and not self.trip.complete else self._begin_trip()
        node = self._node(trip.nodes[-1], point)
        heading = node.heading + math.pi * backwards
        trip.add(node._replace(yaw=yaw, backwards=backwards, heading=heading))
        self._marks.append(mark)
        self._end, self.resting = mark, False

    def push(self, outbox: Outbox, aim: DriveGoal, now: float) -> None:
        """The horizon is what traffic has planned, as far as the next stop."""
        route, trip, number = self._route, self.trip, self._end.number
        steps = takewhile(lambda move: not move.sweep, route.moves_after(number))
        waits = not (self._berth or route.holds(number + 1))
        planned = [route.cell(number), *(move.node for move in steps)] if waits else []
        if aim.halt in planned:
            del planned[planned.index(aim.halt) + 1 :]
        if trip and not trip.complete:
            horizon = [trip.nodes[-1]]
            for cell in planned[1:]:
                horizon.append(self._node(horizon[-1], self._centre(cell)))
            trip.push(outbox, tuple(horizon[1:]), now)

    def lead(self, pose: Pose) -> float:
        """Less two cells: it may be nearly at its next node, and an update takes time."""
        return (len(self._route.lane()) - 3) * self._floor.cell_size

    def bend(self, lane: list[int]) -> int:
        return 0
