"""Which places the map, and some blocked cells, let a robot get to."""

from collections.abc import Collection

from scipy import ndimage

from warehouse.floor.grid import Floor
from warehouse.protocol import Task


class Reach:
    """Numbers each connected region of the floor from 1. A blocked cell has 0."""

    def __init__(self, floor: Floor, blocked: Collection[int] = ()) -> None:
        self._floor, self.blocked = floor, frozenset(blocked)
        passable = floor.passable.copy()
        passable[list(blocked)] = False
        self._regions = ndimage.label(passable.reshape(floor.free.shape))[0].ravel()

    def region(self, cell: int) -> int:
        return int(self._regions[cell]) if 0 <= cell < len(self._regions) else 0

    def regions_from(self, cell: int, crossing: Collection[int]) -> set[int]:
        """Those that a robot can get to. It may leave a blocked cell, over `crossing` ones."""
        if self.region(cell) or not 0 <= cell < len(self._regions):
            return {self.region(cell)} - {0}
        seen, edge = {cell}, [cell]
        while edge:
            for near in self._floor.neighbours[edge.pop()].tolist():
                if near not in seen:
                    seen.add(near)
                    edge += [near] * (near in crossing)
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
