"""A round robot's straight drive across the lanes, from one cell to one that is not beside it."""

import math
from functools import lru_cache

import numpy as np

from warehouse.settings.hardware import BaseSettings
from warehouse.site.grid.floor import Point
from warehouse.site.roadmap.roadmap import PLACES_KEPT, Roadmap
from warehouse.site.room import along, room, touched
from warehouse.site.site import Site

LONGEST_STRIDE = 6.5
"""Cells. A robot holds all of a stride at once, and drives it to its end even in a pause."""
_WIDENING = 0.1
"""Metres of room that a line must gain in each metre away from an end that lacks some."""


def is_open(site: Site, base: BaseSettings, start: Point, end: Point) -> bool:
    """The line keeps the clearance, and no zone slows or forbids a drive along it."""
    (x, y), zones = along((start, end)), site.zones
    rooms, way = room(site.bounds, x, y, base.reach), np.hypot(x - x[0], y - y[0])
    needed = np.minimum(rooms[0] + _WIDENING * way, rooms[-1] + _WIDENING * (way[-1] - way))
    heading = math.atan2(end[1] - start[1], end[0] - start[0])
    return bool(
        (rooms >= np.minimum(needed, base.reach) - 1e-6).all()
        and zones.pace_at(x, y, base.max_speed).min() >= base.max_speed
        and not zones.forbids(x, y, heading).any()
    )


def cells_along(site: Site, base: BaseSettings, start: Point, end: Point) -> list[int]:
    """Those that a robot overlaps with its clearance, in that order."""
    return touched(site.floor, *along((start, end)), base.reach)


@lru_cache(maxsize=PLACES_KEPT)
def stride_cells(roadmap: Roadmap, node: int, other: int) -> frozenset[int] | None:
    """The cells of the line between two nodes; None if it is not open."""
    site, floor = roadmap.site, roadmap.site.floor
    ends = floor.centre(floor.cell(node)), floor.centre(floor.cell(other))
    if not is_open(site, roadmap.base, *ends):
        return None
    return frozenset(cells_along(site, roadmap.base, *ends))
