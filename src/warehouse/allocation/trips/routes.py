"""A plan as one table of stops for each robot, with the times and loads that follow from it.

Row 0 of a route is the robot's start, and the row after its last stop is its end. Gap g lies
between rows g and g + 1.
"""

import math
from typing import NamedTuple

import numpy as np

from warehouse.allocation.trips.model import TripModel
from warehouse.compiled import Array, Entry, inner_kernel

HANDOVER = 4.0
"""Seconds of work that must be saved, for a task to move from one robot's list to another's."""
POWER = 16
"""Of the mean of the robots' finishing times."""
_MISSED = 5.0
"""Being late at all counts as so many seconds more."""
TOLERANCE = 1e-9
"""By which a sum of loads may be above a capacity."""

ROW = np.dtype(
    [(name, "f8") for name in ("time", "load", "peak", "excess")]
    + [(name, "f4") for name in ("leg", "slack", "rate", "steep")]
    + [(name, "i4") for name in ("stop", "place", "count", "crowd")]
)
"""When the robot leaves, with what `load` and `count` of tasks; `peak` and `crowd` are those
during the stop. `leg` leads to the next row. `slack`, `rate` and `steep` are for `delay_cost`, and
`excess` sums the overloads so far."""
TOTAL = np.dtype(
    [(name, "f8") for name in ("work", "finish", "penalty", "excess")]
    + [(name, "i4") for name in ("size", "handovers")]
)
"""`work` leaves out waits for a release. `finish` ends the last task that is released now."""


class RouteTable(NamedTuple):
    """Holds the plan that the search works on."""

    rows: Array
    """[robot, row]"""
    totals: Array
    """[robot]"""
    owners: Array
    """[task]: its robot, or -1 while it is out."""
    positions: Array
    """[stop]: its row."""
    aboard: Array
    """[task]: scratch space, which is False between calls."""
    touched: Array
    """[stop]: it has a new neighbour since the order of its stretch was last improved."""
    fine: Array
    """[0]: the cost of each `overload`. The search may pass through plans that have one."""


def empty_routes(model: TripModel) -> RouteTable:
    """Return routes whose tables are yet to be refreshed."""
    robots, tasks, stops = len(model.robots), len(model.tasks), len(model.stops)
    return RouteTable(
        rows=np.zeros((robots, stops + 2), ROW),
        totals=np.zeros(robots, TOTAL),
        owners=np.full(tasks, -1, np.int32),
        positions=np.zeros(stops, np.int32),
        aboard=np.zeros(tasks, bool),
        touched=np.zeros(stops, bool),
        fine=np.zeros(1),
    )


@inner_kernel
def overload(robot: Entry, load: float) -> float:
    """Return the share of its capacity by which a robot is overloaded. Even a gram counts."""
    if load <= robot.capacity + TOLERANCE:
        return 0.0
    return load / max(robot.capacity, TOLERANCE) - 0.995


@inner_kernel
def refresh(model: TripModel, routes: RouteTable, robot: int, unchanged: int) -> None:
    """Work out a route from its `stop` column, which is as before up to the row `unchanged`."""
    stops, tasks, own = model.stops, model.tasks, model.robots[robot]
    rows, total, aboard = routes.rows[robot], routes.totals[robot], routes.aboard
    legs, size, start = model.legs[own.kind], total.size, 0 if model.timed else unchanged
    while start and rows[start].count:
        start -= 1
    time, load, count, place = rows[start].time, 0.0, 0, rows[start].place
    excess = rows[start].excess
    if not start:
        time, place = own.ready, own.place
        for number in range(1, size + 1):
            stop = stops[rows[number].stop]
            if stop.last and tasks[stop.task].carrier >= 0:
                aboard[stop.task], load, count = True, load + tasks[stop.task].load, count + 1
        row = rows[0]
        row.time, row.load, row.count, row.place = time, load, count, place
    for number in range(start + 1, size + 1):
        row = rows[number]
        stop = stops[row.stop]
        if not aboard[stop.task]:
            excess += overload(own, load + tasks[stop.task].load) - overload(own, load)
            aboard[stop.task], load, count = True, load + tasks[stop.task].load, count + 1
        row.peak, row.crowd, row.excess = load, count, excess
        if stop.last:
            aboard[stop.task], count = False, count - 1
            load = load - tasks[stop.task].load if count else 0.0
        leg = rows[number - 1].leg = legs[place, stop.place]
        time, place = time + leg + stop.stay, stop.place
        row.time, row.load, row.count, row.place = time, load, count, place
        routes.positions[row.stop] = number
    rows[size].leg, rows[size + 1].place = 0.0, len(legs) - 1
    total.work, total.finish, total.excess = time, time, excess
    if model.timed:
        _add_times(model, rows, total)


@inner_kernel
def _add_times(model: TripModel, rows: Array, total: Entry) -> None:
    """Add the waits for releases and the tasks' penalties, and note what a delay would cost."""
    waited, penalty, finish = 0.0, 0.0, rows[0].time
    for number in range(1, total.size + 1):
        row, before = rows[number], rows[number - 1]
        stop = model.stops[row.stop]
        task = model.tasks[stop.task]
        before.slack = wait = max(task.release - before.time, 0.0)
        waited += wait
        row.time += waited
        if stop.last:
            penalty += own_cost(task, row.time)
            finish = finish if task.release else row.time
    total.penalty, total.finish = penalty, finish
    slack, rate, steep = math.inf, 0.0, 0.0
    end = rows[total.size]
    end.slack, end.rate, end.steep = slack, rate, steep
    for number in range(total.size, 0, -1):
        row, before = rows[number], rows[number - 1]
        stop = model.stops[row.stop]
        if stop.last:
            task = model.tasks[stop.task]
            rate += task.haste
            if row.time > task.due:
                rate += task.lateness
            elif task.due - row.time < slack:
                slack, steep = task.due - row.time, max(steep, task.lateness)
        if before.slack > 0:  # A delay first shortens the wait.
            slack, steep, rate = before.slack + (0.0 if rate else slack), steep + rate, 0.0
        before.slack, before.rate, before.steep = slack, rate, steep


@inner_kernel
def _late(seconds: float) -> float:
    return seconds + _MISSED if seconds > 0 else 0.0


@inner_kernel
def own_cost(task: Entry, done: float) -> float:
    """Return the penalty of a task that is done at this time."""
    return task.haste * (done - task.release) + task.lateness * _late(done - task.due)


@inner_kernel
def delay_cost(row: Entry, seconds: float) -> float:
    """Estimate the penalties of the later tasks, if the robot loses this long after a row."""
    return row.rate * seconds + row.steep * _late(seconds - row.slack)


@inner_kernel
def work_cost(robot: Entry, work: float) -> float:
    """Work beyond the battery counts twice, since the robot must charge for it."""
    return work + max(work - robot.endurance, 0.0)


@inner_kernel
def finish_cost(model: TripModel, powers: float) -> float:
    """Return the cost of the fleet's finish, from the sum of the robots' to the `POWER`.

    That mean is near the latest finish, but also falls when the second latest does.
    """
    robots = len(model.robots)
    return model.balance * robots * (max(powers, 0.0) / robots) ** (1 / POWER)
