"""What one type of robot reaches on a site, in the terms of its user."""

from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array
from warehouse.site.grid.floor import Cell
from warehouse.site.roadmap.roadmap import Roadmap


class TypeReach(NamedTuple):
    """Lists the lanes and the places that one type of robot can drive to and from."""

    states: Array
    """Of its lattice, in the largest region."""
    missed: dict[str | Cell, str]
    """For each place that it does not reach: its key in `Site.exact`, and its name in words."""
    places: int
    """How many the site has."""


def reach_of(roadmap: Roadmap) -> TypeReach:
    site, inside = roadmap.site, roadmap.main_nodes
    places: dict[str | Cell, tuple[str, Cell]] = {n: (n, cell) for n, cell in site.stations.items()}
    for kind, cells in ("charger", site.chargers), ("parking place", site.parking):
        places |= {cell: (f"the {kind} at {site.words_for(cell)}", cell) for cell in cells}

    def is_reached(key: str | Cell, cell: Cell) -> bool:
        berths = roadmap.berths(site.exact.get(key, ()), site.floor.index(cell))
        return any(inside[berth.node] for berth in berths)

    return TypeReach(
        states=np.flatnonzero(inside.repeat(4) if roadmap.on_cells else inside),
        missed={key: words for key, (words, cell) in places.items() if not is_reached(key, cell)},
        places=len(places),
    )
