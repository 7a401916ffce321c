"""The roadmap of a round robot that fits into a cell: the grid itself."""

from collections.abc import Collection
from functools import cached_property, lru_cache

import numpy as np
from scipy import ndimage

from warehouse.compiled import Array
from warehouse.settings.robot_type import RobotType
from warehouse.site.berths import Berth, find_berth
from warehouse.site.grid.distances import UNREACHABLE, distances_from
from warehouse.site.roadmap.lattice import FORWARDS, LEFT, RIGHT, TURNING, Gait, Lattice
from warehouse.site.roadmap.roadmap import PLACES_KEPT, Roadmap
from warehouse.site.site import Exact, Site
from warehouse.site.zones import centres, strong_components


class CellRoadmap(Roadmap):
    """Lets a round robot stand on each free cell, and move to the four beside it."""

    on_cells = True

    def __init__(self, site: Site, robot_type: RobotType) -> None:
        super().__init__(site, robot_type)
        self.size, self._berths = site.floor.size, lru_cache(PLACES_KEPT)(self._find_berths)

    @cached_property
    def lattice(self) -> Lattice:
        site, floor = self.site, self.site.floor
        onward = (site.onward >= 0) & floor.passable[site.onward]
        moves = (onward << FORWARDS | 1 << RIGHT | 1 << LEFT) * floor.passable[:, None]
        columns, rows = (
            np.tile(np.arange(count, dtype=np.int32)[:, None, None], (1, 2 * TURNING, 2))
            for count in (floor.width, floor.height)
        )
        return Lattice(
            rights=floor.axes[0].centres,
            downs=floor.axes[1].centres,
            moves=moves.astype(np.uint8).ravel(),
            columns=columns,
            rows=rows,
            speeds=site.zones.pace_at(*centres(floor), self.base.max_speed).astype(np.float32),
            width=floor.width,
        )

    @cached_property
    def gait(self) -> Gait:
        """It drives round corners, which costs it about half a cell."""
        speed = self.base.max_speed
        return Gait(speed=speed, backing=1.0, turn=self.site.floor.cell_size / speed / 2)

    def state(self, node: int, heading: int) -> int:
        return 4 * node + heading

    def node(self, state: int) -> int:
        return state >> 2

    def is_usable(self, node: int) -> bool:
        return 0 <= node < self.size and bool(self.site.floor.passable[node])

    def cell(self, node: int) -> int:
        return node

    def node_near(self, cell: int) -> int:
        return cell

    def stand(self, node: int) -> list[int]:
        return [node]

    def entries(self, place: Exact, cell: int) -> tuple[int, ...]:
        """For the robot that the grid is laid out for, a place's cell is its entry."""
        return (
            (cell,) if self.site.disc in (None, self.base.shape) else super().entries(place, cell)
        )

    def _ways_off(self, place: Exact, cell: int) -> tuple[Berth, ...]:
        return self._berths(place, cell)

    def _find_berths(self, place: Exact, cell: int) -> tuple[Berth, ...]:
        if not place and self.is_usable(cell):
            return (Berth(cell),)
        floor = self.site.floor
        berth = find_berth(self.site, self.base, place or floor.centre(floor.cell(cell)), cell)
        return (berth,) if berth else ()

    def _cabin_berth(self, place: Exact) -> Berth | None:
        """A disc may face any way in the cabin."""
        return find_berth(self.site.with_cabins, self.base, place[:2])

    def regions(self, blocked: Collection[int]) -> Array:
        """A stretch of one-way lane that leads nowhere back has 0."""
        site, passable = self.site, self._without(blocked)
        regions = ndimage.label(passable.reshape(site.floor.free.shape))[0].ravel()
        if not (site.zones.one_way and blocked):
            return regions
        parts = (1 + strong_components(site.onward, passable)) * passable
        has_two_way, sizes = np.bincount(parts, ~site.one_way) > 0, np.bincount(parts)
        is_most = 2 * sizes[parts] > np.bincount(regions)[regions]
        return parts * (has_two_way[parts] | is_most)

    def reached(self, node: int, blocked: Collection[int]) -> Array:
        return distances_from(self.site.onward, self._without(blocked), node) < UNREACHABLE

    def _without(self, blocked: Collection[int]) -> Array:
        passable = self.site.floor.passable.copy()
        passable[list(blocked)] = False
        return passable
