"""Ruin and recreate, after Christiaens and Vanden Berghe's SISR, under simulated annealing.

A step takes out the tasks that have stops in a few strings near each other, and puts each back.
"""

import math
from typing import NamedTuple

import numpy as np

from warehouse.allocation.trips.insertion import Drafts, choose, empty_drafts, insert
from warehouse.allocation.trips.model import TripModel
from warehouse.allocation.trips.queues import Forecast, empty_forecast, forecast
from warehouse.allocation.trips.routes import (
    HANDOVER,
    POWER,
    TOTAL,
    RouteTable,
    finish_cost,
    refresh,
    work_cost,
)
from warehouse.allocation.trips.tours import TourSpace, empty_tour_space, improve_tours
from warehouse.compiled import Array, inner_kernel, kernel

_MOST_TASKS, _MOST_STOPS = 15, 120
"""That one step takes out."""
_LONGEST_STRING = 8
_FORCED = 0.1
"""The chance that a step's first task goes to a random robot."""
_BY_LOAD, _RIVALS = 0.6, 10
"""The chance that tasks of many stops are taken out for their like loads, each the most alike of
so many. Their stops lie all over the floor, and only such tasks fit in each other's place."""
_HEAVIEST_FIRST = 0.3
_HOPE = 0.1
"""The share of a new stretch's seconds that 3-opt might save."""


class Snapshot(NamedTuple):
    """Holds a plan as its stops alone."""

    stops: Array
    """[robot, row]"""
    totals: Array


class Workspace(NamedTuple):
    """Holds all that the annealing needs beside the model and the plan."""

    accepted: Snapshot
    best: Snapshot
    unchanged: Array
    """[robot]: the row up to which its route is the accepted one, or -1 if all of it is."""
    removed: Array
    """The tasks that are out."""
    drafts: Drafts
    tours: TourSpace
    queues: Forecast


def empty_workspace(model: TripModel, routes: RouteTable) -> Workspace:
    def snapshot() -> Snapshot:
        return Snapshot(np.zeros(routes.rows.shape, np.int32), np.zeros(len(routes.rows), TOTAL))

    return Workspace(
        accepted=snapshot(),
        best=snapshot(),
        unchanged=np.full(len(routes.rows), -1, np.int32),
        removed=np.zeros(_MOST_TASKS, np.int32),
        drafts=empty_drafts(model),
        tours=empty_tour_space(model),
        queues=empty_forecast(model),
    )


@inner_kernel
def _cost(model: TripModel, routes: RouteTable, queues: Forecast, queueing: bool) -> float:
    """Return the objective, in seconds. Without `queueing`, robots do not wait for each other."""
    cost = powers = queues.waits[:] = 0.0
    if queueing and len(model.changeovers):
        cost = forecast(model, routes, queues)
    for robot, total in enumerate(routes.totals):
        wait = queues.waits[robot]
        cost += work_cost(model.robots[robot], total.work) + wait
        cost += total.penalty + HANDOVER * total.handovers + routes.fine[0] * total.excess
        powers += (total.finish + wait) ** POWER
    return cost + finish_cost(model, powers)


@inner_kernel
def _note_change(unchanged: Array, robot: int, row: int) -> None:
    unchanged[robot] = row if unchanged[robot] < 0 else min(unchanged[robot], row)


@inner_kernel
def _like_load(model: TripModel, load: float) -> int:
    """Return a random stop of a task whose load is near this one."""
    best, least = 0, math.inf
    for _ in range(_RIVALS):
        stop = int(np.random.random() * len(model.stops))
        gap = abs(model.tasks[model.stops[stop].task].load - load)
        if gap < least:
            best, least = stop, gap
    return best


@inner_kernel
def _disown(model: TripModel, routes: RouteTable, removed: Array, unchanged: Array) -> int:
    """Choose the tasks to take out, list them in `removed` in a random order, and count them."""
    stops, tasks, owners = model.stops, model.tasks, routes.owners
    centre, share = int(np.random.random() * len(stops)), np.random.random()
    first = tasks[stops[centre].task]
    by_load = first.count > 2 and first.load > 0 and np.random.random() < _BY_LOAD
    count, room = 0, _MOST_STOPS * share
    for near in model.near[centre]:
        seed, length = near, 1 + int(np.random.random() ** 2 * _LONGEST_STRING)
        if by_load and count:
            seed = _like_load(model, tasks[removed[int(np.random.random() * count)]].load)
        robot, length = owners[stops[seed].task], 1 if by_load else length
        if robot < 0:
            continue
        start = max(routes.positions[seed] - int(np.random.random() * length), 1)
        for row in range(start, min(start + length, routes.totals[robot].size + 1)):
            number = stops[routes.rows[robot, row].stop].task
            if owners[number] < 0:
                continue
            task, other = tasks[number], int(np.random.random() * (count + 1))
            removed[count], owners[number] = removed[other], -1
            removed[other], count, room = number, count + 1, room - task.count
            routes.totals[robot].handovers -= 0 <= task.home != robot
            for stop in range(task.first, task.first + task.count):
                # A load that is on board counts from the route's start.
                _note_change(unchanged, robot, (routes.positions[stop] - 1) * (task.carrier < 0))
            if count > 1 and (count >= _MOST_TASKS * share or room <= 0):
                return count
    return count


