"""Do two or three types of robot finish their work in plants with doorways and dead-end lanes?

python -m benchmarks.fleet.plants --seeds 100
"""

import argparse
import contextlib
import io
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.common.parallel import spread
from benchmarks.common.verdict import report_faults
from benchmarks.fleet import plant_sites
from benchmarks.judges import check_fleet
from benchmarks.judges.check_motion import BrokenRule
from warehouse.cli.main import main as warehouse
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import Problem, load_problem
from warehouse.simulation.rehearsal.figures import record
from warehouse.simulation.rehearsal.run import Rehearsal

_LONGEST = 2400.0


class Result(NamedTuple):
    """One plant's run."""

    types: int
    robots: int
    seconds: float
    fault: str
    """What went wrong, if anything."""


def fitted_plant(seed: int, folder: Path, tasks_each: int = 3) -> Problem:
    """Drawn into the folder, and fitted by `warehouse site`."""
    plant_sites.write(seed, folder, tasks_each)
    site, fitted, robots, tasks = (
        str(folder / name) for name in ("site.yaml", "fitted.yaml", "robots.csv", "tasks.csv")
    )
    with contextlib.redirect_stdout(io.StringIO()):
        warehouse(["site", site, "--out", fitted, "--robots", robots])
    return load_problem(load_settings().base, fitted, robots, tasks, seed=seed)


def rehearse(seed: int, tasks_each: int = 3) -> Result:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        problem = fitted_plant(seed, folder, tasks_each)
        run = Rehearsal(problem, load_settings(), filmed=True)
        run.run(_LONGEST)
        world, undone = run.fleet.world, [task for task in run.tasks() if task.state != "done"]
        faults = [f"{task.id} is {task.state}: {task.reason}" for task in undone[:3]]
        faults += [f"{world.contacts} contacts"] * bool(world.contacts)
        profiles = check_fleet.profiles_of(folder / "robots.csv")
        try:
            check_fleet.judge(record(run), folder / "site.yaml", profiles)
        except BrokenRule as error:
            faults.append(f"the judge says: {error}")
    return Result(len(set(profiles.values())), len(profiles), world.time, "; ".join(faults))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--first", type=int, default=5000, help="the first seed")
    parser.add_argument("--tasks", type=int, default=3, help="for each robot")
    args = parser.parse_args()
    seeds = range(args.first, args.first + args.seeds)
    results = dict(zip(seeds, spread("plants", rehearse, [(s, args.tasks) for s in seeds])))
    print("| Types | Plants | Finished | Mean robots | Mean seconds | Most seconds |")
    print("|---" * 6 + "|")
    for types in sorted({result.types for result in results.values()}):
        runs = [result for result in results.values() if result.types == types]
        seconds = [run.seconds for run in runs]
        print(
            f"| {types} | {len(runs)} | {sum(not run.fault for run in runs)} "
            f"| {np.mean([run.robots for run in runs]):.1f} "
            f"| {np.mean(seconds):.0f} | {max(seconds):.0f} |"
        )
    return report_faults({seed: result.fault for seed, result in results.items()})


if __name__ == "__main__":
    sys.exit(main())
