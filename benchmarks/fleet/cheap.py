"""Robots with every fault of cheap hardware, with and without dust and a walking person.

python -m benchmarks.fleet.cheap --seeds 20
"""

import argparse
import random
import sys
from dataclasses import replace

from benchmarks.common.deliveries import deliveries
from benchmarks.common.parallel import spread
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.simulation.rehearsal.figures import Figures, figures
from warehouse.simulation.rehearsal.run import Rehearsal

_ROBOTS, _TASKS, _LONGEST = 3, 6, 1800.0
FLOORS = {
    "clean": ({"simulator.stray_beams": 0.0}, 1.0),
    "dust": ({}, 1.06),
    "dust and a walker": ({"simulator.walkers": 1}, 1.1),
}
"""The settings of each, and how many times as long as the first it may take."""


def rehearse(seed: int, floor: str, args: argparse.Namespace) -> Figures:
    settings = load_settings(None, args.hardware, FLOORS[floor][0])
    problem = load_problem(settings.base, args.map, str(_ROBOTS), "0", seed=seed)
    tasks = deliveries(problem.site.floor, _TASKS, random.Random(seed))
    run = Rehearsal(replace(problem, tasks=tasks), settings)
    run.run(_LONGEST)
    return figures(run)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first", type=int, default=100, help="the first seed")
    parser.add_argument("--map", default="demo")
    parser.add_argument("--hardware", default="cheap")
    args = parser.parse_args()
    seeds = range(args.first, args.first + args.seeds)
    jobs = [(seed, floor, args) for floor in FLOORS for seed in seeds]
    results = dict(zip((job[:2] for job in jobs), spread("floors", rehearse, jobs)))
    clean, missed = [results[seed, "clean"].sim_seconds for seed in seeds], False
    print("| Floor | Tasks done | Contacts | Mean seconds | Ratio | Worst seed's ratio |")
    print("|---" * 6 + "|")
    for floor, (_, allowed) in FLOORS.items():
        runs = [results[seed, floor] for seed in seeds]
        done, contacts = sum(r.tasks_done for r in runs), sum(r.contacts for r in runs)
        seconds = sum(r.sim_seconds for r in runs)
        worst, seed = max((r.sim_seconds / c, seed) for r, c, seed in zip(runs, clean, seeds))
        print(
            f"| {floor} | {done} of {_TASKS * len(runs)} | {contacts} | {seconds / len(runs):.0f} "
            f"| {seconds / sum(clean):.2f} | {worst:.2f} (seed {seed}) |"
        )
        missed |= bool(contacts) or done < _TASKS * len(runs) or seconds > allowed * sum(clean)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
