"""The time that a way really takes a robot that drives round corners, in tenths of a cell's time.

A robot's state is its cell, the heading in which it came, and its turn in the cell before: a turn
the other way then only carries a diagonal on.
"""

import heapq
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, kernel, lean_kernel
from warehouse.planning.route_costs import NO_ROUTE, STEP
from warehouse.settings.hardware import BaseSettings
from warehouse.site.corners import CUT, wide_corners
from warehouse.site.grid.floor import OFFSETS
from warehouse.site.roadmap.manoeuvres import stopping_time, turning_time
from warehouse.site.site import Site
from warehouse.site.zones import move_points

LAYERS = 12
"""A state is `cell * LAYERS + 4 * bend + heading`, where `bend` is 0, or 1 after a turn to the
right, or 2 after one to the left."""
BARRED = 10**6


class DriveCosts(NamedTuple):
    """Holds the time that each move, bend and turn takes a physical robot on one site."""

    neighbours: Array
    moves: Array
    """[cell, heading]: to the next cell's centre; BARRED against a one-way zone."""
    wide: Array
    saving: int
    """Of cutting across a cell."""
    bend: int
    """Of each eighth of a turn, while it cuts across cells."""
    tight: int
    """Of a corner that cannot be cut."""
    about: int
    """Of stopping, turning round and setting off."""


def _slowing(base: BaseSettings, radius: float, length: float) -> float:
    """Seconds lost on so long an arc, with the braking before and the speeding up after it."""
    top = base.max_speed
    speed = min(0.8 * base.max_turn_rate * radius, top)
    return length * (1 / speed - 1 / top) + (top - speed) ** 2 / (0.8 * base.max_acceleration * top)


@lru_cache(maxsize=2)
def drive_costs(site: Site, base: BaseSettings) -> DriveCosts:
    floor, size = site.floor, site.floor.cell_size
    unit = size / base.max_speed / STEP
    moves = np.empty((floor.size, len(OFFSETS)), np.int32)
    for heading in range(len(OFFSETS)):
        x, y = move_points(floor, heading)
        speeds = site.zones.pace_at(x, y, base.max_speed)
        seconds = np.hypot(x[:, -1] - x[:, 0], y[:, -1] - y[:, 0]) * (1 / speeds).mean(axis=1)
        moves[:, heading] = np.rint(np.minimum(seconds / unit, 1000 * STEP))
    moves[site.barred] = BARRED
    return DriveCosts(
        neighbours=floor.neighbours,
        moves=moves,
        wide=wide_corners(site, base),
        saving=round(STEP * (1 - 2 * CUT)),
        bend=1 + round(_slowing(base, 2 * CUT * size, 2 * CUT * size) / unit),
        tight=1 + round(_slowing(base, CUT * size, 0.6 * size) / unit),
        about=round((stopping_time(base) + turning_time(base, math.pi)) / unit),
    )


@lean_kernel
def move(costs: DriveCosts, cell: int, layer: int, way: int) -> tuple[int, int]:
    """The cost of leaving a cell that way, and the layer in which the robot arrives."""
    heading, bend, total = layer & 3, layer >> 2, costs.moves[cell, way]
    turn, ending = (way - heading) & 3, costs.bend * (bend > 0)
    if turn == 0:
        return total + ending, way
    if turn == 2:
        return total + costs.about, way
    behind, sense = (heading + 2) & 3, 1 if turn == 1 else 2
    if not costs.wide[cell, way if turn == 1 else behind]:
        return total + ending + costs.tight, way
    bends = 0 if bend == 3 - sense else costs.bend + 2 * ending
    return total - costs.saving + bends, 4 * sense + way


@kernel
def costs_to(
    costs: DriveCosts, passable: Array, weights: Array, goal: int, start: int, margin: int
) -> tuple[Array, int]:
    """Dijkstra's search back from the goal. It ends, and answers, as `route_costs` does."""
    found = np.full(len(passable) * LAYERS, NO_ROUTE, np.int32)
    found[goal * LAYERS : (goal + 1) * LAYERS] = 0
    queue = [goal * LAYERS + layer for layer in range(LAYERS)]
    while queue:
        entry = heapq.heappop(queue)
        cost, state = entry >> 32, entry & 0xFFFFFFFF
        if start >= 0 and cost - margin > found[start]:
            return found, cost
        way = state % LAYERS & 3
        source = costs.neighbours[state // LAYERS, (way + 2) & 3]
        if found[state] != cost or source < 0 or not passable[source]:
            continue
        bend = state % LAYERS >> 2  # A robot that has just cut a corner came from that side.
        first, stride = ((way + 1 + 2 * bend) & 3, 4) if bend else (0, 1)
        for layer in range(first, LAYERS if costs.moves[source, way] < BARRED else 0, stride):
            before = source * LAYERS + layer
            if found[before] <= cost:
                continue
            step, arrival = move(costs, source, layer, way)
            total = cost + step + weights[source, way]
            if arrival == state % LAYERS and total < found[before]:
                found[before] = total
                heapq.heappush(queue, total << 32 | before)
    return found, NO_ROUTE
