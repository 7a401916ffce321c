"""Which places the map, and some blocked cells, let one type of robot get to."""

from collections.abc import Collection
from functools import lru_cache

import numpy as np

from warehouse.protocol import Stop, Task
from warehouse.site.roadmap.rides import joined
from warehouse.site.roadmap.roadmap import Roadmap
from warehouse.site.site import Exact, Site


def misplacement(site: Site, task: Task) -> str:
    """Why a stop of the task is no place on the site at all, if one is not."""
    for stop in task.stops:
        if not site.floor.contains(stop.cell):
            return f"stop {site.words_for(stop.cell)} is outside the map"
        if not site.floor.is_free(stop.cell):
            return f"stop {site.words_for(stop.cell)} is blocked"
    return ""


class Reachability:
    """Tells between which nodes of a roadmap a robot can drive and ride to and fro.

    Each such region has a number from 1, and a blocked node has 0.
    """

    def __init__(
        self, roadmap: Roadmap, blocked: Collection[int] = (), lifts: Collection[int] = ()
    ) -> None:
        """It enters no `blocked` cell, and takes none of these `lifts`."""
        self._roadmap, self._floor, self.blocked = roadmap, roadmap.site.floor, frozenset(blocked)
        self.lifts = frozenset(lifts)
        rides = (ride for key, ride in roadmap.rides.items() if key.lift not in self.lifts)
        regions = roadmap.regions(blocked) if blocked else roadmap.whole
        self._regions = joined(regions, rides, self.blocked)
        self._escapes = lru_cache(maxsize=64)(self._regions_beyond)

    def region(self, node: int) -> int:
        return int(self._regions[node]) if 0 <= node < len(self._regions) else 0

    def regions_from(self, node: int, crossing: frozenset[int]) -> set[int]:
        """Those that a robot can get to. It may leave a blocked node, over `crossing` cells."""
        if self.region(node) or not 0 <= node < len(self._regions):
            return {self.region(node)} - {0}
        return self._escapes(node, crossing)

    def _regions_beyond(self, node: int, crossing: frozenset[int]) -> set[int]:
        """It does not drive through one region to come to another."""
        roadmap = self._roadmap
        if not roadmap.on_cells:
            reached = roadmap.reached(node, self.blocked - crossing)
            return set(np.unique(self._regions[reached]).tolist()) - {0}
        seen, edge = {node}, [node]
        while edge:
            for near in roadmap.site.onward[edge.pop()].tolist():
                if near >= 0 and near not in seen:
                    seen.add(near)
                    is_open = roadmap.is_usable(near) and near not in self.blocked
                    edge += [near] * bool((is_open and not self._regions[near]) or near in crossing)
        return set(map(self.region, seen)) - {0}

    def regions_at(self, place: Exact, cell: int) -> set[int]:
        """Those from which a place is approached."""
        return set(map(self.region, self._roadmap.entries(place, cell))) - {0}

    def regions_of(self, stop: Stop) -> set[int]:
        return self.regions_at(stop.pose, self._floor.index(stop.cell))

    def region_of(self, task: Task) -> int:
        """The region that has all its stops, or 0. They must lie on the map."""
        return min(set.intersection(*map(self.regions_of, task.stops)), default=0)

    def fault(self, task: Task) -> str:
        """Why no robot anywhere could do the task, if so. Other types may have other ways."""
        site = self._roadmap.site
        if (cause := misplacement(site, task)) or any(
            each.shape != site.disc for each in site.types
        ):
            return cause
        return "" if self.region_of(task) else "unreachable: no way leads between its stops"
