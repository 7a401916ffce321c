"""The default allocator against OR-Tools, a greedy rule and brute force, on the paper's layout.

Every plan is scored by `cost`, from breadth-first distances that no allocator has touched. All
seconds are CPU time.
"""

import statistics
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.allocation import peers
from benchmarks.allocation.peers import Instance, Lists, cost
from benchmarks.common.table import Row
from warehouse.allocation.allocator import allocate, warm_up
from warehouse.allocation.estimates import Estimates
from warehouse.inputs.sites.loader import load_site
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Floor

SIZES = (10, 100), (50, 100), (20, 200), (30, 300), (50, 500)
SEED = 1000
_SETTINGS = Settings().allocation


def _ours(floor: Floor, instance: Instance, seconds: float | None) -> tuple[Lists, float, float]:
    """The plan, and the wall and CPU seconds from the bare map to it.

    The budget is counted in CPU time, as the peer's is, so that other programs take none of it.
    """
    wall, cpu = time.perf_counter(), time.process_time()
    estimates, tasks = Estimates(floor, _SETTINGS), [[cell] for cell in instance.tasks]
    with patch("time.monotonic", time.process_time):
        lists = allocate(estimates, instance.starts, tasks, _SETTINGS, seconds=seconds)
    return lists, time.perf_counter() - wall, time.process_time() - cpu


def _against_or_tools(floor: Floor, quick: bool) -> list[Row]:
    seconds, rows, ratios = 1 if quick else 10, [], []
    for robots, tasks in SIZES[:1] if quick else SIZES:
        instance = peers.random_instance(floor, robots, tasks, SEED)
        lists, wall, cpu = _ours(floor, instance, 1.0)
        ours, greedy = cost(instance, lists), cost(instance, peers.greedy(instance))
        theirs, method = min(
            (cost(instance, peers.or_tools(instance, method, seconds, wall / cpu)), method)
            for method in peers.METHODS
        )
        ratios.append(ours / theirs)
        rows.append(
            Row(
                what=f"J2 + J3, {robots} robots x {tasks} tasks",
                peer=f"OR-Tools, {seconds} s ({method}): {theirs:.4f}. Greedy: {greedy:.4f}",
                ours=f"{ours:.4f} in {cpu:.2f} s",
                target="never worse",
                met=ours <= theirs,
            )
        )
    gain = 1 - statistics.geometric_mean(ratios)
    mean = Row(
        what="J2 + J3, geometric mean",
        peer="OR-Tools",
        ours=f"{gain:.1%} lower",
        target="13% lower",
        met=gain >= 0.13,
    )
    return [*rows, mean]


def _against_brute_force(floor: Floor, cases: int) -> Row:
    random, equal = np.random.default_rng(SEED), 0
    for case in range(cases):
        robots, tasks = int(random.integers(1, 5)), int(random.integers(2, 9))
        instance = peers.random_instance(floor, robots, tasks, SEED + case)
        equal += cost(instance, _ours(floor, instance, None)[0]) <= peers.optimum(instance) + 1e-9
    what = "J2 + J3, up to 4 robots x 8 tasks"
    return Row(
        what=what,
        peer="Brute force",
        ours=f"equal in {equal} of {cases}",
        target="equal",
        met=equal == cases,
    )


def _at_scale(floor: Floor, quick: bool) -> list[Row]:
    robots, tasks, seconds = (20, 200, 1) if quick else (200, 5000, 10)
    instance = peers.random_instance(floor, robots, tasks, SEED)
    greedy = cost(instance, peers.greedy(instance))
    first, _, first_cpu = _ours(floor, instance, 0.0)
    lists, _, cpu = _ours(floor, instance, seconds)
    gain = 1 - cost(instance, lists) / greedy
    return [
        Row(
            what=f"{robots} robots x {tasks:,} tasks: first plan",
            peer=f"Greedy: {greedy:.5f}",
            ours=f"{cost(instance, first):.5f} in {first_cpu:.2f} s",
            target="2 s",
            met=first_cpu <= 2,
        ),
        Row(
            what=f"{robots} robots x {tasks:,} tasks: J2 + J3 after {seconds} s",
            peer=f"Greedy: {greedy:.5f}",
            ours=f"{cost(instance, lists):.5f}, {gain:.1%} lower, in {cpu:.1f} s",
            target="27% lower",
            met=gain >= 0.27,
        ),
    ]


def run(data: Path, quick: bool) -> list[Row]:
    floor = load_site("paper", Settings().base).floor
    warm_up(_SETTINGS)
    rows = _against_or_tools(floor, quick)
    return [*rows, _against_brute_force(floor, 5 if quick else 300), *_at_scale(floor, quick)]
