"""The poses through which a robot on a lattice drives, as far as it holds their cells."""

import math
from typing import NamedTuple

from warehouse.robot.control.driver import Advance, DriveGoal, walk_reserved
from warehouse.robot.navigation.route import Route
from warehouse.site.berths import Berth
from warehouse.site.grid.floor import Pose
from warehouse.site.roadmap.manoeuvres import Way, way_out


class Waypoint(NamedTuple):
    """Holds a pose that follows from the one before by a straight drive, or a turn on the spot."""

    x: float
    y: float
    yaw: float
    """It has no jump from one waypoint to the next, so it tells the direction of a turn."""
    number: int
    """The route's cells up to this one belong to moves that the robot has made once it is here."""

    @property
    def pose(self) -> Pose:
        return self.x, self.y, self.yaw


class Waypoints:
    """Turns the moves that a robot holds into poses. Our own driver and a vehicle's follow them."""

    def __init__(self, route: Route) -> None:
        self._route = route
        self.points: list[Waypoint] = []
        """The first is the one that the robot has passed last."""
        self.laid = 0
        """The number of the route's cell up to which they lead."""
        self.berth: Berth | None = None
        """At which they end."""

    def restart(self, way: Way) -> None:
        """Begin with the way from where the robot stands to the node of a new lease."""
        route = self._route
        self.points, self.berth = [Waypoint(*way[0], route.left - 1)], None
        self.laid = route.left + route.at
        self._add(way, self.laid)

    def _add(self, way: Way, number: int) -> None:
        """The way begins at the last waypoint, and only its end has the number."""
        last = self.points[-1]
        shift = math.tau * round((last.yaw - way[0][2]) / math.tau)
        self.points += [Waypoint(x, y, yaw + shift, last.number) for x, y, yaw in way[1:]]
        self.points[-1] = self.points[-1]._replace(number=number)

    def _way_to(self, berth: Berth) -> Way:
        return berth.poses(self._route.roadmap.pose(berth.node))

    def leave(self) -> None:
        """Lay the way back from the berth to its node."""
        if self.berth:
            self._add(way_out(self._way_to(self.berth), self._route.roadmap.type.backs), self.laid)
        self.berth = None

    def extend(self, aim: DriveGoal) -> None:
        """Add the moves that are held, up to the destination."""
        route = self._route
        for advance, number in () if self.berth else walk_reserved(route, self.laid, aim):
            last, self.laid = self.points[-1], number
            if advance is Advance.DRIVE:
                x, y, yaw = route.roadmap.pose(route.node_at(number))
                turn = math.remainder(yaw - last.yaw, math.tau)
                turned = abs(turn) > math.pi / 4
                after = (last.x, last.y, last.yaw + turn) if turned else (x, y, last.yaw)
                self._add((last.pose, after), number)
            elif advance is Advance.SKIP:
                self._add((last.pose,), number)
            elif aim.berth:
                self._add(self._way_to(aim.berth), last.number)
                self.berth = aim.berth

    def pass_next(self) -> None:
        del self.points[0]

    def note_progress(self) -> float:
        """Let go of the cells behind the robot, and return how many cells it has driven since."""
        route, number = self._route, self.points[0].number
        docked = self.berth and len(self.points) == 1
        driven = route.come_to(self.laid if docked else number)
        if number >= route.left + route.at:
            route.release_behind()
        return driven

    def lead(self, pose: Pose) -> float:
        """Metres to the end of the route."""
        route, roadmap = self._route, self._route.roadmap
        planned = (roadmap.pose(move.node)[:2] for move in route.moves_after(self.laid))
        points = [pose[:2], *(point[:2] for point in self.points[1:]), *planned]
        return sum(map(math.dist, points, points[1:]))
