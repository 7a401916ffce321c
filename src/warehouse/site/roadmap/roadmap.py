"""What every roadmap answers: where a type of robot can be, and which cells it takes there."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np

from warehouse.compiled import Array
from warehouse.settings.robot_type import RobotType
from warehouse.site.berths import Berth, with_dock
from warehouse.site.grid.floor import Pose
from warehouse.site.roadmap.doorways import Doorways
from warehouse.site.roadmap.lattice import Aim, Gait, Lattice, box, search
from warehouse.site.roadmap.rides import Ride, RideKey, find_rides, joined
from warehouse.site.site import Exact, Site

PLACES_KEPT = 4096
"""For so many places, a roadmap remembers the ways that it has found."""
_NO_STATES, _NO_COSTS, _NO_CELLS = np.empty(0, np.int64), np.empty(0), np.empty(0, bool)


def reaching(states: Sequence[int], costs: Sequence[float] = (), longest: float = math.inf) -> Aim:
    """The aim of a search that ends on one of these states, each followed by so many seconds."""
    onward = np.array(costs, float) if len(costs) else np.zeros(len(states))
    return Aim(np.array(states, np.int64), onward, _NO_CELLS, -1, float(longest))


def leaving(cells: Array, towards: int, longest: float) -> Aim:
    """The aim of a search that ends where the robot overlaps none of the marked cells."""
    return Aim(_NO_STATES, _NO_COSTS, cells, int(towards), float(longest))


class Roadmap(ABC):
    """Tells where one type of robot can stand and move, and which cells of the grid that takes.

    Robots plan on it, traffic reserves its cells, and the scheduler asks it what a robot reaches.
    A node is where a route may end. A state is a node of `lattice`, which also has a heading.
    """

    on_cells: bool
    """The robot fits into one cell whichever way it faces, so its nodes are the free cells."""
    size: int
    """Nodes are numbered from 0 to below this."""

    def __init__(self, site: Site, robot_type: RobotType) -> None:
        """`site` is as this type sees it, with its own free cells and speed limits."""
        self.site, self.type, self.base = site, robot_type, robot_type.base

    @property
    @abstractmethod
    def lattice(self) -> Lattice: ...

    @property
    @abstractmethod
    def gait(self) -> Gait: ...

    @abstractmethod
    def state(self, node: int, heading: int) -> int: ...

    @abstractmethod
    def node(self, state: int) -> int: ...

    @abstractmethod
    def is_usable(self, node: int) -> bool:
        """A robot can stand on it."""

    @abstractmethod
    def cell(self, node: int) -> int:
        """The free cell that stands for a node where only cells count, as in a status."""

    @abstractmethod
    def node_near(self, cell: int) -> int:
        """The node that stands for a free cell."""

    def berths(self, place: Exact, cell: int) -> tuple[Berth, ...]:
        """The ways from the roadmap to a place, which is on that cell or at its centre.

        There are none if the robot does not fit there, or cannot get there.
        """
        site, shape, found = self.site, self.base.shape, self._ways_off(place, cell)
        if not site.docks:
            return found
        return tuple(with_dock(site, shape, each, place, self.stand(each.node)) for each in found)

    @abstractmethod
    def _ways_off(self, place: Exact, cell: int) -> tuple[Berth, ...]:
        """The same, without a dock."""

    @abstractmethod
    def _cabin_berth(self, place: Exact) -> Berth | None:
        """The quickest way from the roadmap to a pose in a lift's cabin, if there is one."""

    @cached_property
    def rides(self) -> dict[RideKey, Ride]:
        """Those that it can take in the site's lifts."""
        return find_rides(self.site.building, self.base.shape, self._cabin_berth, self.stand)

    @cached_property
    def doorways(self) -> Doorways:
        return Doorways(self.site, self.base.shape, self.pose, self.sweep)

    def berth_poses(self, berth: Berth) -> tuple[Pose, ...]:
        """The whole way to a place, from the berth's node."""
        start = self.pose(self.state(berth.node, 0))
        return berth.poses(start) if berth.yaws else (start, *((*p, start[2]) for p in berth.way))

    @abstractmethod
    def regions(self, blocked: Collection[int]) -> Array:
        """[node]: a number from 1 that nodes share if a robot can drive to and fro between them.

        A node that overlaps a blocked cell has 0. No region goes beyond one level.
        """

    @abstractmethod
    def reached(self, node: int, blocked: Collection[int]) -> Array:
        """[node]: a way leads there from this one that enters no blocked cell."""

    def entries(self, place: Exact, cell: int) -> tuple[int, ...]:
        """The nodes from which a place is approached."""
        return tuple(berth.node for berth in self.berths(place, cell))

    def stand(self, node: int) -> list[int]:
        """The cells that a robot on this node overlaps."""
        state = self.state(node, 0)
        return self.sweep(state, state)

    def sweep(self, state: int, then: int) -> list[int]:
        """The cells that a robot overlaps at any moment of a move."""
        lattice = self.lattice
        left, right, top, bottom = box(lattice, state, then)
        firsts = range(top * lattice.width, bottom * lattice.width + 1, lattice.width)
        return [first + column for first in firsts for column in range(left, right + 1)]

    def pose(self, state: int) -> Pose:
        lattice, floor = self.lattice, self.site.floor
        row, column = divmod(state >> 2, len(lattice.rights))
        x, y = floor.from_local(float(lattice.rights[column]), float(lattice.downs[row]))
        return x, y, floor.yaw(state & 3)

    def way(self, start: int, tolls: Array, aim: Aim) -> list[int]:
        """The states of the quickest way from one state, which is the first; empty if none leads.

        `tolls` has for each cell the seconds that entering it counts, or inf.
        """
        return search(self.lattice, self.gait, start, tolls, aim)[1].tolist()

    def seconds_from(self, start: int, tolls: Array, longest: float = math.inf) -> Array:
        """[state]: of the quickest way there from one state, or inf."""
        return search(self.lattice, self.gait, start, tolls, reaching((), longest=longest))[0]

    def tolls(self, blocked: Collection[int] = ()) -> Array:
        """For a search that keeps off these cells."""
        tolls = np.zeros(self.site.floor.size, np.float32)
        tolls[list(blocked)] = np.inf
        return tolls

    @cached_property
    def whole(self) -> Array:
        """The `regions` while no cell is blocked."""
        return self.regions(())

    @cached_property
    def main_nodes(self) -> Array:
        """[node]: it is in the largest region, or in one to which lifts lead from there."""
        regions = joined(self.whole, self.rides.values())
        return (regions == np.bincount(regions, regions > 0).argmax()) & (regions > 0)

    @cached_property
    def main_crossings(self) -> Array:
        """[row, column] of the lattice's lines: one of the `main_nodes` is there."""
        lattice = self.lattice
        nodes = self.main_nodes.reshape(len(lattice.downs), len(lattice.rights), -1)
        return np.asarray(nodes.any(axis=2))

    @property
    def centres_reached(self) -> Array:
        """[cell]: one of the `main_nodes` is on its centre."""
        lattice, (across, down) = self.lattice, self.site.floor.axes
        rows = np.searchsorted(lattice.downs, down.centres)
        return self.main_crossings[rows][:, np.searchsorted(lattice.rights, across.centres)].ravel()
