"""How far it is between two cells for a robot that may take lifts."""

import copy
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from warehouse.allocation.batch import Distances
from warehouse.compiled import Array
from warehouse.site.roadmap.rides import CHANGEOVER
from warehouse.site.roadmap.roadmap import Roadmap

_WAITED = 1.0
"""Rides for which a robot expects to wait before its own: the lift is away, or in use."""


class RideLink(NamedTuple):
    """Joins the cells of two landings by a ride that takes as long as so many cells of driving."""

    start: int
    end: int
    cells: float


def ride_links(roadmap: Roadmap) -> list[RideLink]:
    per_second = roadmap.gait.speed / roadmap.site.floor.cell_size
    return [
        RideLink(
            start=roadmap.cell(ride.way_in.node),
            end=roadmap.cell(ride.way_out.node),
            cells=(1 + _WAITED) * (ride.seconds + CHANGEOVER) * per_second,
        )
        for ride in roadmap.rides.values()
    ]


class RideDistances:
    """Adds the ways by lift to distances that know only how to drive."""

    def __init__(self, driven: Distances, links: Sequence[RideLink]) -> None:
        self._driven = driven
        self._landings = list(dict.fromkeys(cell for link in links for cell in link[:2]))
        direct = driven.matrix(self._landings, self._landings).astype(float)
        for start, end, cells in links:
            pair = self._landings.index(start), self._landings.index(end)
            direct[pair] = min(direct[pair], cells)
        self._between = floyd_warshall(csgraph_from_dense(direct, null_value=np.inf))

    def matrix(self, sources: Sequence[int], targets: Sequence[int]) -> Array:
        """float32[source, target], with inf where no way leads."""
        table = self._driven.matrix(sources, targets)
        if not (apart := np.isinf(table)).any():
            return table
        before = self._driven.matrix(sources, self._landings)
        after = self._driven.matrix(self._landings, targets)
        arrivals = (before[:, :, None] + self._between).min(axis=1)
        for arrival, onward in zip(arrivals.T, after):
            np.minimum(table, arrival[:, None] + onward, out=table, where=apart, casting="unsafe")
        return table

    def length(self, stops: Sequence[int]) -> float:
        legs = ((leg, self._driven.length(leg)) for leg in pairwise(stops))
        return sum(
            (
                cells if cells < np.inf else float(self.matrix(leg[:1], leg[1:])[0, 0])
                for leg, cells in legs
            ),
            0.0,
        )

    def snapshot(self) -> "RideDistances":
        other = copy.copy(self)
        other._driven = self._driven.snapshot()
        return other


def with_rides(driven: Distances, roadmap: Roadmap) -> Distances:
    """Return the distances as they are if the type can take no lift."""
    return RideDistances(driven, ride_links(roadmap)) if roadmap.rides else driven
