"""The roadmap of a robot that takes several cells, or cannot turn wherever it can drive."""

import copy
import math
from collections.abc import Callable, Collection, Iterator, Set
from functools import cached_property, lru_cache
from itertools import groupby, pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from warehouse.compiled import Array
from warehouse.settings.robot_type import RobotType
from warehouse.site.berths import LONGEST, Berth
from warehouse.site.grid.floor import NOWHERE, Point, Pose
from warehouse.site.roadmap.lattice import Gait, Lattice, edges, overlapping
from warehouse.site.roadmap.lines import SAME, lay_lattice
from warehouse.site.roadmap.manoeuvres import (
    BACKING,
    Way,
    direct_ways,
    facing,
    stopping_time,
    turning_time,
    way_out,
    way_seconds,
)
from warehouse.site.roadmap.roadmap import PLACES_KEPT, Roadmap
from warehouse.site.roadmap.sweeps import Sweeps
from warehouse.site.room import along
from warehouse.site.site import Exact, Site
from warehouse.site.zones import centres

_NEAR = 2.5
"""Cells from a place within which a way to it may leave the lattice."""
_RUN_UP = 0.4
"""Metres between the points behind and ahead of a place at which a robot may line up with it."""


class LatticeRoadmap(Roadmap):
    """Lets a robot drive along lines, forwards or backwards, and turn where it has the room.

    Its nodes are the states themselves, since the cells that it takes depend on its heading.
    """

    on_cells = False

    def __init__(self, site: Site, robot_type: RobotType) -> None:
        super().__init__(site, robot_type)
        self.sweeps = Sweeps(site.bounds, site.floor, robot_type.base.shape)
        self._lattice = lay_lattice(site, robot_type, self.sweeps)
        self.size = len(self._lattice.moves)
        self._berths = lru_cache(PLACES_KEPT)(self._find_berths)
        self._cells = lru_cache(PLACES_KEPT)(self._find_cell)
        self._nodes = lru_cache(PLACES_KEPT)(self._find_node)

    @property
    def lattice(self) -> Lattice:
        return self._lattice

    @cached_property
    def gait(self) -> Gait:
        base = self.base
        turn = turning_time(base, math.pi / 2) + stopping_time(base)
        return Gait(speed=base.max_speed, backing=BACKING, turn=turn)

    def state(self, node: int, heading: int) -> int:
        return node

    def node(self, state: int) -> int:
        return state

    def is_usable(self, node: int) -> bool:
        return 0 <= node < self.size and bool(self._lattice.moves[node])

    def regions(self, blocked: Collection[int]) -> Array:
        """A state that cannot be both reached and left has 0, as in a lane with no way out."""
        tolls = self.tolls(blocked)
        firsts, seconds = edges(self._lattice, tolls)
        graph = sparse.csr_matrix((np.ones(len(firsts), bool), (firsts, seconds)), (self.size,) * 2)
        labels = connected_components(graph, connection="strong")[1]
        lone = np.bincount(labels)[labels] == 1
        return np.where(lone | overlapping(self._lattice, tolls > 0), 0, labels + 1)

    def reached(self, node: int, blocked: Collection[int]) -> Array:
        return self.seconds_from(node, self.tolls(blocked)) < np.inf

    @cached_property
    def _region_sizes(self) -> Array:
        return np.bincount(self.whole) * (np.arange(self.whole.max() + 1) > 0)

    @cached_property
    def _largest_on(self) -> Array:
        """[level]: the size of its largest region."""
        building = self.site.building
        sizes = np.zeros(max(len(building.levels), 1), int)
        for region, state in zip(*np.unique(self.whole, return_index=True)):
            level = building.number_at(*self.pose(int(state))[:2])
            sizes[level] = max(sizes[level], self._region_sizes[region])
        return sizes

    def cell(self, node: int) -> int:
        return self._cells(node)

    def _find_cell(self, node: int) -> int:
        floor, (x, y, _) = self.site.floor, self.pose(node)
        if floor.is_free(under := floor.cell_at(x, y)):
            return floor.index(under)
        xs, ys = centres(floor)
        return int(np.where(floor.passable, np.hypot(xs - x, ys - y), np.inf).argmin())

    def node_near(self, cell: int) -> int:
        return self._nodes(cell)

    def _find_node(self, cell: int) -> int:
        floor = self.site.floor
        point = floor.centre(floor.cell(cell))

        def drawbacks(state: int) -> tuple[int, float]:
            return -self._region_sizes[self.whole[state]], math.dist(self.pose(state)[:2], point)

        for metres in (floor.cell_size, _NEAR * floor.cell_size, LONGEST):
            if states := self._states_near(point, metres):
                return min(states, key=drawbacks)
        return NOWHERE

    def _states_near(self, point: Point, metres: float) -> list[int]:
        lattice = self._lattice
        columns, rows = (
            np.flatnonzero(np.abs(lines - at) <= metres)
            for lines, at in zip((lattice.rights, lattice.downs), self.site.floor.to_local(*point))
        )
        crossings: Array = rows[:, None] * len(lattice.rights) + columns
        states = (4 * crossings[..., None] + np.arange(4)).ravel()
        return states[self.whole[states] > 0].tolist()

    def _ways_off(self, place: Exact, cell: int) -> tuple[Berth, ...]:
        floor = self.site.floor
        return self._berths(place or floor.centre(floor.cell(cell)))

    def _cabin_berth(self, place: Exact) -> Berth | None:
        berths = self._cabin_berths(place)
        return min(berths, key=lambda b: way_seconds(self.base, self.berth_poses(b)), default=None)

    @cached_property
    def _cabin_berths(self) -> Callable[[Exact], tuple[Berth, ...]]:
        """Finds ways from the same lattice, on a map on which the cabins are free."""
        opened = copy.copy(self)
        opened.sweeps = Sweeps(self.site.with_cabins.bounds, self.site.floor, self.base.shape)
        return lru_cache(PLACES_KEPT)(opened._find_berths)

    def _find_berths(self, place: Exact) -> tuple[Berth, ...]:
        """The quickest for each heading, from the largest region that has any."""
        margin, floor = self.base.clearance / 2, self.site.floor
        yaws = place[2:] or [floor.yaw(0) + eighth * math.pi / 8 for eighth in range(16)]
        poses = np.array([(*place[:2], yaw) for yaw in yaws])
        if not self.sweeps.are_clear(poses, poses, margin).any():
            return ()
        best, most = dict[int, Berth](), 0
        for ways in self._ways_to(place, margin, SAME):
            for size, group in groupby(ways, lambda each: self._size_at(each[0])):
                for state, way in group if size > most else ():
                    if (size > most or state & 3 not in best) and self._is_open(way, margin):
                        best, most = best if size == most else {}, size
                        best[state & 3] = self._berth(state, way, margin, place)
            if most >= self._largest_on[self.site.building.number_at(*place[:2])]:
                break
        return tuple(best.values())

    def _size_at(self, state: int) -> int:
        return int(self._region_sizes[self.whole[state]])

    def _ways_to(self, place: Exact, margin: float, play: float) -> Iterator[list[tuple[int, Way]]]:
        """Lists of states with their ways, best first: direct ones, then ever longer run-ups."""
        yield self._direct(place, (), play)
        senses = [-1, 1][: 1 + self.type.backs] if len(place) > 2 else []
        for metres in np.arange(_RUN_UP, LONGEST, _RUN_UP).tolist():
            for sense in senses[:]:
                x, y, yaw = place
                start = x + sense * metres * math.cos(yaw), y + sense * metres * math.sin(yaw), yaw
                if self.sweeps.is_way_clear((start, (x, y, yaw)), margin):
                    yield self._direct(start, place, play)
                else:
                    senses.remove(sense)

    def _direct(self, pose: Exact, then: Exact, play: float) -> list[tuple[int, Way]]:
        """To a pose, and from there straight on to the place `then`, if one is given."""
        ways = [
            (state, (*way, (then[0], then[1], way[-1][2])) if then else way)
            for state in self._states_near((pose[0], pose[1]), _NEAR * self.site.floor.cell_size)
            for way in direct_ways(self.pose(state), pose, self.type.backs, play)
        ]
        return sorted(ways, key=lambda e: (-self._size_at(e[0]), way_seconds(self.base, e[1])))

    def _is_open(self, way: Way, margin: float) -> bool:
        """The robot can drive in this way, and out again."""
        ways = (way,) if self.type.backs else (way, way_out(way, False))
        return self._is_lawful(way) and all(self.sweeps.is_way_clear(w, margin) for w in ways)

    def _is_lawful(self, way: Way) -> bool:
        zones = self.site.zones
        drives = ((a[:2], b[:2]) for a, b in pairwise(way) if zones.one_way and a[:2] != b[:2])
        return not any(
            zones.forbids(*along((a, b)), math.atan2(b[1] - a[1], b[0] - a[0])).any()
            for a, b in drives
        )

    def _berth(self, state: int, way: Way, margin: float, place: Exact) -> Berth:
        out = way_out(way, self.type.backs)
        cells = dict.fromkeys(self.sweeps.cells(way, margin) + self.sweeps.cells(out, margin))
        beyond = tuple(cell for cell in cells if cell not in self.stand(state))
        yaw = place[2] if len(place) > 2 else None
        points, yaws = tuple(pose[:2] for pose in way[1:]), tuple(pose[2] for pose in way[1:])
        return Berth(node=state, way=points, cells=beyond, yaw=yaw, yaws=yaws)

    def start(
        self, pose: Pose, avoid: Set[int], cabin: Berth | None = None
    ) -> tuple[int, Way, list[int]] | None:
        """For a robot that stands anywhere: a state, its way there, and the cells of that way.

        It keeps off the cells to `avoid` as far as it can. None if no way leads from the pose.
        In a lift, it leaves along the berth of the `cabin`.
        """
        if cabin:
            cells = list(dict.fromkeys((*self.sweeps.cells((pose,), 0.0), *cabin.cells)))
            return cabin.node, way_out(self.berth_poses(cabin), self.type.backs), cells
        play, margin, best = min(self.base.clearance / 2, 0.05), self.base.clearance / 4, None
        for number, ways in enumerate(self._ways_to(pose, 0.0, play)):
            for state, way in ways if self.type.backs else self._forwards(pose, play, number):
                out = way[::-1] if self.type.backs else way
                if not self.sweeps.is_way_clear(out, 0.0):
                    continue
                cells = self.sweeps.cells((pose, *facing((pose,), out[0][2]))[1:], margin)
                cells += self.sweeps.cells(out, margin)
                drawbacks = -self._size_at(state), len(avoid & {*cells, *self.stand(state)})
                if not best or drawbacks < best[0]:
                    best = drawbacks, (state, out, list(dict.fromkeys(cells)))
                if not drawbacks[1]:
                    break
            if best:
                return best[1]
        return None

    def _forwards(self, pose: Pose, play: float, number: int) -> list[tuple[int, Way]]:
        """For a robot that cannot back: to each state near it, after so many run-ups ahead."""
        x, y, yaw = pose
        metres = number * _RUN_UP
        ahead = x + metres * math.cos(yaw), y + metres * math.sin(yaw), yaw
        ways = []
        for state in self._states_near(ahead[:2], _NEAR * self.site.floor.cell_size):
            end = self.pose(state)
            turned = facing((ahead,), math.atan2(end[1] - ahead[1], end[0] - ahead[0]))
            found = direct_ways(ahead, end, False, play), direct_ways(turned[-1], end, False, play)
            way = next(found[0], None) or (*turned[:-1], *next(found[1]))
            ways.append((state, (pose, *way)))
        return sorted(ways, key=lambda e: (-self._size_at(e[0]), way_seconds(self.base, e[1])))
