"""Chooses which tasks share a trip, and the order of all stops.

The cost is in seconds: each robot's driving, stops and waits at stations, the time at which the
fleet finishes, and the tasks' own penalties for being late.
"""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np

from warehouse.allocation.budget import Budget
from warehouse.allocation.estimates import Estimates
from warehouse.allocation.travel_times import TravelTimes
from warehouse.allocation.trips.annealing import (
    Snapshot,
    Workspace,
    anneal,
    complete,
    empty_workspace,
)
from warehouse.allocation.trips.model import Carrier, Shipment, TripModel, make_model
from warehouse.allocation.trips.routes import RouteTable, empty_routes
from warehouse.compiled import Array
from warehouse.settings.allocation import AllocationSettings
from warehouse.site.grid.floor import Floor

Route = list[tuple[int, int]]
"""A robot's stops in order, each as the numbers of a shipment and of its stop, from 0."""

MOST_STOPS = 5000
"""In one search. Its tables grow with the square of the number of places."""
_STEPS_A_NEW_TASK, _STEPS_A_KNOWN_TASK, _MOST_STEPS = 300, 100, 30_000
_STEPS_A_SECOND = 40
"""For each robot: the most that go into a plan that is in force, for each second of its age."""
_STEPS_TO_MELT = 200
"""For each task. With fewer, the search starts cooler, or it would not recover its first plan."""
_FIRST_FINE = 100.0
"""In typical legs."""
_STAGES = 40
_CHUNK = 50
"""Steps between looks at the clock."""
_HOT, _COLD = 2.7, 0.35
"""The heat at the first and the last stage, in typical legs."""


def plan_trips(
    carriers: Sequence[Carrier],
    shipments: Sequence[Shipment],
    allowed: Array,
    settings: AllocationSettings,
    *,
    seed: int = 0,
    seconds: float | None = None,
    start: Sequence[Route] = (),
    age: float = math.inf,
    space: Callable[[int], int] = int,
) -> list[Route]:
    """Return each robot's route. A shipment that no robot can do is in none.

    `allowed` is [robot, shipment]. The search goes on from what still holds of the plan `start`,
    which is `age` seconds old.
    Cells with the same `space` are used by one robot at a time. Without `seconds` the effort is a
    count, so the result follows from the seed.
    """
    deadline = None if seconds is None else time.monotonic() + seconds
    random = np.random.default_rng(seed % 2**64)
    model, kept = make_model(carriers, shipments, allowed, space, settings.balance, random)
    if not kept:
        return [[] for _ in carriers]
    routes = empty_routes(model)
    workspace = empty_workspace(model, routes)
    tasks, numbers = model.tasks, {number: task for task, number in enumerate(kept)}
    new = _resume(model, workspace.accepted, start, numbers)
    keys = -tasks["count"], tasks["due"], -tasks["haste"], tasks["carrier"] < 0
    new = new[np.lexsort([key[new] for key in keys])]
    record = complete(model, routes, workspace, new, int(random.integers(2**31)))
    steps = min(_STEPS_A_KNOWN_TASK * len(tasks), _STEPS_A_SECOND * len(carriers) * age)
    steps += _STEPS_A_NEW_TASK * len(new)
    budget = Budget(int(settings.effort * min(steps, _MOST_STEPS)), deadline)
    _cool(model, routes, workspace, record, budget)
    found = []
    for row, total in zip(workspace.best.stops, workspace.best.totals):
        stops = row[1 : total["size"] + 1]
        owners = model.stops["task"][stops]
        own = (stops - tasks["first"][owners]).tolist()
        found.append([(kept[task], stop) for task, stop in zip(owners.tolist(), own)])
    return found


def _cool(
    model: TripModel, routes: RouteTable, workspace: Workspace, record: float, budget: Budget
) -> None:
    """Anneal. The fine for an overload is steered so that more and more plans have none."""
    leg = _typical_leg(model, routes)
    routes.fine[0] = _FIRST_FINE * leg
    melting = 1 if budget.deadline else min(budget.steps / _STEPS_TO_MELT / len(model.tasks), 1)
    for stage in range(_STAGES):
        part, cooled = budget.share(1 / (_STAGES - stage)), stage / (_STAGES - 1)
        leg, lawful = _typical_leg(model, routes), 0.15 + 0.7 * cooled**4
        while steps := part.spend(_CHUNK):
            heat = _COLD * (_HOT / _COLD) ** (melting * (1 - cooled))
            record = anneal(model, routes, workspace, record, steps, heat, leg)
            change = 1 + 0.1 * (lawful - (not routes.totals["excess"].any()))
            routes.fine[0] = np.clip(routes.fine[0] * change, leg, 1e6 * leg)


def warm_up(settings: AllocationSettings) -> None:
    """Compile or load the kernels, so that no budget in seconds is spent on that."""
    pace = TravelTimes(Estimates(Floor.from_rows(["..."]), settings), 1.0, 0.0)
    carriers, shipments = [Carrier(0, pace)], [Shipment((1, 2), (0.0, 0.0))]
    plan_trips(carriers, shipments, np.ones((1, 1), bool), settings, start=[[(0, 0), (0, 1)]])


def _typical_leg(model: TripModel, routes: RouteTable) -> float:
    """Return what the mean leg of the plan costs."""
    driving = (routes.totals["work"] - model.robots["ready"]).sum() - model.stops["stay"].sum()
    return float((1 + model.balance) * max(driving / len(model.stops), 0.1))


def _resume(
    model: TripModel, plan: Snapshot, start: Sequence[Route], tasks: dict[int, int]
) -> Array:
    """Fill `plan` with what the routes of an earlier one may keep, and return the other tasks."""
    out = np.ones(len(tasks), bool)
    for robot, route in enumerate(start):
        own = [(tasks[n], stop) for n, stop in route if n in tasks and out[tasks[n]]]
        stops = _lawful(model, robot, own)
        homes = model.tasks["home"][np.unique(model.stops["task"][stops])]
        plan.stops[robot, 1 : len(stops) + 1] = stops
        plan.totals["size"][robot] = len(stops)
        plan.totals["handovers"][robot] = ((homes >= 0) & (homes != robot)).sum()
        out[model.stops["task"][stops]] = False
    return np.flatnonzero(out).astype(np.int32)


def _lawful(model: TripModel, robot: int, route: Route) -> list[int]:
    """Return the stops of those tasks that are whole, in order, allowed, and find room."""
    tasks, own = model.tasks, model.robots[robot]
    orders: dict[int, list[int]] = {}
    for task, stop in route:
        orders.setdefault(task, []).append(stop)
    whole = {
        task
        for task, order in orders.items()
        if model.allowed[task, robot]
        and [*(sorted(order[:-1]) if tasks[task]["any_order"] else order[:-1]), order[-1]]
        == list(range(tasks[task]["count"]))
    }
    aboard = set(np.flatnonzero(tasks["carrier"] == robot).tolist())
    stops = []
    for task, stop in route:
        if task in whole and task not in aboard:
            load = tasks["load"][[*aboard, task]].sum()
            if len(aboard) < own["slots"] and load <= own["capacity"]:
                aboard.add(task)
            else:
                whole.remove(task)
        if task in whole:
            stops.append(tasks[task]["first"] + stop)
            if stop + 1 == tasks[task]["count"]:
                aboard.remove(task)
    return stops
