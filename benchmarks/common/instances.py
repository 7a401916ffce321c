"""Seeded problems for the lock-step benchmarks and tests."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from warehouse.inputs.problem import Problem, RobotStart
from warehouse.inputs.sites.loader import load_site
from warehouse.mapf.league.files import LeagueProblem
from warehouse.protocol import Stop, Task
from warehouse.settings.hardware import BaseSettings
from warehouse.site.grid.areas import largest_area
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site


def load_floor(name: str | Path) -> Floor:
    return load_site(str(name), BaseSettings()).floor


def endless(floor: Floor, robots: int, seed: int) -> LeagueProblem:
    """Each robot gets a new random goal whenever it reaches one."""
    random, cells = np.random.default_rng(seed), np.flatnonzero(largest_area(floor.free))
    goals = random.choice(cells, 200 * robots).tolist()
    return LeagueProblem(
        floor=floor,
        starts=random.permutation(cells)[:robots].tolist(),
        tasks=[(g,) for g in goals],
        pool=None,
    )


def batch(floor: Floor, starts: Sequence[int], goals: Sequence[int], pinned: bool) -> Problem:
    """With `pinned`, robot i must itself reach goal i."""
    robots = tuple(RobotStart(f"r{i}", floor.cell(cell)) for i, cell in enumerate(starts))
    tasks = tuple(Task(f"t{i}", (Stop(*floor.cell(cell)),)) for i, cell in enumerate(goals))
    if pinned:
        tasks = tuple(replace(task, robot=robot.name) for task, robot in zip(tasks, robots))
    return Problem(site=Site(floor, floor), robots=robots, tasks=tasks)


def random_batch(floor: Floor, robots: int, tasks: int, seed: int, pinned: bool) -> Problem:
    random, cells = np.random.default_rng(seed), np.flatnonzero(largest_area(floor.free))
    goals = random.choice(cells, tasks, replace=tasks > len(cells))
    return batch(floor, random.permutation(cells)[:robots].tolist(), goals.tolist(), pinned)


def cluttered(side: int, blocked: float, seed: int) -> Floor:
    """Random obstacles. Above a share of 0.3 there are many dead ends."""
    return Floor(largest_area(np.random.default_rng(seed).random((side, side)) >= blocked))


def maze(rooms: int, loops: float, seed: int) -> Floor:
    """Corridors of one cell: a random tree, with the share `loops` of its walls opened."""
    random, side = np.random.default_rng(seed), 2 * rooms - 1
    free, stack = np.zeros((side, side), bool), [(0, 0)]
    free[0, 0] = True
    while stack:
        row, col = stack[-1]
        ways = [(row + r, col + c) for r, c in ((0, 2), (2, 0), (0, -2), (-2, 0))]
        if ways := [way for way in ways if 0 <= min(way) <= max(way) < side and not free[way]]:
            stack.append(way := ways[random.integers(len(ways))])
            free[way] = free[(row + way[0]) // 2, (col + way[1]) // 2] = True
        else:
            stack.pop()
    walls = np.add.outer(range(side), range(side)) % 2 == 1
    return Floor(free | (walls & (random.random(free.shape) < loops)))
