"""How long a robot goes without progress before deadlock recovery takes it over."""

import numpy as np
from scipy.ndimage import uniform_filter

from warehouse.compiled import Array
from warehouse.planning.planner import Rankings
from warehouse.settings.tree import Settings
from warehouse.site.grid.dead_ends import beside_bridges
from warehouse.site.grid.floor import Floor

_SIDE = 15
"""Cells across the square that a first joint plan may use."""
_OPEN = 10
"""Multiplies the patience of a robot that is on a ring, where inheritance frees it in the end."""
_FEW = 4
"""Working robots near one that add its patience once more."""


class Patience:
    """Decides how many steps a robot may go without progress before deadlock recovery begins."""

    def __init__(self, floor: Floor, settings: Settings) -> None:
        self._floor = floor
        # The paper's planner fills a local minimum before it leaves, so it is given longer.
        self.usual = settings.traffic.patience * (3 if settings.planner.kind == "paper" else 1)
        self.least = self.usual
        self._factors = np.where(beside_bridges(floor.neighbours, floor.passable), 1, _OPEN)

    def steps(self, rankings: Rankings) -> Array:
        """A joint plan holds up every working robot near it, so many of them cause more.
        So a robot in a crowd waits longer, as does one that has a way round."""
        working = np.zeros(self._floor.size, np.float32)
        working[rankings.cells[rankings.goals >= 0]] = 1
        share = uniform_filter(working.reshape(self._floor.free.shape), _SIDE, mode="constant")
        crowd = np.rint(share.ravel()[rankings.cells] * _SIDE**2) / _FEW
        return self.usual * np.maximum(crowd, self._factors[rankings.cells])

    def pressed(self, rankings: Rankings) -> Array:
        """[robot]: it has only the least patience, since waiting cannot help it."""
        return np.zeros(len(rankings.cells), bool)
