"""Forecasts how long the robots of a plan wait for each other at stations."""

import math
from typing import NamedTuple

import numpy as np

from warehouse.allocation.trips.model import TripModel
from warehouse.allocation.trips.routes import RouteTable, delay_cost
from warehouse.compiled import Array, inner_kernel

_HORIZON = 900.0
"""Seconds beyond which arrivals are too uncertain to tell who meets whom."""

ARRIVAL = np.dtype([("time", "f8"), ("robot", "i4"), ("row", "i4")])


class Forecast(NamedTuple):
    """Holds the waits that `forecast` finds, and its scratch space."""

    waits: Array
    """[robot]: seconds."""
    free: Array
    """[queue]: when the next robot can start there."""
    heap: Array
    """Each robot's next arrival at a contended place, the earliest first."""


def empty_forecast(model: TripModel) -> Forecast:
    robots = len(model.robots)
    return Forecast(np.zeros(robots), np.zeros(len(model.changeovers)), np.zeros(robots, ARRIVAL))


@inner_kernel
def _visit(model: TripModel, rows: Array, robot: int, row: int) -> tuple[int, float]:
    """Return the queue of a row, and its stay."""
    if row:
        return model.stops[rows[row].stop].queue, model.stops[rows[row].stop].stay
    return model.robots[robot].queue, model.robots[robot].stay


@inner_kernel
def _next_arrival(
    model: TripModel, routes: RouteTable, robot: int, first: int, waited: float
) -> tuple[float, int]:
    for row in range(first, routes.totals[robot].size + 1):
        queue, stay = _visit(model, routes.rows[robot], robot, row)
        if queue >= 0 and stay > 0:
            return routes.rows[robot, row].time - stay + waited, row
    return math.inf, 0


@inner_kernel
def _sink(heap: Array, slot: int, time: float, robot: int, row: int) -> None:
    while 2 * slot + 1 < len(heap):
        child = 2 * slot + 1
        child += child + 1 < len(heap) and heap[child + 1].time < heap[child].time
        if heap[child].time >= time:
            break
        heap[slot], slot = heap[child], child
    heap[slot].time, heap[slot].robot, heap[slot].row = time, robot, row


@inner_kernel
def forecast(model: TripModel, routes: RouteTable, space: Forecast) -> float:
    """Serve the robots in order of arrival. Fill `space.waits`, and return the tasks' penalties."""
    waits, free, heap = space
    waits[:], free[:], penalty = 0.0, -math.inf, 0.0
    for robot in range(len(heap) - 1, -1, -1):
        time, row = _next_arrival(model, routes, robot, 0, 0.0)
        _sink(heap, robot, time, robot, row)
    while heap[0].time < _HORIZON:
        robot, row = heap[0].robot, heap[0].row
        rows = routes.rows[robot]
        queue = _visit(model, rows, robot, row)[0]
        wait = free[queue] - heap[0].time
        if wait > 0:
            before = rows[max(row - 1, 0)]
            penalty += delay_cost(before, waits[robot] + wait) - delay_cost(before, waits[robot])
            waits[robot] += wait
        while row < routes.totals[robot].size and _visit(model, rows, robot, row + 1)[0] == queue:
            row += 1
        free[queue] = rows[row].time + waits[robot] + model.changeovers[queue]
        time, row = _next_arrival(model, routes, robot, row + 1, waits[robot])
        _sink(heap, 0, time, robot, row)
    return penalty
