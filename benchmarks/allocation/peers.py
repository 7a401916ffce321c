"""The allocators that ours is measured against, and the score. They share no code with ours."""

import time
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array
from warehouse.site.grid.distances import distances_from
from warehouse.site.grid.floor import Floor

Lists = list[list[int]]
METHODS = "guided", "guided, smooth", "ruin and recreate, smooth"
"""The set-ups of OR-Tools that did best in trials. "Smooth" prices the square of each list's
excess over a level, instead of the longest list, which gives its search more to follow."""


class Instance(NamedTuple):
    starts: list[int]
    tasks: list[int]
    legs: Array
    """[task, or K + robot; task]"""


def random_instance(floor: Floor, robots: int, tasks: int, seed: int) -> Instance:
    random, free = np.random.default_rng(seed), np.flatnonzero(floor.passable)
    starts = random.choice(free, robots, replace=False).tolist()
    cells = random.choice(free, tasks, replace=tasks > len(free))
    legs = [distances_from(floor.neighbours, floor.passable, c)[cells] for c in [*cells, *starts]]
    return Instance(starts=starts, tasks=cells.tolist(), legs=np.array(legs))


def _lengths(instance: Instance, lists: Lists) -> list[int]:
    count = len(instance.tasks)
    return [int(instance.legs[[count + i, *own][:-1], own].sum()) for i, own in enumerate(lists)]


def cost(instance: Instance, lists: Lists) -> float:
    """J2 + J3."""
    assert len(lists) == len(instance.starts)
    assert sorted(task for own in lists for task in own) == list(range(len(instance.tasks)))
    lengths = _lengths(instance, lists)
    return (sum(lengths) / len(lists) + max(lengths)) / len(instance.tasks)


def greedy(instance: Instance) -> Lists:
    """Of all pairs of robot and open task, take the one that would be finished first."""
    count = len(instance.tasks)
    finish, taken = instance.legs[count:].astype(float), np.zeros(count)
    lists: Lists = [[] for _ in instance.starts]
    for _ in range(count):
        robot, task = divmod(int(finish.argmin()), count)
        lists[robot].append(task)
        now, taken[task] = finish[robot, task], np.inf
        finish[robot], finish[:, task] = now + instance.legs[task] + taken, np.inf
    return lists


def optimum(instance: Instance) -> float:
    """The least J2 + J3, over every order of every set, and every way to share the sets out."""
    count, robots = len(instance.tasks), len(instance.starts)
    subsets = np.arange(2**count)
    shortest = np.full((2**count, count, robots), np.inf)  # [set, last task, robot]
    for subset in subsets[1:]:
        for last in (task for task in range(count) if subset >> task & 1):
            before = subset ^ 1 << last
            onward = (shortest[before] + instance.legs[:count, last, None]).min(axis=0)
            shortest[subset, last] = onward if before else instance.legs[count:, last]
    lengths = shortest.min(axis=1)
    lengths[0] = 0
    owners = np.indices((robots,) * count).reshape(count, -1).T
    loads = np.array([lengths[(owners == i) @ 2 ** np.arange(count), i] for i in range(robots)])
    return float((loads.mean(axis=0) + loads.max(axis=0)).min()) / count


def or_tools(instance: Instance, method: str, seconds: float, slowdown: float) -> Lists:
    """The best plan by J2 + J3 that OR-Tools meets in this much CPU time, set-up not counted.

    Its own limit is on the wall clock, so that is stretched by the machine's `slowdown`. If it
    still got too little, its guided search goes on from the best plan.
    """
    best = greedy(instance)
    level = int(0.85 * np.mean(_lengths(instance, best)))
    left = float(seconds)
    while left > 0.02 * seconds:
        best, used = _search(instance, method, best, level, left * slowdown)
        left, method = left - used, method.replace("ruin and recreate", "guided")
    return best


def _search(
    instance: Instance, method: str, best: Lists, level: int, wall: float
) -> tuple[Lists, float]:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    count, robots = len(instance.tasks), len(instance.starts)
    end = count + robots  # Lists are open: every one ends at a node that is 0 away from all.
    legs = np.zeros((end + 1, end + 1), int)
    legs[:end, :count] = instance.legs
    nodes = pywrapcp.RoutingIndexManager(end + 1, robots, list(range(count, end)), [end] * robots)
    model = pywrapcp.RoutingModel(nodes)
    transit = model.RegisterTransitMatrix(legs.tolist())
    model.SetArcCostEvaluatorOfAllVehicles(transit)
    model.AddDimension(transit, 0, 10**6, True, "length")
    length = model.GetDimensionOrDie("length")
    if "smooth" in method:
        for robot in range(robots):
            length.SetQuadraticCostSoftSpanUpperBoundForVehicle(pywrapcp.BoundCost(level, 1), robot)
    else:
        length.SetGlobalSpanCostCoefficient(robots)  # This makes the objective K N (J2 + J3).
    record = [cost(instance, best), best]

    def keep() -> None:
        lists: Lists = [[] for _ in range(robots)]
        for robot, own in enumerate(lists):
            index = model.Start(robot)
            while not model.IsEnd(index := model.NextVar(index).Value()):
                own.append(nodes.IndexToNode(index))
        if (value := cost(instance, lists)) < record[0]:
            record[:] = value, lists

    def solved() -> None:
        began = time.process_time()
        keep()
        scoring.append(time.process_time() - began)

    scoring: list[float] = []
    model.AddAtSolutionCallback(solved)
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.time_limit.FromMilliseconds(round(1000 * wall))
    heuristics, began = routing_enums_pb2.LocalSearchMetaheuristic, time.process_time()
    if "guided" in method:
        parameters.local_search_metaheuristic = heuristics.GUIDED_LOCAL_SEARCH
        model.CloseModelWithParameters(parameters)
        routes = [[nodes.NodeToIndex(task) for task in own] for own in best]
        model.SolveFromAssignmentWithParameters(
            model.ReadAssignmentFromRoutes(routes, True), parameters
        )
    else:
        first = routing_enums_pb2.FirstSolutionStrategy.LOCAL_CHEAPEST_INSERTION
        parameters.first_solution_strategy = first
        parameters.local_search_metaheuristic = heuristics.GREEDY_DESCENT
        parameters.use_iterated_local_search = True
        iterated = parameters.iterated_local_search_parameters
        iterated.improve_perturbed_solution = False
        ruin = iterated.ruin_recreate_parameters.ruin_strategies.add().sisr
        ruin.max_removed_sequence_size = ruin.avg_num_removed_visits = 10
        ruin.bypass_factor = 0.01
        model.SolveWithIteratedLocalSearch(parameters)
    return record[1], time.process_time() - began - sum(scoring)
