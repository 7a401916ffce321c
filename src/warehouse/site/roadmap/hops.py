"""The direct way of a round robot from one place to the next, such as along a rack."""

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise

from warehouse.settings.hardware import BaseSettings
from warehouse.site.berths import Berth, snug
from warehouse.site.grid.floor import Point
from warehouse.site.roadmap.strides import LONGEST_STRIDE
from warehouse.site.room import along, room, touched
from warehouse.site.site import Site

_IN_LINE = 0.1
"""Radians within which a hop runs along a place's yaw, and needs no run-up."""


@dataclass(frozen=True)
class Hop:
    """Describes a drive from the place at which a robot stands to its next, past the lanes."""

    start: int
    """The node from which the first place is approached."""
    way: tuple[Point, ...]
    """From the first place, which is left out, to the second."""
    backs_out: bool
    """The first line leaves a place with a yaw as the robot came in."""
    cells: tuple[int, ...]
    """Those of the way, and then those of the second place's berth."""


def _points(site: Site, berth: Berth) -> list[Point]:
    return [site.floor.centre(site.floor.cell(berth.node)), *berth.way]


def _run_up(berth: Berth, points: list[Point], heading: float) -> list[Point]:
    """The point behind a place with a yaw, unless the robot drives along that anyway."""
    askew = berth.yaw is not None and abs(math.remainder(heading - berth.yaw, math.tau)) > _IN_LINE
    return points[-2:-1] * (askew and len(berth.way) > 1)


def find_hop(site: Site, base: BaseSettings, first: Berth, second: Berth) -> Hop | None:
    """None if the way is long or unlawful, or has less room than the two places and a lane have."""
    leaving, coming = _points(site, first), _points(site, second)
    line = complex(*coming[-1]) - complex(*leaving[-1])
    off_lanes = sum(math.dist(*pair) for way in (leaving, coming) for pair in pairwise(way))
    if not base.clearance / 2 < abs(line) <= max(LONGEST_STRIDE * base.cell_size, off_lanes):
        return None
    out, run_up = (_run_up(*end, cmath.phase(line)) for end in ((first, leaving), (second, coming)))
    points = [leaving[-1], *out, *run_up, coming[-1]]
    x, y = along(points)
    rooms = room(site.bounds, x, y, base.radius + base.clearance)
    if rooms.min() < max(min(rooms[0], rooms[-1]) - base.clearance / 4, snug(base) - 1e-6):
        return None
    for start, end in pairwise(points[len(out) :]):
        heading = math.atan2(end[1] - start[1], end[0] - start[0])
        if site.zones.forbids(*along((start, end)), heading).any():
            return None
    swept = touched(site.floor, x, y, snug(base))
    own = (cell for cell in swept if cell != second.node and cell not in second.cells)
    return Hop(first.node, tuple(points[1:]), bool(out), (*own, *second.cells))
