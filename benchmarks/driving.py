"""How near the physical limit a lone robot drives, and how many tasks a crowd finishes.

python -m benchmarks.driving DATA
"""

import argparse
import math
import random
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.floors import fitted
from benchmarks.motion import judge, walls_of
from benchmarks.parallel import spread
from warehouse.floor.areas import largest_area
from warehouse.floor.berths import settle
from warehouse.floor.site import Site
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import Problem, RobotStart, load_problem
from warehouse.protocol import Stop, Task
from warehouse.settings.hardware import BaseSettings
from warehouse.simulation.rehearsal.run import Rehearsal

MAPS = (
    "aws_small_warehouse/map.yaml",
    "linorobot2_playground/playground.yaml",
    "nav2_depot/depot.yaml",
    "nav2_warehouse/warehouse.yaml",
)
_LEGS, _TARGET, _SECONDS = 20, 1.35, 600.0


def stop_at(site: Site, base: BaseSettings, *place: float) -> Stop:
    cell, pose = settle(site, base, place)
    return Stop(*site.floor.cell(cell), pose=pose)


def lone(name: str, seed: int, data: Path) -> tuple[float, float, float]:
    """Of legs between random places on a fitted site: seconds, their limit, the worst error."""
    settings = load_settings()
    base, site = settings.base, fitted(data / "ros_maps" / name)
    walls, reach = walls_of(site, data), base.radius + base.clearance
    places = random.Random(seed).sample(walls.places(walls.floor(reach)).tolist(), _LEGS + 1)
    stops = tuple(stop_at(site, base, place.real, place.imag) for place in places)
    problem = Problem(site, (RobotStart("r", stops[0].cell),), (Task("legs", stops),))
    run = Rehearsal(problem, settings, filmed=True)
    run.run(3000)
    error, served = judge(run, data), run.tally.stops["legs"]
    seconds = served[-1].ended - served[0].ended if len(served) > _LEGS else math.inf
    limits = walls.shortest(places, reach) / base.max_speed + base.max_speed / base.max_acceleration
    return seconds, float(limits.sum()), error


def crowd(name: str, robots: int, seed: int, shuttling: bool = False) -> int:
    """Goals reached, if each robot has an endless list of random ones.

    When `shuttling`, they lie by turns in the floor's top left and its bottom right.
    """
    settings = load_settings()
    problem = load_problem(settings.base, name, str(robots), "0", seed=seed)
    floor, chance = problem.site.floor, random.Random(seed)
    cells = [floor.cell(cell) for cell in np.flatnonzero(largest_area(floor.free))]
    slanted, part = sorted(cells, key=sum), len(cells) // 4
    pools = (slanted[:part], slanted[-part:]) if shuttling else (cells, cells)
    stops = 30 if shuttling else 100  # A task must fit into one charge.
    tasks = (
        Task(
            f"{robot.name}-{n}",
            tuple(Stop(*chance.choice(pools[stop % 2])) for stop in range(stops)),
            robot=robot.name,
        )
        for robot in problem.robots
        for n in range(2)
    )
    run = Rehearsal(replace(problem, tasks=tuple(tasks)), settings)
    run.run(_SECONDS)
    if run.fleet.world.contacts:
        sys.exit(f"{run.fleet.world.contacts} contacts on {name}, seed {seed}")
    return sum(task.stops_done for task in run.tasks())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first", type=int, default=100, help="the first seed")
    args = parser.parse_args()
    seeds, ratios = range(args.first, args.first + args.seeds), []
    for name in MAPS:
        runs = np.array(spread(name, lone, [(name, seed, args.data) for seed in seeds]))
        ratios += (own := (runs[:, 0] / runs[:, 1]).round(2).tolist())
        print(f"{name}: {own} times the limit; stops within {100 * runs[:, 2].max():.1f} cm")
    hall = str(args.data / "ros_maps" / MAPS[-1])
    for name, robots, shuttling in (hall, 20, False), ("aisles", 10, False), ("aisles", 20, True):
        done = spread(name, crowd, [(name, robots, seed, shuttling) for seed in seeds])
        kind = "shuttling " * shuttling
        print(f"{Path(name).name}: {robots} {kind}robots reach {done} goals in {_SECONDS:.0f} s")
    return int(max(ratios) > _TARGET)


if __name__ == "__main__":
    sys.exit(main())
