"""Where no robot should wait, since it would stand in the way of a door or a lift."""

from functools import lru_cache

from warehouse.site.roadmap.roadmap import Roadmap
from warehouse.site.room import along, touched

_LANDING = 1.0
"""Metres in front of a cabin's door that stay clear, for whoever comes out."""


@lru_cache(maxsize=8)
def cells_kept_clear(roadmap: Roadmap) -> frozenset[int]:
    """Return the cells of no-waiting zones, of doors and the lanes into them, and of landings."""
    site, floor = roadmap.site, roadmap.site.floor
    cells = set(site.no_waiting)
    for door in roadmap.doorways.shutting if roadmap.on_cells else ():
        cells.update(door, floor.neighbours[list(door)].ravel().tolist())
    for cabin in (cabin for lift in site.building.lifts for cabin in lift.cabins):
        front = along((cabin.outside(0.0), cabin.outside(_LANDING)))
        cells.update(touched(floor, *front, floor.cell_size / 4))
    cells.update(*(ride.cells for ride in roadmap.rides.values()))
    return frozenset(cells - {-1})
