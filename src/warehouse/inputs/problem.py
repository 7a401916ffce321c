"""A site with its robots and tasks, from the values of the command line's options."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from warehouse import limits
from warehouse.compiled import Array
from warehouse.errors import InputError
from warehouse.inputs.config import load_settings
from warehouse.inputs.record import suggestion
from warehouse.inputs.robots import RobotStart, place_robots, read_profiles, read_robots
from warehouse.inputs.scenario import read_scenario
from warehouse.inputs.shipped import user_path
from warehouse.inputs.sites.loader import load_site
from warehouse.inputs.starts import on_roadmaps
from warehouse.inputs.tasks import read_tasks
from warehouse.protocol import Stop, Task
from warehouse.protocol.requests import settled
from warehouse.settings.hardware import BaseSettings
from warehouse.settings.robot_type import RobotType
from warehouse.settings.tree import Settings
from warehouse.site.roadmap.choice import roadmap_of
from warehouse.site.roadmap.doorways import cells_near_doors
from warehouse.site.site import Site

__all__ = ["Problem", "RobotStart", "load_problem"]

DEFAULT_MAP, DEFAULT_ROBOTS, DEFAULT_TASKS = "demo", "4", "12"


@dataclass(frozen=True)
class Problem:
    """Holds what a simulated run starts with: the site, the robots and the tasks."""

    site: Site
    robots: tuple[RobotStart, ...]
    tasks: tuple[Task, ...]
    seed: int = 0
    notes: tuple[str, ...] = ()
    """What the user should know about how the robots and the tasks were read."""

    def profiles(self, usual: Settings) -> dict[str, Settings]:
        """Each robot's own settings by its name, on the site's cells."""
        usual = usual.on_cells(self.site.floor.cell_size)
        return {robot.name: robot.settings(usual) for robot in self.robots}

    @cached_property
    def owners(self) -> Mapping[str, int]:
        """For a task that only one robot may do: that robot's number."""
        numbers = {robot.name: number for number, robot in enumerate(self.robots)}
        return {task.id: numbers[task.robot] for task in self.tasks if task.robot}


def load_problem(
    base: BaseSettings,
    map: str | None = None,
    robots: str | None = None,
    tasks: str | None = None,
    scen: str | None = None,
    seed: int = 0,
    columns: str | None = None,
    profile: Callable[[str | None], Settings] = lambda hardware: load_settings(None, hardware),
) -> Problem:
    """`columns` has HEADING=FIELD for a file of tasks, parted by semicolons.

    `profile` gives the settings of a robot with a profile of its own, or for None, of any other.
    """
    if not 0 <= seed < 2**31:
        raise InputError(f"--seed must be from 0 to {2**31 - 1}, not {seed}")
    if scen:
        return _scenario_problem(base, map, robots, tasks, user_path(scen), seed)
    robots, tasks = robots or DEFAULT_ROBOTS, tasks or DEFAULT_TASKS
    robot_count = _count(robots, "robots", 1, limits.ROBOTS)
    task_count = _count(tasks, "tasks", 0, limits.TASKS)
    site, profiles = site_for_robots(map or DEFAULT_MAP, base, robots, profile)
    if robot_count is None:
        starts, notes = read_robots(user_path(robots), site, profiles)
    else:
        starts, notes = _random_robots(site, robot_count, seed), []
    usual = replace(profile(None), base=base) if site.types else Settings(base=base)
    if site.types:
        starts = on_roadmaps(starts, site, usual, anywhere=bool(robot_count))
    if task_count is None:
        file = read_tasks(tasks, site, filter(None, (columns or "").split(";")))
        work, notes = file.tasks, notes + file.notes
    elif columns:
        raise InputError("--column is for a file of tasks")
    else:
        types = {RobotType.of(robot.settings(usual)) for robot in starts if site.types}
        work = _random_tasks(site, task_count, seed, types)
    work = [settled(task, site, base)[0] for task in work]
    names = {robot.name for robot in starts}
    for task in (task for task in work if task.robot and task.robot not in names):
        meant = suggestion(task.robot, sorted(names))
        raise InputError(f"{tasks}: task {task.id} is for {task.robot}, which is no robot; {meant}")
    ids = {task.id for task in work}
    for task, name in ((t, name) for t in work for name in t.after if name not in ids):
        meant = suggestion(name, sorted(ids))
        raise InputError(f"{tasks}: task {task.id} comes after {name}, which is no task; {meant}")
    return Problem(site=site, robots=starts, tasks=tuple(work), seed=seed, notes=tuple(notes))


