"""Plans all stops of a whole problem, as the command line gives it."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from warehouse.allocation.budget import Budget
from warehouse.allocation.problem import map_distances, who_may
from warehouse.allocation.travel_times import TravelTimes
from warehouse.allocation.trips.model import Carrier, Shipment
from warehouse.allocation.trips.search import MOST_STOPS, Route, plan_trips
from warehouse.allocation.trips.shipments import haste_by_priority, shipment_of
from warehouse.inputs.problem import Problem
from warehouse.protocol import Task, times
from warehouse.protocol.precedence import depths
from warehouse.settings.tree import Settings
from warehouse.site.grid.spaces import Spaces


def plan_problem(problem: Problem, settings: Settings, seconds: float | None) -> list[Route]:
    """Return each robot's stops, as numbers of tasks and indexes of their stops.

    A task that no robot can do is in no route.
    """
    floor, now = problem.site.floor, time.time()
    budget = Budget(0, None if seconds is None else time.monotonic() + seconds)
    estimates, spaces = map_distances(problem.site, settings), Spaces(floor)
    bases = [robot.settings(settings).base for robot in problem.robots]
    carriers = [
        Carrier(
            floor.index(r.cell),
            TravelTimes.of(estimates, b, floor.cell_size, True),
            b.slots,
            b.capacity,
        )
        for r, b in zip(problem.robots, bases)
    ]
    haste = haste_by_priority(task.priority for task in problem.tasks)

    def shipment(task: Task) -> Shipment:
        return shipment_of(
            task,
            range(len(task.stops)),
            lambda stop: floor.index(stop.cell),
            release=max(times.resolve(task.release, now) - now, 0.0),
            due=times.resolve(task.due, now) - now if task.due else math.inf,
            haste=haste[task.priority],
        )

    free = [n for n, t in enumerate(problem.tasks) if all(floor.is_free(s.cell) for s in t.stops)]
    shipments = {number: shipment(problem.tasks[number]) for number in free}
    routes, left = [Route() for _ in carriers], len(free)
    for part in _parts(problem.tasks, shipments):
        deadline, left = budget.share(len(part) / left).deadline, left - len(part)
        allowed = who_may(problem, [problem.tasks[number] for number in part], settings)
        found = plan_trips(
            carriers,
            [shipments[number] for number in part],
            np.ones((len(carriers), len(part)), bool) if allowed is None else allowed,
            settings.allocation,
            seed=problem.seed,
            seconds=deadline and deadline - time.monotonic(),
            space=spaces.mouth,
        )
        for robot, route in enumerate(found):
            own = [(part[task], stop) for task, stop in route]
            routes[robot] += own
            if left:
                carriers[robot] = _after(carriers[robot], [(shipments[n], stop) for n, stop in own])
    return routes


def _parts(tasks: Sequence[Task], shipments: dict[int, Shipment]) -> Iterator[list[int]]:
    """Yield the tasks of each search: forerunners before their followers, and few enough stops."""
    depth, _ = depths({task.id: task.after for task in tasks})
    urgent_first = sorted(shipments, key=lambda n: (-tasks[n].priority, shipments[n].due))

    def level(number: int) -> int:
        return depth[tasks[number].id]

    for _, group in groupby(sorted(urgent_first, key=level), level):
        wave = list(group)
        count = math.ceil(sum(len(tasks[number].stops) for number in wave) / MOST_STOPS)
        yield from (part.tolist() for part in np.array_split(wave, count))


def _after(carrier: Carrier, stops: Sequence[tuple[Shipment, int]]) -> Carrier:
    """Return the robot as it is when it has served these stops."""
    cell, ready = carrier.cell, carrier.ready
    for shipment, stop in stops:
        ready = max(ready, shipment.release) + carrier.pace.drive(cell, shipment.cells[stop])
        cell, ready = shipment.cells[stop], ready + shipment.stays[stop]
    return replace(carrier, cell=cell, ready=ready)
