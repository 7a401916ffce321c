"""Chooses the round robot for which a grid is laid out, when a site serves several types."""

import math
from collections.abc import Sequence
from dataclasses import replace

from warehouse.settings.hardware import BaseSettings
from warehouse.site.polygons import as_polygon, point_gap


def _inner_radius(base: BaseSettings) -> float:
    return -point_gap(as_polygon(base.shape.corners), 0j)


def grid_base(bases: Sequence[BaseSettings]) -> BaseSettings:
    """The smallest round type, so that a large one costs it no aisle, on cells that it fits.

    With no round type, it is a disc that fits within the narrowest footprint and within a cell.
    """
    if rounds := [base for base in bases if not base.footprint]:
        base = min(rounds, key=lambda base: base.radius + base.clearance)
        needed = math.ceil(200 * (base.radius + base.clearance) - 1e-6) / 100
        return replace(base, cell_size=needed) if base.misfit() else base
    base = min(bases, key=lambda base: _inner_radius(base) + base.clearance)
    clearance = min(base.clearance, base.cell_size / 4)
    radius = round(min(_inner_radius(base), base.cell_size / 2 - clearance), 4)
    return replace(base, footprint="", radius=radius, clearance=clearance)