def site_for_robots(
    map: str, base: BaseSettings, robots: str, profile: Callable[[str | None], Settings]
) -> tuple[Site, Mapping[str, tuple[str, Settings]]]:
    """Return the site, laid out for the types in a file of robots, and that file's profiles."""
    listed = robots and _count(robots, "robots", 1, limits.ROBOTS) is None
    profiles, plain = read_profiles(user_path(robots), profile) if listed else ({}, True)
    fleet = [own.base for _, own in profiles.values()] + [base] * (plain and bool(profiles))
    return load_site(map, base, fleet), profiles


def _count(value: str, noun: str, least: int, limit: int) -> int | None:
    """The number that an option holds, or None if it names a file."""
    if not re.fullmatch(r"\s*[+-]?\d+(\.\d*)?\s*", value):
        return None
    count = float(value)
    limits.check_limit(count, limit, noun, f"--{noun}")
    if count < least or not count.is_integer():
        raise InputError(f"--{noun} must be a whole number from {least} up or a file, not {value}")
    return int(count)


def _open_cells(site: Site) -> Array:
    """The connected cells, but for those in a door."""
    return np.setdiff1d(np.flatnonzero(site.connected), list(cells_near_doors(site)))


def _random_robots(site: Site, count: int, seed: int) -> tuple[RobotStart, ...]:
    cells = _open_cells(site)
    if count > len(cells):
        raise InputError(
            f"--robots: {count} robots do not fit on {len(cells)} connected free cells"
        )
    chosen = np.random.default_rng([seed, 0]).permutation(cells)[:count]
    return tuple(RobotStart(f"robot_{i}", site.floor.cell(cell)) for i, cell in enumerate(chosen))


def _random_tasks(site: Site, count: int, seed: int, types: set[RobotType]) -> list[Task]:
    """On different cells while there are enough, and off the chargers, where robots stay put."""
    area = _open_cells(site)
    if types:
        reached = np.any([roadmap_of(site, each).centres_reached for each in types], axis=0)
        area = area[reached[area]] if reached[area].any() else area
    cells = np.setdiff1d(area, [site.floor.index(cell) for cell in site.chargers])
    cells = cells if len(cells) else area
    chosen = np.random.default_rng([seed, 1]).choice(cells, count, replace=count > len(cells))
    return [Task(f"task_{i}", (Stop(*site.floor.cell(cell)),)) for i, cell in enumerate(chosen)]


def _scenario_problem(
    base: BaseSettings,
    map: str | None,
    robots: str | None,
    tasks: str | None,
    path: Path,
    seed: int,
) -> Problem:
    count = _count(robots, "robots", 1, limits.ROBOTS) if robots else None
    if robots and count is None:
        raise InputError("--robots must be a number with --scen, which gives the starts")
    if tasks:
        raise InputError("--tasks cannot be used with --scen, which gives the tasks")
    scenario = read_scenario(path, count)
    site = load_site(map or str(scenario.map_file()), base)
    goals = scenario.goals(site.floor)
    starts = place_robots(scenario.lines, site)
    work = tuple(
        Task(f"task_{i}", (Stop(*goal),), robot=robot.name)
        for i, (goal, robot) in enumerate(zip(goals, starts))
    )
    return Problem(site=site, robots=starts, tasks=work, seed=seed)
