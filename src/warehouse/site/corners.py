"""Where a robot may cut across a cell, from the middle of one side to the middle of the next."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from warehouse.settings.hardware import BaseSettings
from warehouse.site.grid.floor import OFFSETS
from warehouse.site.room import room
from warehouse.site.site import Site

CUT = math.sqrt(2) / 4
"""The share of a cell by which such a line passes the corner between those sides."""
KEPT = 0.2
"""The share of its clearance that a robot keeps from the cells that it does not hold."""
_BEND = 0.07
"""The share of a cell by which the line's bends lie nearer to the corner than its ends do."""


@lru_cache(maxsize=2)
def wide_corners(site: Site, base: BaseSettings) -> NDArray[np.bool_]:
    """[cell, side]: it may be cut between that side and the next, as HEADINGS numbers them."""
    floor, reach = site.floor, base.radius + base.clearance
    wide = np.zeros((floor.size, 4), bool)
    if CUT * floor.cell_size < base.radius + KEPT * base.clearance:
        return wide
    cells = np.flatnonzero(floor.passable)
    rows, cols = np.divmod(cells[:, None], floor.width)
    shares = np.linspace(0, 1, 7)
    inward = _BEND * np.abs(2 * shares - 1) ** 2
    for side in range(4):
        first, second = (np.array(OFFSETS[n % 4])[:, None] / 2 for n in (side, side + 1))
        across, down = first * (1 - shares) + second * shares
        across, down = (across, down) + inward * 2 * np.where(shares < 0.5, second, first)
        x, y = floor.to_map(cols + 0.5 + across, rows + 0.5 + down)
        wide[cells, side] = room(site.bounds, x, y, reach).min(axis=1) >= reach - 1e-6
    return wide


def corner_side(arriving: int, leaving: int) -> int:
    """The `side` of `wide_corners` for a robot that turns from one heading to the next."""
    behind = (arriving + 2) % 4
    return behind if (behind + 1) % 4 == leaving else leaving
