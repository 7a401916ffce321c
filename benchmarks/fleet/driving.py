"""How near the physical limit a lone robot drives, and how many tasks a crowd finishes.

python -m benchmarks.fleet.driving DATA
"""

import argparse
import math
import random
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common.parallel import spread
from benchmarks.fleet.floors import fitted
from benchmarks.judges.motion import judge, walls_of
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import Problem, RobotStart, load_problem
from warehouse.protocol import Stop, Task
from warehouse.settings.hardware import BaseSettings
from warehouse.simulation.rehearsal.run import Rehearsal
from warehouse.site.berths import settle
from warehouse.site.grid.areas import largest_area
from warehouse.site.site import Site

MAPS = {
    "aws_small_warehouse/map.yaml": 1.23,
    "linorobot2_playground/playground.yaml": 1.19,
    "nav2_depot/depot.yaml": 1.16,
    "nav2_warehouse/warehouse.yaml": 1.10,
}
"""How many times its physical limit a lone robot may take on each, in the mean."""
CROWDS = {("nav2_warehouse/warehouse.yaml", 20): 300, ("aisles", 10): 280}
"""For a map and a number of robots: the goals that they must reach in 600 s, in the mean."""


def stop_at(site: Site, base: BaseSettings, *place: float) -> Stop:
    cell, pose = settle(site, base, place)
    return Stop(*site.floor.cell(cell), pose=pose)


def lone(file: Path, legs: int, seed: int) -> tuple[float, float, float]:
    """Of legs between random places on a fitted site: seconds, their limit, the worst error."""
    settings = load_settings()
    base, site = settings.base, fitted(file)
    walls, reach = walls_of(site), base.radius + base.clearance
    places = random.Random(seed).sample(walls.places(walls.floor(reach)).tolist(), legs + 1)
    stops = tuple(stop_at(site, base, place.real, place.imag) for place in places)
    problem = Problem(site, (RobotStart("r", stops[0].cell),), (Task("legs", stops),))
    run = Rehearsal(problem, settings, filmed=True)
    run.run(3000)
    error, served = judge(run), list(run.tally.stops["legs"].values())
    seconds = served[-1].ended - served[0].ended if len(served) > legs else math.inf
    limits = walls.shortest(places, reach) / base.max_speed + base.max_speed / base.max_acceleration
    return seconds, float(limits.sum()), error


def crowd(name: str, robots: int, seconds: float, seed: int) -> int:
    """Goals reached, if each robot has an endless list of random ones."""
    settings = load_settings()
    problem = load_problem(settings.base, name, str(robots), "0", seed=seed)
    floor, chance = problem.site.floor, random.Random(seed)
    cells = [floor.cell(cell) for cell in np.flatnonzero(largest_area(floor.free))]
    stops = 100  # A task must fit into one charge.
    tasks = (
        Task(
            f"{robot.name}-{n}",
            tuple(Stop(*chance.choice(cells)) for _ in range(stops)),
            robot=robot.name,
        )
        for robot in problem.robots
        for n in range(2)
    )
    run = Rehearsal(replace(problem, tasks=tuple(tasks)), settings)
    run.run(seconds)
    if run.fleet.world.contacts:
        sys.exit(f"{run.fleet.world.contacts} contacts on {name}, seed {seed}")
    return sum(task.stops_done for task in run.tasks())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first", type=int, default=100, help="the first seed")
    parser.add_argument("--legs", type=int, default=20, help="of the lone robot")
    parser.add_argument("--seconds", type=float, default=600.0, help="of each crowd")
    parser.add_argument("--only", nargs="+", default=[""], help="maps whose names have these texts")
    args = parser.parse_args()
    seeds, missed = range(args.first, args.first + args.seeds), False

    def chosen(name: str) -> bool:
        return any(text in name for text in args.only)

    for name in filter(chosen, MAPS):
        jobs = [(args.data / "ros_maps" / name, args.legs, seed) for seed in seeds]
        seconds, limits, errors = np.array(spread(name, lone, jobs)).T
        ratios = (seconds / limits).round(2)
        print(f"{name}: {ratios} times the limit; stops within {100 * errors.max():.1f} cm")
        missed |= ratios.mean() > MAPS[name]
    for (name, robots), least in CROWDS.items():
        if chosen(name):
            file = str(args.data / "ros_maps" / name) if name in MAPS else name
            done = spread(name, crowd, [(file, robots, args.seconds, seed) for seed in seeds])
            print(f"{name}: {robots} robots reach {done} goals in {args.seconds:.0f} s")
            missed |= np.mean(done) < least * args.seconds / 600
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
