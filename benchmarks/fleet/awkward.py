"""Does the fleet finish on ordinary but awkward sites, with no contact and no flat battery?

python -m benchmarks.fleet.awkward --seeds 300
"""

import argparse
import contextlib
import io
import random
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.common.parallel import spread
from benchmarks.common.verdict import report_faults
from benchmarks.fleet import awkward_sites
from benchmarks.judges.check_motion import BrokenRule
from benchmarks.judges.motion import judge
from warehouse.cli.main import main as warehouse
from warehouse.inputs.config import load_settings
from warehouse.inputs.events import Event, EventKind
from warehouse.inputs.problem import Problem, RobotStart
from warehouse.inputs.sites.loader import load_site
from warehouse.protocol import Stop, Task
from warehouse.settings.tree import Settings
from warehouse.simulation.rehearsal.run import Rehearsal
from warehouse.site.site import Site

PROFILES = {"default": 1.0, "turtlebot3": 2.3, "cheap": 3.5}
"""How many times as long as the default robot each takes, for which its battery must last."""
_TASKS, _LONGEST = 6, 900.0
_UPSETS = (
    (EventKind.BOX, EventKind.UNBOX),
    (EventKind.CLOSE, EventKind.OPEN),
    (EventKind.STOP, EventKind.CLEAR),
)


class Result(NamedTuple):
    """One site's run."""

    seconds: float
    lowest_battery: float
    alerts: int
    fault: str
    """What went wrong, if anything."""


def profile_of(seed: int) -> str:
    return list(PROFILES)[seed % len(PROFILES)]


def _site(chance: random.Random, hardware: str, settings: Settings) -> Site:
    """Fitted by `warehouse site`. One that it refuses is drawn again."""
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        while True:
            file = str(awkward_sites.write(chance, settings.base, Path(folder)))
            with contextlib.redirect_stderr(io.StringIO()):
                if warehouse(["site", file, "--out", file, "--hardware", hardware]) == 0:
                    return load_site(file, settings.base)


def build(seed: int) -> Rehearsal:
    """Batteries start low, and some tasks come late, so that full robots stand on the chargers."""
    chance, hardware = random.Random(seed), profile_of(seed)
    pace = PROFILES[hardware]
    battery = {"battery_start": chance.uniform(0.42, 0.7), "battery_life": 1200 * pace}
    battery |= {"charge_time": 100 * pace}
    overrides = {f"simulator.{key}": value for key, value in battery.items()}
    settings = load_settings(None, hardware, overrides)
    site = _site(chance, hardware, settings)
    cells = [site.floor.cell(cell) for cell in np.flatnonzero(site.connected).tolist()]
    starts = chance.sample(cells, chance.randint(2, 4))
    robots = tuple(RobotStart(f"r{number}", cell) for number, cell in enumerate(starts))

    def stop(name: str) -> Stop:
        return Stop(*site.stations[name], chance.choice((1.0, 5.0)), pose=site.exact.get(name, ()))

    tasks = tuple(
        Task(
            id=f"t{number}",
            stops=tuple(map(stop, chance.sample(sorted(site.stations), 2))),
            load=1.0,
            release=f"{chance.uniform(60, 100) * pace:.0f}" if number >= _TASKS - 2 else "",
        )
        for number in range(_TASKS)
    )
    events = []
    for begin, end in chance.sample(_UPSETS, 2):
        time, cell, name = chance.uniform(3, 50) * pace, chance.choice(cells), chance.choice(robots)
        for kind, at in (begin, time), (end, time + chance.uniform(10, 30) * pace):
            events.append(Event(at, kind, name.name if begin is EventKind.STOP else "", cell))
    events.sort(key=lambda event: event.time)
    return Rehearsal(Problem(site, robots, tasks, seed), settings, events, filmed=True)


def rehearse(seed: int) -> Result:
    run = build(seed)
    run.run(_LONGEST * PROFILES[profile_of(seed)])
    world, undone = run.fleet.world, [task for task in run.tasks() if task.state != "done"]
    faults = [f"{task.id} is {task.state}: {task.reason}" for task in undone]
    faults += [f"{world.contacts} contacts"] * bool(world.contacts)
    faults += ["a battery went flat"] * (run.tally.lowest_battery <= 0)
    try:
        judge(run)
    except BrokenRule as error:
        faults.append(f"the judge says: {error}")
    return Result(world.time, run.tally.lowest_battery, len(run.warnings), "; ".join(faults))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=300)
    parser.add_argument("--first", type=int, default=3000, help="the first seed")
    args = parser.parse_args()
    seeds = range(args.first, args.first + args.seeds)
    results = dict(zip(seeds, spread("sites", rehearse, [(s,) for s in seeds])))
    print("| Profile | Sites | Finished | Mean seconds | Lowest battery | Sites with an alert |")
    print("|---" * 6 + "|")
    for profile in PROFILES:
        if runs := [result for seed, result in results.items() if profile_of(seed) == profile]:
            print(
                f"| `{profile}` | {len(runs)} | {sum(not run.fault for run in runs)} "
                f"| {np.mean([run.seconds for run in runs]):.0f} "
                f"| {min(run.lowest_battery for run in runs):.0%} "
                f"| {sum(bool(run.alerts) for run in runs)} |"
            )
    return report_faults({seed: result.fault for seed, result in results.items()})


if __name__ == "__main__":
    sys.exit(main())
