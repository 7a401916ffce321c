"""`warehouse allocate`: share tasks out among robots, and print the lists."""

import argparse
import json
import math
import sys
from dataclasses import replace

from warehouse.allocation import allocator
from warehouse.allocation.problem import allocate_problem, map_distances
from warehouse.allocation.trips import search
from warehouse.allocation.trips.problem import plan_problem
from warehouse.allocation.trips.shipments import is_pooled
from warehouse.cli import options
from warehouse.errors import InputError
from warehouse.inputs.problem import Problem
from warehouse.settings.allocation import AllocationSettings
from warehouse.settings.tree import Settings
from warehouse.waiting import explained


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_problem(parser)
    options.add_settings(parser)
    add = parser.add_argument
    add("--seconds", type=float, metavar="S", help="search for this long (default: a fixed effort)")
    add("--json", action="store_true", help="print one JSON object")


def _pools(problem: Problem, settings: Settings) -> bool:
    slots = max(robot.settings(settings).base.slots for robot in problem.robots)
    return any(is_pooled(task, slots, settings.allocation) for task in problem.tasks)


def _routes(problem: Problem, settings: Settings, seconds: float | None) -> list[search.Route]:
    pools = _pools(problem, settings)
    if seconds is not None:
        (search.warm_up if pools else allocator.warm_up)(settings.allocation)
    with explained(f"allocating {len(problem.tasks)} tasks", after=5):
        if pools:
            return plan_problem(problem, settings, seconds)
        lists = allocate_problem(problem, settings, seconds)
    return [[(n, stop) for n in own for stop in problem.tasks[n].order()] for own in lists]


def run(args: argparse.Namespace) -> int:
    if args.seconds is not None and not 0 <= args.seconds < math.inf:
        raise InputError(f"--seconds must be a number, 0 or more, not {args.seconds:g}")
    settings = options.settings_from(args)
    problem = options.problem_from(args, settings)
    floor, ids = problem.site.floor, [task.id for task in problem.tasks]
    starts = [floor.index(robot.cell) for robot in problem.robots]
    stops = [[floor.index(stop.cell) for stop in task.stops] for task in problem.tasks]
    routes = _routes(problem, settings, args.seconds)
    lists = [list(dict.fromkeys(task for task, _ in route)) for route in routes]

    on_map = map_distances(problem.site, replace(settings, allocation=AllocationSettings()))
    lengths = [
        on_map.length([start, *(stops[task][stop] for task, stop in route)])
        for start, route in zip(starts, routes)
    ]
    given = {task for own in lists for task in own}
    left = [name for task, name in enumerate(ids) if task not in given]
    j2 = sum(lengths) / (len(given) * len(starts)) if given else None
    j3 = max(lengths) / len(given) if given else None
    named = [[ids[task] for task in own] for own in lists]
    numbered = [[(ids[task], stop + 1) for task, stop in route] for route in routes]
    if args.json:
        print(
            json.dumps({"lists": named, "routes": numbered, "unassigned": left, "J2": j2, "J3": j3})
        )
    else:
        if _pools(problem, settings):
            named = [[f"{name}:{number}" for name, number in route] for route in numbered]
        for robot, names, length in zip(problem.robots, named, lengths):
            print(f"{robot.name} ({length:.0f} cells): {' '.join(names) or '-'}")
        if given:
            print(f"J2 {j2:.4g}, J3 {j3:.4g}")
    for name in left:
        print(f"warehouse: task {name}: no robot can reach it and carry its load", file=sys.stderr)
    return 1 if left else 0
