"""Who does which task, in what order: the paper's GA, and the default memetic one."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from warehouse.allocation.batch import Batch, Distances, Mobility, make_batch
from warehouse.allocation.budget import Budget
from warehouse.allocation.chromosome import decode, encode
from warehouse.allocation.estimates import Estimates
from warehouse.allocation.population import Population
from warehouse.allocation.search import LocalSearch
from warehouse.allocation.seeding import earliest_arrival, repair
from warehouse.compiled import Array
from warehouse.settings.allocation import AllocationSettings
from warehouse.site.grid.floor import Floor

_STEPS_A_TASK = 300
_MOST_STEPS = 150_000
_STEPS_A_SECOND = 200_000
"""Roughly. It only decides among how many chromosomes a budget in seconds is shared."""
_SHORTEST_SEARCH = 300
"""Steps. To settle, a search also needs about K squared."""
_SETTLED = 0.7
"""The share of its steps that a task saves if an earlier search has given it a home."""
_MOST_SEEDS = 4
_MOST_LEGS = 2**25


def allocate(
    estimates: Distances | Sequence[Mobility],
    starts: Sequence[int],
    tasks: Sequence[Sequence[int]],
    settings: AllocationSettings,
    *,
    seed: int = 0,
    seconds: float | None = None,
    busy: Sequence[float] | None = None,
    allowed: Array | None = None,
    priorities: Sequence[int] | None = None,
    dwells: Sequence[float] | None = None,
    homes: Sequence[int] | None = None,
) -> list[list[int]]:
    """Each robot's task numbers, in order. A task that no robot can do is in no list.

    Robots of several types have a `Mobility` each, in place of the common `estimates`.
    `tasks` has each task's stops, `busy` the distance that each robot is already bound to, and
    `allowed[robot, task]` who may do what. `dwells` has the cells that a robot could drive while
    it stands at each task's stops, and `homes` the robot that has each on its list, or -1.
    In each list, higher `priorities` come first. Without
    `seconds` the effort is a count, so the result follows from the seed.
    """
    budget = Budget(0, None if seconds is None else time.monotonic() + seconds)
    solve, random = (
        _paper if settings.kind == "paper" else _memetic,
        np.random.default_rng(seed % 2**64),
    )
    lists: list[list[int]] = [[] for _ in starts]
    ends, loads = list(starts), [0.0] * len(starts) if busy is None else list(busy)
    left = len(tasks)
    own_ways = estimates if isinstance(estimates, Sequence) else [Mobility(estimates)] * len(starts)
    for part in _parts(tasks, len(starts), priorities) if len(starts) else ():
        deadline = budget.share(len(part) / left).deadline
        left -= len(part)
        able = None if allowed is None else allowed[:, part]
        stays = None if dwells is None else [dwells[task] for task in part]
        stops, listed = [tasks[task] for task in part], homes and [homes[task] for task in part]
        batch, kept = make_batch(own_ways, ends, stops, loads, able, stays, listed)
        for robot, own in enumerate(solve(batch, settings, random, deadline) if kept else ()):
            if own:
                lists[robot] += [part[kept[task]] for task in own]
                ends[robot], loads[robot] = tasks[lists[robot][-1]][-1], batch.load(robot, own)
    return lists


def warm_up(settings: AllocationSettings) -> None:
    """Compile or load the kernels, so that no budget in seconds is spent on that."""
    estimates = Estimates(Floor.from_rows(["..."]), settings)
    brief = replace(settings, effort=2.0, generations=1)
    allocate(estimates, [0, 1], [[2], [0, 1], [1]], brief)


def _parts(
    tasks: Sequence[Sequence[int]], robots: int, priorities: Sequence[int] | None
) -> Iterator[list[int]]:
    """The tasks of each priority; if their legs do not fit in memory, in bands of the floor."""
    size = int((math.sqrt(robots**2 + 4 * _MOST_LEGS) - robots) / 2)
    ranks = [0] * len(tasks) if priorities is None else priorities
    order = sorted(range(len(tasks)), key=lambda task: (-ranks[task], tasks[task][0]))
    for _, group in groupby(order, ranks.__getitem__):
        tier = list(group)
        yield from (part.tolist() for part in np.array_split(tier, math.ceil(len(tier) / size)))


def _paper(
    batch: Batch, settings: AllocationSettings, random: np.random.Generator, deadline: float | None
) -> list[list[int]]:
    """Algorithm 1."""
    tasks, robots = batch.allowed.shape
    genes = encode([range(tasks), *[()] * (robots - 1)])
    members = np.stack([random.permutation(genes) for _ in range(settings.population)])
    population, budget = Population(batch, members), Budget(settings.generations, deadline)
    while budget.spend(1):
        population.admit(population.offspring(settings.population, settings.mutation, random))
    return repair(batch, decode(population.members[0]))


def _memetic(
    batch: Batch, settings: AllocationSettings, random: np.random.Generator, deadline: float | None
) -> list[list[int]]:
    """Algorithm 1 from good seeds, with a local search on every seed and child.

    One long search beats several that are cut short, so a large batch has a population of one.
    """
    tasks = len(batch.allowed)
    search, first = LocalSearch(batch, random), earliest_arrival(batch)
    steps = int(settings.effort * min(_STEPS_A_TASK * (tasks + 16), _MOST_STEPS))
    steps = int(steps * (1 - _SETTLED * (batch.homes >= 0).mean()))
    if deadline is not None:
        steps = int(_STEPS_A_SECOND * (deadline - time.monotonic()))
    budget = Budget(steps, deadline)
    searches = max(1, int(steps / max(tasks**2, _SHORTEST_SEARCH)))

    def improve(lists: list[list[int]], done: int) -> Array:
        return encode(search.improve(lists, budget.share(1 / (searches - done))))

    seeds = min(searches, _MOST_SEEDS)
    population = Population(batch, np.stack([improve(first, done) for done in range(seeds)]))
    for done in range(seeds, searches):
        if not budget.spend(1):
            break
        child = decode(population.offspring(1, settings.mutation, random)[0])
        population.admit(improve(repair(batch, child), done)[None])
    return decode(population.members[0])
