"""Tasks finished in an endless stream: against plain PIBT, and on the League's problems."""

import math
import resource
from pathlib import Path

from benchmarks.common.instances import endless, load_floor
from benchmarks.common.parallel import spread
from benchmarks.common.table import Row
from benchmarks.judges.traces import checked
from benchmarks.mapf import pibt
from warehouse.mapf.league.files import load_league
from warehouse.mapf.results import Summary
from warehouse.mapf.runs import league_run
from warehouse.settings.tree import Settings

FLEETS = {
    "warehouse-10-20-10-2-1": 1000,
    "warehouse-20-40-10-2-2": 1000,
    "paper": 800,
    "empty-32-32": 300,
    "random-32-32-10": 300,
    "room-32-32-4": 100,
    "maze-32-32-2": 100,
}
_AT_LEAST = dict(zip(FLEETS, (10.7, 5.2, 13.8, 12.9, 11.9, 3.05, 1.52)))
"""The pass marks, in tasks a step."""
LEAGUE = {
    # Steps, the League's default planner, the competition's best, our pass mark, and its ms a step.
    "RANDOM-01": (600, "486", "696", 675, 200),
    "RANDOM-02": (600, "784", "1,260", 1255, 200),
    "RANDOM-03": (800, "961", "2,368", 2200, 200),
    "RANDOM-04": (1000, "not run", "2,585", 2570, 200),
    "WAREHOUSE": (5000, "not run", "154,834", 148_000, 500),
}
SEED = 100
"""The defaults were tuned on other seeds."""


def map_file(data: Path, name: str) -> str | Path:
    return name if name == "paper" else data / "movingai" / f"{name}.map"


def stream(
    data: Path,
    name: str,
    steps: int,
    settings: Settings,
    seed: int = SEED,
    seconds: float = math.inf,
) -> Summary:
    """A checked run on one of FLEETS or LEAGUE, with the process's peak memory as `gib`."""
    if name in LEAGUE:
        league = load_league(str(data / "league" / "2024" / f"{name}.json"), settings.base)
    else:
        league = endless(load_floor(map_file(data, name)), FLEETS[name], seed)
    run = league_run(league, settings, "turns" if name in LEAGUE else "grid", seed, seconds)
    run.run(steps)
    gib = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return {**checked(run), "gib": gib}


def _against_pibt(data: Path, name: str, steps: int) -> Row:
    league = endless(load_floor(map_file(data, name)), FLEETS[name], SEED)
    peer, ours = pibt.tasks_done(league, steps, SEED) / steps, stream(data, name, steps, Settings())
    rate = ours["tasks_done"] / steps
    return Row(
        what=f"Tasks a step, {name}, {FLEETS[name]:,} robots",
        peer=f"Plain PIBT: {peer:.2f}",
        ours=f"{rate:.2f} at {ours['ms_per_step']:.0f} ms a step",
        target=f"{_AT_LEAST[name]}, and above the peer",
        met=rate >= max(_AT_LEAST[name], peer),
    )


def _league(data: Path, name: str) -> Row:
    steps, default, best, target, milliseconds = LEAGUE[name]
    ours = stream(data, name, steps, Settings())
    return Row(
        what=f"League {name}, {ours['robots']:,} robots",
        peer=f"Its default planner: {default}. The competition's best: {best}",
        ours="{tasks_done:,} at {ms_per_step:.0f} ms a step, {gib:.1f} GiB".format_map(ours),
        target=f"{target:,} at {milliseconds} ms, 4 GiB",
        met=ours["tasks_done"] >= target
        and ours["ms_per_step"] <= milliseconds
        and ours["gib"] <= 4,
    )


def run(data: Path, quick: bool) -> list[Row]:
    maps = [(data, name, 1000) for name in list(FLEETS)[-1 if quick else 0 :]]
    problems = [(data, name) for name in list(LEAGUE)[: 1 if quick else -1]]
    return spread("Plain PIBT", _against_pibt, maps) + spread("League", _league, problems)


def run_largest(data: Path, quick: bool) -> list[Row]:
    return [] if quick else spread("League, 10,000 robots", _league, [(data, "WAREHOUSE")])
