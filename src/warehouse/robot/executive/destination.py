"""Where a robot is to go next, in the terms of its roadmap: the node, and the way off it."""

from dataclasses import dataclass
from functools import cached_property

from warehouse.robot.control.driver import Driver
from warehouse.robot.navigation.route import Route
from warehouse.site.berths import Berth
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.roadmap.hops import Hop, find_hop
from warehouse.site.roadmap.manoeuvres import way_seconds
from warehouse.site.roadmap.roadmap import Roadmap, reaching
from warehouse.site.site import Exact


@dataclass(frozen=True)
class Destination:
    """Holds a stop or a place to rest, and how the robot gets there from its roadmap."""

    task_id: str = ""
    stop: int = 0
    cell: int = NOWHERE
    """By which the scheduler knows the place."""
    approach: Berth | None = None
    """None if the robot cannot get there."""

    @cached_property
    def key(self) -> tuple[str, int, int]:
        return self.task_id, self.stop, self.cell

    @cached_property
    def node(self) -> int:
        return self.approach.node if self.approach else NOWHERE


def approach_to(roadmap: Roadmap, route: Route, place: Exact, cell: int) -> Berth | None:
    """Of the ways to a place, the one by which the robot is there soonest from its route's end."""
    berths = roadmap.berths(place, cell) if cell != NOWHERE else ()
    if len(berths) < 2:
        return berths[0] if berths else None
    nodes = [berth.node for berth in berths]
    ways = (berth.poses(roadmap.pose(berth.node)) for berth in berths)
    there_and_back = [2 * way_seconds(roadmap.base, way) for way in ways]
    way = roadmap.way(route.end, roadmap.tolls(), reaching(nodes, there_and_back))
    return berths[nodes.index(way[-1])] if way else berths[0]


def hop_to(roadmap: Roadmap, route: Route, follower: Driver, berth: Berth | None) -> Hop | None:
    """The direct way of a robot that stands at one place with no move left, to another."""
    if not (berth and roadmap.on_cells and route.is_done and route.confirmed):
        return None
    first = follower.docked or (Berth(route.node) if follower.resting else None)
    if not first or not (first.way or berth.way) or (not first.way and first.node == berth.node):
        return None
    hop = find_hop(roadmap.site, roadmap.base, first, berth)
    return hop if hop and hop.cells else None
