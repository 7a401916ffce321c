"""The cells with which a standing robot begins a lease, and its way from there to a centre."""

import math
from collections.abc import Set
from dataclasses import replace

import numpy as np

from warehouse.settings.hardware import BaseSettings
from warehouse.site.berths import Berth, find_berth, nearest_fit
from warehouse.site.grid.floor import Pose
from warehouse.site.room import has_room, touched
from warehouse.site.site import Site

_NEAR = 0.25
"""The share of a cell within which a robot stands at a place."""


def start_cells(
    site: Site, base: BaseSettings, pose: Pose, avoid: Set[int], cabin: Berth | None = None
) -> Berth | None:
    """Where the robot stands, as a berth. None if that is on no part of the floor.

    In a lift, it leaves along the berth of the `cabin`.
    """
    point, near = pose[:2], _NEAR * base.cell_size
    if cabin:
        under = touched(site.floor, np.array(point[:1]), np.array(point[1:]), base.radius)
        return replace(cabin, cells=tuple(dict.fromkeys((*under, *cabin.cells))))
    for place in site.exact.values():
        docked = len(place) > 2 and abs(math.remainder(place[2] - pose[2], math.tau)) < 0.5
        if (
            docked
            and math.dist(place[:2], point) < near
            and (dock := find_berth(site, base, place))
        ):
            return dock
    plain = _on_cells(site, base, pose, avoid)
    if plain and has_room(
        site.bounds, (point, site.floor.centre(site.floor.cell(plain.node))), base.radius
    ):
        return plain
    fitting = (
        nearest_fit(site, base, point) if has_room(site.walls, [point], base.radius / 2) else None
    )
    if fitting and math.dist(fitting, point) < near:
        return find_berth(site, base, fitting) or plain
    return plain


def _on_cells(site: Site, base: BaseSettings, pose: Pose, avoid: Set[int]) -> Berth | None:
    """It settles on the nearest free cell under it, if possible on none to `avoid`."""
    floor, point = site.floor, pose[:2]
    under = touched(floor, np.array(point[:1]), np.array(point[1:]), base.radius)

    def drawbacks(cell: int) -> tuple[bool, float]:
        return cell in avoid, math.dist(floor.centre(floor.cell(cell)), point)

    free = sorted((cell for cell in under if floor.passable[cell]), key=drawbacks)
    if not free:
        return None
    return Berth(node=free[0], way=(point,), cells=tuple(c for c in under if c != free[0]))
