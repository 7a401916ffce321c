"""The way of a small robot through a door, which it is granted at once, or not at all."""

from collections.abc import Set
from functools import lru_cache

import numpy as np

from warehouse.compiled import Array
from warehouse.planning.motion_primitives import STILL
from warehouse.protocol import ReservationRequest
from warehouse.site.grid.distances import distances_from
from warehouse.site.roadmap.roadmap import Roadmap


@lru_cache(maxsize=256)
def _steps_to(roadmap: Roadmap, goal: int) -> Array:
    floor = roadmap.site.floor
    return distances_from(floor.neighbours, floor.passable, goal)


def crossing(
    roadmap: Roadmap, request: ReservationRequest, state: int, sequences: Array, shut: Set[int]
) -> list[int]:
    """Return the states from the end of a route, through a door, to the first cell beyond it.

    There are none unless the robot's best sequence begins by entering one.
    """
    doorway, site, cell = roadmap.doorways.cells, roadmap.site, state >> 2
    if not (request.potentials and request.remaining and roadmap.is_usable(request.goal)):
        return []
    if (request.origin, request.heading) != (cell, state & 3):
        return []
    move = int(sequences[request.heading, np.argmin(request.potentials), 0])
    if move == STILL or (first := int(site.onward[cell, move])) not in doorway:
        return []
    steps, ways, edge = _steps_to(roadmap, request.goal), {cell: [state]}, [first]
    ways[first] = [state, 4 * first + move]
    for here in edge:
        if here == request.goal:
            return ways[here]
        straight = ways[here][-1] & 3
        for heading in sorted(range(4), key=lambda heading: heading != straight):
            near = int(site.onward[here, heading])
            if near not in ways and near not in shut and roadmap.is_usable(near):
                ways[near] = [*ways[here], 4 * near + heading]
                edge += [near] * (near in doorway)
    exits = (near for near in ways if near != cell and near not in doorway)
    best = min(exits, key=lambda near: steps[near] + len(ways[near]), default=None)
    return ways[best] if best is not None else []