@inner_kernel
def _ruin(model: TripModel, routes: RouteTable, removed: Array, unchanged: Array) -> int:
    """Take tasks out, list them in `removed` in the order in which to put them back, and count."""
    stops, tasks, owners = model.stops, model.tasks, routes.owners
    count = _disown(model, routes, removed, unchanged)
    for rank in range(count if np.random.random() < _HEAVIEST_FIRST else 0):
        for other in range(rank):
            if tasks[removed[rank]].load > tasks[removed[other]].load:
                removed[rank], removed[other] = removed[other], removed[rank]
    for robot, kept in enumerate(unchanged):
        if kept >= 0:
            rows, size, cut = routes.rows[robot], kept, False
            for row in range(kept + 1, routes.totals[robot].size + 1):
                stop = rows[row].stop
                if owners[stops[stop].task] < 0:
                    cut = tasks[stops[stop].task].any_order
                else:
                    size += 1
                    rows[size].stop, routes.touched[stop], cut = stop, cut, False
            routes.totals[robot].size = size
            refresh(model, routes, robot, kept)
    return count


@inner_kernel
def _recreate(
    model: TripModel, routes: RouteTable, space: Workspace, out: Array, limit: float
) -> bool:
    """Put tasks in, and return True; or give up once the plan's cost would be above `limit`.

    Tasks that are on board come first, since the others must leave room for them.
    """
    forced = limit < math.inf and np.random.random() < _FORCED
    drafts = space.drafts
    for on_board in (True, False):
        for number in out:
            if (model.tasks[number].carrier >= 0) == on_board:
                only = int(np.random.random() * len(model.robots)) if forced else -1
                only, forced = only if model.allowed[number, only] else -1, False
                room = limit - _cost(model, routes, space.queues, False)
                robot = choose(model, routes, drafts, number, only, room)
                if robot < 0:
                    return False
                insert(model, routes, drafts.best, number, robot)
                _note_change(space.unchanged, robot, drafts.best[1, 0])
    return True


@inner_kernel
def _reorder(model: TripModel, routes: RouteTable, space: Workspace, searching: bool) -> float:
    """As `improve_tours`, for all routes."""
    left = 0.0
    for robot, kept in enumerate(space.unchanged):
        if kept >= 0:
            kept, seconds = improve_tours(model, routes, space.tours, robot, kept, searching)
            space.unchanged[robot], left = kept, left + seconds
    return left


@inner_kernel
def _copy(routes: RouteTable, robot: int, unchanged: int, to: Snapshot) -> None:
    to.totals[robot] = routes.totals[robot]
    for row in range(unchanged + 1, routes.totals[robot].size + 1):
        to.stops[robot, row] = routes.rows[robot, row].stop


@inner_kernel
def _restore(
    model: TripModel, routes: RouteTable, robot: int, unchanged: int, plan: Snapshot
) -> None:
    """Make a robot's route that of a snapshot, which it is already up to the row `unchanged`."""
    routes.totals[robot] = plan.totals[robot]
    for row in range(unchanged + 1, plan.totals[robot].size + 1):
        stop = routes.rows[robot, row].stop = plan.stops[robot, row]
        routes.owners[model.stops[stop].task] = robot
    refresh(model, routes, robot, unchanged)


@kernel
def complete(
    model: TripModel, routes: RouteTable, space: Workspace, out: Array, seed: int
) -> float:
    """Add these tasks to the plan `space.accepted`. Make that the best, and return its cost."""
    np.random.seed(seed)
    for robot in range(len(model.robots)):
        _restore(model, routes, robot, 0, space.accepted)
    for number in range(len(out)):  # Tours are kept short all along, lest trips get entangled.
        _recreate(model, routes, space, out[number : number + 1], math.inf)
        _reorder(model, routes, space, True)
    for robot in range(len(model.robots)):
        _copy(routes, robot, 0, space.accepted)
        _copy(routes, robot, 0, space.best)
        space.unchanged[robot] = -1
    return _cost(model, routes, space.queues, True)


@kernel
def anneal(
    model: TripModel,
    routes: RouteTable,
    space: Workspace,
    record: float,
    steps: int,
    heat: float,
    leg: float,
) -> float:
    """Make so many steps. A plan that beats `record` goes to `space.best`; return the new record.

    `leg` is the cost of a typical leg, which is also the unit of `heat`.
    """
    current, unchanged = _cost(model, routes, space.queues, True), space.unchanged
    for _ in range(steps):
        count = _ruin(model, routes, space.removed, unchanged)
        limit = current - heat * leg * math.log(1 - np.random.random())
        out, cost, hope, picks = space.removed[:count], math.inf, 0.0, 0
        for number in out:
            picks += model.tasks[number].count * model.tasks[number].any_order
        if _recreate(model, routes, space, out, limit + 3 * _HOPE * leg * picks):
            hope = _HOPE * (1 + model.balance) * _reorder(model, routes, space, False)
            cost = _cost(model, routes, space.queues, True)
        if hope and cost - hope < limit:
            _reorder(model, routes, space, True)
            cost = _cost(model, routes, space.queues, True)
        accepted = cost < limit
        for robot, kept in enumerate(unchanged):
            if kept >= 0 and accepted:
                _copy(routes, robot, kept, space.accepted)
            elif kept >= 0:
                _restore(model, routes, robot, kept, space.accepted)
            unchanged[robot] = -1
        current = cost if accepted else current
        if accepted and cost < record - 1e-6 and not routes.totals["excess"].any():
            record = cost
            for robot in range(len(unchanged)):
                _copy(routes, robot, 0, space.best)
    return record
