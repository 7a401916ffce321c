"""How long each way to another level takes one type of robot."""

from collections.abc import Set
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from warehouse.compiled import Array
from warehouse.site.roadmap.rides import CHANGEOVER, Ride
from warehouse.site.roadmap.roadmap import Roadmap

BARRED = 1000.0
"""Seconds that a closed cell counts, so that any way round it is better."""
_QUEUE = 30.0
"""Seconds that a robot expects to wait for a lift which it has yet to ask for."""


class RideOption(NamedTuple):
    """Holds one ride that brings a robot nearer, with the seconds before and after it."""

    ride: Ride
    approach: float
    onward: float


@lru_cache(maxsize=256)
def seconds_from(roadmap: Roadmap, node: int, closed: frozenset[int]) -> Array:
    """[node]: the seconds of driving from a landing, which also stand for those of the way back."""
    tolls = roadmap.tolls()
    tolls[list(closed)] = BARRED
    seconds = roadmap.seconds_from(roadmap.state(node, 0), tolls)
    return seconds.reshape(-1, 4).min(axis=1) if roadmap.on_cells else seconds


class LiftTimes:
    """Finds the rides by which one type gets from one node to another, while some lifts work."""

    def __init__(self, roadmap: Roadmap, lifts: Set[int], closed: frozenset[int]) -> None:
        self._roadmap, self._closed = roadmap, closed
        self._rides = [ride for key, ride in roadmap.rides.items() if key.lift in lifts]
        ends = (node for ride in self._rides for node in (ride.way_in.node, ride.way_out.node))
        self._numbers = {node: number for number, node in enumerate(dict.fromkeys(ends))}
        self._tables = [seconds_from(roadmap, node, closed) for node in self._numbers]
        self._between = self._shortest() if self._rides else np.empty((0, 0))
        self._regions = roadmap.regions(closed) if closed else roadmap.whole

    def _shortest(self) -> Array:
        """[landing, landing]: by driving and riding."""
        direct = np.array([table[list(self._numbers)] for table in self._tables], float)
        for ride in self._rides:
            pair = self._numbers[ride.way_in.node], self._numbers[ride.way_out.node]
            direct[pair] = min(direct[pair], self._riding(ride))
        return floyd_warshall(csgraph_from_dense(direct, null_value=np.inf))

    def _riding(self, ride: Ride) -> float:
        barred = not ride.cells.isdisjoint(self._closed)
        return ride.seconds + CHANGEOVER + _QUEUE + BARRED * barred

    def options(self, origin: int, destination: int) -> list[RideOption]:
        """There are none if the robot can drive there, or if no lift helps."""
        regions, whole = self._regions, self._roadmap.whole
        near = whole[origin] == whole[destination]
        cut_off = 0 != regions[origin] != regions[destination] != 0
        if not self._rides or (near and not cut_off):
            return []
        before, after = (
            np.array([t[node] for t in self._tables]) for node in (origin, destination)
        )
        left = (self._between + after).min(axis=1)
        best = float((before + left).min())
        options = []
        for ride in self._rides:
            approach = float(before[self._numbers[ride.way_in.node]])
            onward = float(left[self._numbers[ride.way_out.node]])
            total = approach + self._riding(ride) + onward
            # Each ride must leave less of the way, or a robot might be sent to and fro.
            if onward < best - _QUEUE and total < (BARRED if near else best + BARRED / 2):
                options.append(RideOption(ride, approach, total - approach - _QUEUE))
        return options
