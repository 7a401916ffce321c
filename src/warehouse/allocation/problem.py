"""Allocation for a whole problem as the command line gives it, with owners, skills and loads."""

import numpy as np

from warehouse.allocation.allocator import allocate
from warehouse.allocation.batch import Distances
from warehouse.allocation.estimates import Estimates
from warehouse.allocation.ride_distances import with_rides
from warehouse.compiled import Array
from warehouse.inputs.problem import Problem
from warehouse.protocol import Task
from warehouse.protocol.precedence import depths
from warehouse.settings.hardware import names_in
from warehouse.settings.robot_type import RobotType
from warehouse.settings.tree import Settings
from warehouse.site.roadmap.choice import grid_roadmap
from warehouse.site.site import Site


def map_distances(site: Site, settings: Settings) -> Distances:
    """Return those of the robot for which the grid is laid out, before anything is learned."""
    estimates = Estimates(site.floor, settings.allocation)
    if not site.building.lifts:
        return estimates
    return with_rides(estimates, grid_roadmap(site, RobotType.of(settings)))


def allocate_problem(
    problem: Problem, settings: Settings, seconds: float | None = None
) -> list[list[int]]:
    """Each robot's task numbers, in order. A task that no robot can do is in no list.

    No task comes before its forerunner, whatever its priority.
    """
    floor = problem.site.floor
    numbers = [
        number
        for number, task in enumerate(problem.tasks)
        if all(floor.is_free(stop.cell) for stop in task.stops)
    ]
    tasks = [problem.tasks[number] for number in numbers]
    depth, _ = depths({task.id: task.after for task in tasks})
    lists = allocate(
        map_distances(problem.site, settings),
        [floor.index(robot.cell) for robot in problem.robots],
        [[floor.index(stop.cell) for stop in task.stops] for task in tasks],
        settings.allocation,
        seed=problem.seed,
        seconds=seconds,
        allowed=who_may(problem, tasks, settings),
        priorities=[task.priority - 2**33 * depth[task.id] for task in tasks],
    )
    return [[numbers[task] for task in own] for own in lists]


def who_may(problem: Problem, tasks: list[Task], usual: Settings) -> Array | None:
    """[robot, task], or None if any robot may do any task. A robot's own profile comes first."""
    bases = [robot.settings(usual).base for robot in problem.robots]
    capacities = np.array([base.capacity for base in bases])
    loads = np.array([task.load for task in tasks])
    needs = {task.needs for task in tasks}
    if not problem.owners and not any(needs) and (loads <= capacities.min()).all():
        return None
    skilled = {each: [names_in(each) <= names_in(b.skills) for b in bases] for each in needs}
    able = np.array([skilled[task.needs] for task in tasks], bool).reshape(-1, len(bases)).T
    owners = np.array([problem.owners.get(task.id, -1) for task in tasks])
    robots = np.arange(len(bases))[:, None]
    return able & (loads <= capacities[:, None]) & ((owners < 0) | (owners == robots))
