"""Generated buildings with mixed types, whose doors and lifts break and come back.

python -m benchmarks.fleet.buildings --seeds 50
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
from benchmarks.fleet import building_sites
from benchmarks.judges import check_fleet
from benchmarks.judges.check_motion import BrokenRule
from warehouse.cli.main import main as warehouse
from warehouse.inputs.config import load_settings
from warehouse.inputs.events import read_events
from warehouse.inputs.problem import Problem, load_problem
from warehouse.simulation.rehearsal.figures import record
from warehouse.simulation.rehearsal.run import Rehearsal
from warehouse.site.building import gap_to


class Result(NamedTuple):
    seconds: float
    rides: int
    stood: float
    """The longest that a robot stood still in a door, in seconds."""
    fault: str


def fit(source: Path, target: Path, *options: object) -> None:
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        status = warehouse(["site", str(source), "--out", str(target), *map(str, options)])
    assert not status, f"warehouse site refuses {source}"


def fitted_building(seed: int, folder: Path) -> Problem:
    building_sites.write(seed, folder)
    fit(folder / "site.yaml", folder / "fitted.yaml", "--robots", folder / "robots.csv")
    files = (str(folder / name) for name in ("fitted.yaml", "robots.csv", "tasks.csv"))
    return load_problem(load_settings().base, *files, seed=seed)


def longest_stand_in_door(run: Rehearsal) -> float:
    """Return the most seconds in a row for which a robot stood on a door's line."""
    longest, building = 0, run.problem.site.building
    for track, own in zip(np.array(run.frames).transpose(1, 0, 2), run.fleet.profiles.values()):
        ticks, in_door, shape = 0, False, own.base.shape
        still = np.abs(np.diff(track[:, :2], axis=0)).sum(axis=1) < 1e-3
        for (x, y, yaw, _), stands in zip(track.tolist(), still.tolist()):
            if stands and not ticks:
                near = (building.doors[n].leaf for n in building.doors_near(x, y, shape.radius))
                in_door = any(gap_to(leaf, shape, (x, y, yaw)) <= 0 for leaf in near)
            ticks = (ticks + 1) * stands
            longest = max(longest, ticks * in_door)
    return longest * run.fleet.tick


def judged(run: Rehearsal, site: Path, profiles: dict[str, Path | None]) -> Result:
    """Return the result of a filmed run that has ended."""
    world, undone = run.fleet.world, [task for task in run.tasks() if task.state != "done"]
    faults = [f"{task.id} is {task.state}: {task.reason}" for task in undone[:3]]
    faults += [f"{world.contacts} contacts"] * bool(world.contacts)
    faults += [
        f"{name} was to shut on a robot at {at} s" for at, name in world.devices.hindrances[:1]
    ]
    try:
        check_fleet.judge(record(run), site, profiles)
    except BrokenRule as error:
        faults.append(f"the judge says: {error}")
    rides = sum(lift.rides for lift in world.devices.lifts.values())
    return Result(run.tally.last_served, rides, longest_stand_in_door(run), "; ".join(faults))


def rehearse(seed: int, seconds: float) -> Result:
    with tempfile.TemporaryDirectory() as name:
        problem = fitted_building(seed, folder := Path(name))
        events = read_events(folder / "events.csv", problem)
        run = Rehearsal(problem, load_settings(), events, filmed=True)
        run.run(seconds)
        return judged(run, folder / "site.yaml", check_fleet.profiles_of(folder / "robots.csv"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=50)
    parser.add_argument("--first", type=int, default=8000, help="the first seed")
    parser.add_argument("--seconds", type=float, default=3000.0, help="simulated, at most")
    args = parser.parse_args()
    seeds = range(args.first, args.first + args.seeds)
    results = dict(
        zip(seeds, spread("buildings", rehearse, [(seed, args.seconds) for seed in seeds]))
    )
    seconds, rides, stood, faults = zip(*results.values())
    print(f"{faults.count('')} of {len(faults)} buildings finished, with {sum(rides)} rides")
    print(f"They took {np.mean(seconds):.0f} s in the mean, and {max(seconds):.0f} s at most")
    long = {seed: round(result.stood, 1) for seed, result in results.items() if result.stood > 1}
    print(f"The longest stand in a door was {max(stood):.1f} s; over 1 s, by seed: {long}")
    return report_faults({seed: result.fault for seed, result in results.items()})


if __name__ == "__main__":
    sys.exit(main())
