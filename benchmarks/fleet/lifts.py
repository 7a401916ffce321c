"""What a second lift gains, what a door costs, and deliveries in Open-RMF's hotel.

    python -m benchmarks.fleet.lifts DATA --only case
    python -m benchmarks.fleet.lifts DATA --only hotel --seeds 5

The case is `DATA/../cases/building`. The judge checks every record.
"""

import argparse
import random
import sys
import tempfile
from dataclasses import replace
from itertools import permutations
from pathlib import Path

from benchmarks.common.parallel import spread
from benchmarks.common.verdict import report_faults
from benchmarks.fleet.buildings import Result, fit, judged
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import RobotStart, load_problem
from warehouse.protocol import Task
from warehouse.protocol.requests import Place
from warehouse.simulation.rehearsal.run import Rehearsal

_GAIN, _LOSS = 1.6, 1.0


def _finish(run: Rehearsal, site: Path, seconds: float | None) -> Result:
    run.run(seconds)
    result = judged(run, site, {})
    return result._replace(fault="") if run.cut_short and not run.fleet.world.contacts else result


def with_lifts(case: Path, site: Path, lifts: int, seed: int, seconds: float | None) -> Result:
    """Run the case with its first so many lifts. The operator takes the others from the fleet."""
    files = map(str, (site, case / "robots.csv", case / "tasks.csv"))
    problem = load_problem(load_settings().base, *files, seed=seed)
    run = Rehearsal(problem, load_settings(), filmed=True)
    for lift in problem.site.building.lifts[lifts:]:
        run.scheduler.operator.obey("release", device=lift.name)
    return _finish(run, site, seconds)


def door_losses(site: Path) -> list[float]:
    """Return the seconds that the ground floor's door adds to each of some ways through it."""
    problem = load_problem(load_settings().base, str(site), "1", "0")
    whole, losses = problem.site, []
    doorless = replace(whole, building=replace(whole.building, doors=()))
    west, east = ((1, 7.5), (0.6, 1.0), (1.2, 3.6)), ((13.4, 1.5), (9.0, 3.6), (7.0, 6.0))
    for pair in (
        pair for pair in permutations((*west, *east), 2) if (pair[0] in west) != (pair[1] in west)
    ):
        start, end = (Place(x=x, y=y, level="ground").resolve(whole) for x, y in pair)
        robots, times = (RobotStart("r", start.cell),), []
        for each in whole, doorless:
            lone = replace(problem, site=each, robots=robots, tasks=(Task("t", (end,)),))
            run = Rehearsal(lone, load_settings())
            run.run(120)
            times.append(run.fleet.world.time)
        losses.append(round(times[0] - times[1], 1))
    return losses


def deliveries(site: Path, robots: int, count: int, seed: int, seconds: float | None) -> Result:
    """Each delivery is between two named places on different levels."""
    problem = load_problem(load_settings().base, str(site), str(robots), "0", seed=seed)
    own, chance, tasks = problem.site, random.Random(seed), list[Task]()
    names = sorted(name for name, cell in own.stations.items() if cell not in own.chargers)
    while len(tasks) < count:
        stops = tuple(Place(name, dwell=3.0).resolve(own) for name in chance.sample(names, 2))
        if own.level_of(stops[0].cell) != own.level_of(stops[1].cell):
            tasks.append(Task(f"t{len(tasks)}", stops))
    run = Rehearsal(replace(problem, tasks=tuple(tasks)), load_settings(), filmed=True)
    return _finish(run, site, seconds)


def _case(case: Path, folder: Path, seeds: range, seconds: float | None) -> int:
    fit(case / "site.yaml", site := folder / "case.yaml", "--robots", case / "robots.csv")
    jobs = [(case, site, lifts, seed, seconds) for lifts in (2, 1) for seed in seeds]
    results = spread("runs", with_lifts, jobs)
    both, one = (
        [run.seconds for run in part] for part in (results[: len(seeds)], results[len(seeds) :])
    )
    gain, losses = sum(one) / sum(both), [] if seconds else door_losses(site)
    print(f"Both lifts: {both} s; one: {one} s; {gain:.2f} times as fast")
    print(f"Seconds that a lone robot loses at the door: {losses}")
    missed = not seconds and (gain < _GAIN or max(losses) >= _LOSS)
    return report_faults(dict(enumerate(run.fault for run in results))) or missed


def _hotel(building: Path, folder: Path, seeds: range, count: int, seconds: float | None) -> int:
    fit(building, site := folder / "hotel.yaml")
    results = spread("runs", deliveries, [(site, 6, count, seed, seconds) for seed in seeds])
    for seed, run in zip(seeds, results):
        print(f"Seed {seed}: {run.seconds:.0f} s, {run.rides} rides, {run.stood:.1f} s in a door")
    return report_faults({seed: run.fault for seed, run in zip(seeds, results)})


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", choices=("case", "hotel"))
    parser.add_argument(
        "--building", type=Path, help="another .building.yaml, in the hotel's place"
    )
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first", type=int, default=100, help="the first seed")
    parser.add_argument("--deliveries", type=int, default=60, help="in the hotel")
    parser.add_argument("--seconds", type=float, help="end each run after so long")
    args = parser.parse_args()
    data, seeds, status = args.data.resolve(), range(args.first, args.first + args.seeds), 0
    with tempfile.TemporaryDirectory() as folder:
        if args.only != "hotel":
            status |= _case(data.parent / "cases" / "building", Path(folder), seeds, args.seconds)
        if args.only != "case":
            building = args.building or data / "rmf_hotel" / "hotel.building.yaml"
            status |= _hotel(building, Path(folder), seeds, args.deliveries, args.seconds)
    return status


if __name__ == "__main__":
    sys.exit(main())
