"""Which places the map, and some blocked cells, let a robot get to."""

from collections.abc import Collection

import numpy as np
from scipy import ndimage

from warehouse.compiled import Array
from warehouse.protocol import Task
from warehouse.site.site import Site
from warehouse.site.zones import strong_components


def _heed_one_ways(site: Site, regions: Array) -> Array:
    """Part the regions further. A stretch of one-way lane that leads nowhere back gets 0."""
    passable = regions > 0
    parts = (1 + strong_components(site.onward, passable)) * passable
    has_two_way, sizes = np.bincount(parts, ~site.one_way) > 0, np.bincount(parts)
    is_most = 2 * sizes[parts] > np.bincount(regions)[regions]
    return parts * (has_two_way[parts] | is_most)


class Reachability:
    """Tells between which cells a robot can drive to and fro, if some cells are blocked.

    Each such region has a number from 1, and a blocked cell has 0.
    """

    def __init__(self, site: Site, blocked: Collection[int] = ()) -> None:
        self._site, self._floor, self.blocked = site, site.floor, frozenset(blocked)
        self._passable = passable = site.floor.passable.copy()
        passable[list(blocked)] = False
        self._regions = ndimage.label(passable.reshape(site.floor.free.shape))[0].ravel()
        if site.zones.one_way and blocked:
            self._regions = _heed_one_ways(site, self._regions)

    def region(self, cell: int) -> int:
        return int(self._regions[cell]) if 0 <= cell < len(self._regions) else 0

    def regions_from(self, cell: int, crossing: Collection[int]) -> set[int]:
        """Those that a robot can get to. It may leave a blocked cell, over `crossing` ones."""
        if self.region(cell) or not 0 <= cell < len(self._regions):
            return {self.region(cell)} - {0}
        seen, edge = {cell}, [cell]
        while edge:
            for near in self._site.onward[edge.pop()].tolist():
                if near >= 0 and near not in seen:
                    seen.add(near)
                    stranded = self._passable[near] and not self._regions[near]
                    edge += [near] * bool(stranded or near in crossing)
        return set(map(self.region, seen)) - {0}

    def region_of(self, task: Task) -> int:
        """The region that has all its stops, or 0. They must lie on the map."""
        regions = {self.region(self._floor.index(stop.cell)) for stop in task.stops}
        return regions.pop() if len(regions) == 1 else 0

    def fault(self, task: Task) -> str:
        """Why no robot anywhere could do the task, if so."""
        for stop in task.stops:
            if not self._floor.contains(stop.cell):
                return f"stop {stop.cell} is outside the map"
            if not self._floor.is_free(stop.cell):
                return f"stop {stop.cell} is blocked"
        return "" if self.region_of(task) else "unreachable: no way leads between its stops"
