"""How far it is between two cells for a robot that drives on a lattice."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from warehouse.compiled import Array
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.roadmap.roadmap import Roadmap

_KEPT_BYTES = 200_000_000


class LatticeDistances:
    """Gives the seconds of a roadmap's quickest ways, as the cells that a robot drives in them.

    It answers as `Estimates` does, and learns nothing, so any thread may use it.
    """

    def __init__(self, roadmap: Roadmap) -> None:
        self._roadmap = roadmap
        self._from = lru_cache(max(_KEPT_BYTES // roadmap.size, 1))(self._search)

    def _search(self, cell: int) -> Array:
        """[crossing], and then inf for a cell that has no node."""
        roadmap = self._roadmap
        if (start := roadmap.node_near(cell)) == NOWHERE:
            return np.full(roadmap.size // 4 + 1, np.inf, np.float32)
        seconds = roadmap.seconds_from(start, roadmap.tolls()).reshape(-1, 4).min(axis=1)
        cells = np.append(seconds, np.inf) * (roadmap.gait.speed / roadmap.site.floor.cell_size)
        return cells.astype(np.float32)

    def matrix(self, sources: Sequence[int], targets: Sequence[int]) -> Array:
        """float32[source, target], with inf where no way leads."""
        crossings = [self._roadmap.node_near(cell) >> 2 for cell in targets]
        rows = [self._from(cell)[crossings] for cell in sources]
        return np.array(rows, np.float32).reshape(len(sources), len(targets))

    def length(self, stops: Sequence[int]) -> float:
        return sum(
            (float(self.matrix([start], [end])[0, 0]) for start, end in pairwise(stops)), 0.0
        )

    def snapshot(self) -> "LatticeDistances":
        return self
