"""Where robots wait for a lift: near it, and clear of its door."""

from collections.abc import Mapping, Set
from functools import lru_cache

import numpy as np

from warehouse.site.grid.floor import NOWHERE
from warehouse.site.grid.spaces import Spaces
from warehouse.site.grid.standing import Standing
from warehouse.site.roadmap.keep_clear import cells_kept_clear
from warehouse.site.roadmap.lattice import LEFT, RIGHT
from warehouse.site.roadmap.roadmap import Roadmap
from warehouse.traffic.devices.lift_times import seconds_from

_LOOKED_AT = 400
"""The nearest cells, or four times as many states of a lattice, among which a place is sought."""
_NAMED, _CUTTING, _NARROWING, _WALL, _CRAMPED = 8.0, 20.0, 3.0, 0.6, 2.0
"""What counts for or against a place, in cells of driving."""


class Lobbies:
    """Gives each robot that waits for a lift a node of its own. It still gives way there."""

    def __init__(self, grid: Roadmap) -> None:
        site, floor = grid.site, grid.site.floor
        self._grid, self._standing, self._spaces = grid, Standing(floor), Spaces(floor)
        self._named = set(map(floor.index, site.waiting))
        places = *site.stations.values(), *site.chargers, *site.parking
        self._places = set(map(floor.index, places)) - self._named
        self._ranked = lru_cache(maxsize=256)(self._rank)
        self._given: dict[str, tuple[int, int]] = {}
        """For each robot: its landing, and where it waits for that."""

    def share(
        self, landings: Mapping[str, int], roadmaps: Mapping[str, Roadmap], shut: Set[int]
    ) -> dict[str, int]:
        """Return a node for each robot that waits for a landing, off the `shut` cells."""
        taken, given = set(shut), {}
        for name in sorted(landings, key=lambda n: self._given.get(n, (-1,))[0] != landings[n]):
            roadmap, (landing, node) = roadmaps[name], self._given.get(name, (NOWHERE, NOWHERE))
            kept = [node] if landing == landings[name] and roadmap.is_usable(node) else []
            nodes = (*kept, *self._ranked(roadmap, landings[name]))
            node = next((n for n in nodes if taken.isdisjoint(roadmap.stand(n))), NOWHERE)
            taken.update(roadmap.stand(node) if node != NOWHERE else ())
            given[name] = landings[name], node
        self._given = given
        return {name: node for name, (_, node) in given.items()}

    def is_waiting_on(self, name: str, node: int) -> bool:
        """Return whether a robot has been given this node, or found none and stays anywhere."""
        return name in self._given and self._given[name][1] in (node, NOWHERE)

    def _rank(self, roadmap: Roadmap, landing: int) -> list[int]:
        floor, seconds = roadmap.site.floor, seconds_from(roadmap, landing, frozenset())
        clear = cells_kept_clear(self._grid) | cells_kept_clear(roadmap)
        beside = set(floor.neighbours[list(clear)].ravel().tolist()) if clear else set()
        reached = np.flatnonzero(seconds < np.inf)
        nearest = reached[np.argsort(seconds[reached], kind="stable")]
        costs: dict[int, float] = {}
        for node in nearest[: _LOOKED_AT * (1 if roadmap.on_cells else 16)].tolist():
            cells, state = roadmap.stand(node), roadmap.state(node, 0)
            if clear.isdisjoint(cells) and self._places.isdisjoint(cells):
                cost = float(seconds[node]) * roadmap.gait.speed / floor.cell_size
                cost += _CRAMPED * (not beside.isdisjoint(cells)) + self._drawbacks(roadmap, node)
                if not roadmap.doorways.at(state):
                    costs[node] = cost
        return sorted(costs, key=costs.__getitem__)[:_LOOKED_AT]

    def _drawbacks(self, roadmap: Roadmap, node: int) -> float:
        if not roadmap.on_cells:
            return _CUTTING * (not roadmap.lattice.moves[node] & (1 << RIGHT | 1 << LEFT))
        standing = self._standing
        cutting = not standing.cuts_nothing_off(node, ()) or len(self._spaces.way_out(node)) > 1
        cost = _CUTTING * cutting + _NARROWING * standing.narrows(node, ())
        return cost - _WALL * standing.walls(node) - _NAMED * (node in self._named)
