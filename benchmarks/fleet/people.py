"""Do large, fast robots keep off people, with coarse lidars and fine ones?

python -m benchmarks.fleet.people --seeds 10
"""

import argparse
import random
import sys
from itertools import product

from benchmarks.common.parallel import spread
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import Problem, RobotStart
from warehouse.protocol import Stop, Task
from warehouse.simulation.rehearsal.run import Rehearsal
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site

_HALL = ["." * 17] * 2 + [".@@.@@.@@.@@.@@.."] * 8 + ["." * 17] * 3
_ROBOTS, _WALKERS = 6, 6
_BASE = {
    "base.radius": 0.5,
    "base.cell_size": 1.2,
    "base.max_turn_rate": 1.5,
    "base.max_turn_acceleration": 3.0,
    "base.wheel_separation": 0.45,
    "lidar.range_max": 10.0,
    "simulator.walkers": _WALKERS,
}


def rehearse(speed: float, beams: int, seed: int, seconds: float) -> tuple[int, int]:
    """The contacts, and the stops that were served."""
    settings = load_settings(overrides={**_BASE, "base.max_speed": speed, "lidar.beams": beams})
    floor, draw = Floor.from_rows(_HALL, settings.base.cell_size), random.Random(seed)
    cells = [floor.cell(cell) for cell in range(floor.size) if floor.passable[cell]]
    robots = [RobotStart(f"r{n}", cell) for n, cell in enumerate(draw.sample(cells, _ROBOTS))]
    tasks = [
        Task(f"t{n}", tuple(Stop(*cell, dwell=2.0) for cell in draw.sample(cells, 3)))
        for n in range(round(seconds / 3))
    ]
    run = Rehearsal(Problem(Site(floor, floor), tuple(robots), tuple(tasks), seed), settings)
    run.run(seconds)
    return run.fleet.world.contacts, sum(map(len, run.tally.stops.values()))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first", type=int, default=100, help="the first seed")
    parser.add_argument("--seconds", type=float, default=300.0)
    parser.add_argument("--speeds", type=float, nargs="+", default=[1.0, 2.0])
    parser.add_argument("--beams", type=int, nargs="+", default=[90, 120, 360, 720])
    args = parser.parse_args()
    rows, seeds = list(product(args.speeds, args.beams)), range(args.first, args.first + args.seeds)
    jobs = [(*row, seed, args.seconds) for row in rows for seed in seeds]
    results = dict(zip(jobs, spread("people", rehearse, jobs)))
    print("| Top speed | Beams | Contacts | Stops served in a run |\n" + "|---" * 4 + "|")
    for speed, beams in rows:
        contacts, stops = zip(*(results[speed, beams, seed, args.seconds] for seed in seeds))
        print(f"| {speed:g} m/s | {beams} | {sum(contacts)} | {sum(stops) / len(stops):.1f} |")
    return int(any(contacts for contacts, _ in results.values()))


if __name__ == "__main__":
    sys.exit(main())
