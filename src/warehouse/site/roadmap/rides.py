"""How one type of robot rides the lifts. A ride is a berth in the cabin, and a way out of it."""

import cmath
import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from warehouse.compiled import Array
from warehouse.settings.shape import Shape
from warehouse.site.berths import Berth
from warehouse.site.building import Building, Cabin, depth_in
from warehouse.site.grid.floor import Pose
from warehouse.site.site import Exact

CHANGEOVER = 9.0
"""Seconds that a robot takes to drive into a cabin and out again, roughly."""


class RideKey(NamedTuple):
    """Names a ride by the numbers of its lift and of its two levels."""

    lift: int
    start: int
    end: int


@dataclass(frozen=True)
class Ride:
    """Describes one type's ride in one lift, from one level to another."""

    key: RideKey
    way_in: Berth
    """From the landing into the cabin. It also takes all the cells of the way out."""
    way_out: Berth
    """From the other landing to where the robot then stands. It is driven the other way."""
    way_back: Berth
    """The same for a robot that leaves on the level on which it came."""
    seconds: float

    @cached_property
    def cells(self) -> frozenset[int]:
        return frozenset(self.way_in.cells)


def _place_in(cabin: Cabin, shape: Shape) -> Pose:
    """Facing away from the door, with as much room ahead as behind, and to either side."""
    yaw = math.remainder(cabin.exit + math.pi, math.tau)
    ahead, left, behind, right = (shape.extent(quarter * math.pi / 2) for quarter in range(4))
    offset = complex(behind - ahead, right - left) / 2 * cmath.exp(1j * yaw)
    return cabin.frame[0] + offset.real, cabin.frame[1] + offset.imag, yaw


def find_rides(
    building: Building,
    shape: Shape,
    approach: Callable[[Exact], Berth | None],
    stand: Callable[[int], Sequence[int]],
) -> dict[RideKey, Ride]:
    """Return the rides on which the shape fits, there and back.

    `approach` finds the way to a place in a cabin, and `stand` the cells under a robot on a node.
    """
    rides = {}
    for number, lift in enumerate(building.lifts):
        for start, end in permutations(lift.cabins, 2):
            place = _place_in(start, shape)
            arrival = lift.carried(place, start.level, end.level)
            depths = depth_in(start.polygon, shape, place), depth_in(end.polygon, shape, arrival)
            if min(depths) < shape.clearance - 1e-3:
                continue
            way_in, way_out = (approach(tuple(round(n, 6) for n in at)) for at in (place, arrival))
            if way_in and way_out:
                cells = *way_in.cells, *way_out.cells, *stand(way_out.node)
                key = RideKey(number, start.level, end.level)
                rides[key] = Ride(key, replace(way_in, cells=cells), way_out, way_in, lift.seconds)
    return {key: ride for key, ride in rides.items() if (key.lift, key.end, key.start) in rides}


def joined(regions: Array, rides: Iterable[Ride], blocked: Collection[int] = ()) -> Array:
    """Give the regions between which a robot can ride, round the blocked cells, one number."""
    pairs = [
        (regions[ride.way_in.node], regions[ride.way_out.node])
        for ride in rides
        if ride.cells.isdisjoint(blocked)
    ]
    if not (pairs := [pair for pair in pairs if all(pair)]):
        return regions
    count = int(regions.max()) + 1
    graph = sparse.csr_matrix((np.ones(len(pairs)), tuple(zip(*pairs))), (count, count))
    numbers = 1 + connected_components(graph, connection="strong")[1]
    return numbers[regions] * (regions > 0)
