"""Whether every task of a batch is finished, on crowded and narrow maps; and the path cost J1."""

import statistics
from collections import Counter
from dataclasses import replace
from itertools import product
from pathlib import Path

from benchmarks.common.instances import cluttered, load_floor, maze, random_batch
from benchmarks.common.parallel import spread
from benchmarks.common.table import Row
from benchmarks.judges.traces import checked
from warehouse.mapf.runs import batch_run
from warehouse.protocol import HOPELESS
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Floor

_RANDOM = {
    "cluttered": lambda seed: cluttered(20, 0.33, seed),
    "maze with loops": lambda seed: maze(8, 0.15, seed),
    "maze without loops": lambda seed: maze(6, 0.0, seed),
}
_SHARES = 0.05, 0.15, 0.3
_MOST_J1 = 1.015
_LARGE = 1000
"""Free cells above which a map gets fewer runs."""


def outcome(floor: Floor, share: float, motion: str, pinned: bool, seed: int) -> str:
    """With `pinned` each robot has a goal of its own; else twice as many tasks are allocated."""
    robots = max(round(share * int(floor.free.sum())), 1)
    problem = random_batch(floor, robots, robots * (1 if pinned else 2), seed, pinned)
    run = batch_run(problem, Settings(), motion)
    run.run()
    reasons = set(checked(run)["failures"].values())
    if not reasons:
        return "finished"
    return "impossible" if pinned and reasons == {HOPELESS} else "jammed"


def _completion(data: Path, quick: bool) -> list[Row]:
    given = [load_floor(file) for file in sorted((data / "movingai").glob("*.map"))]
    cases = list(product(_SHARES, ("grid", "turns"), (True, False)))[-2 if quick else 0 :]
    groups: dict[str, list[tuple]] = {"MovingAI maps": []}
    for floor in given:
        if floor.free.sum() <= _LARGE:
            seeds = range(1 if quick else 4)
            groups["MovingAI maps"] += [(floor, *case, seed) for case in cases for seed in seeds]
        elif not quick:
            groups["MovingAI maps"] += [(floor, *case, 0) for case in cases if case[2]]
    for name, make in _RANDOM.items():
        seeds = range(100, 101 if quick else 110)
        groups[f"random {name}"] = [(make(seed), *case, seed) for case in cases for seed in seeds]
    rows = []
    for name, jobs in groups.items():
        count = Counter(spread(name, outcome, jobs))
        ours = f"{count['finished']} finished, {count['jammed']} jammed"
        ours += f", {count['impossible']} shown to have no solution" * bool(count["impossible"])
        rows.append(
            Row(
                what=f"{len(jobs)} batches, {name}",
                peer="",
                ours=ours,
                target="none jams",
                met=not count["jammed"],
            )
        )
    return rows


def _j1(prior_map: bool, seed: int) -> float:
    settings = Settings(planner=replace(Settings().planner, prior_map=prior_map))
    run = batch_run(random_batch(load_floor("paper"), 100, 100, seed, False), settings)
    run.run()
    return checked(run)["J1"]


def run(data: Path, quick: bool) -> list[Row]:
    rows, seeds = _completion(data, quick), range(100, 101 if quick else 120)
    for prior_map in (True, False):
        costs = spread("J1", _j1, [(prior_map, seed) for seed in seeds])
        what = f"J1, N = K = 100, {len(seeds)} seeds" + ("" if prior_map else ", no prior map")
        mean = statistics.mean(costs)
        ours = f"{mean:.3f}, at worst {max(costs):.3f}"
        rows.append(
            Row(
                what=what,
                peer="The paper: under 1.2",
                ours=ours,
                target=f"{_MOST_J1}",
                met=mean <= _MOST_J1,
            )
        )
    return rows
