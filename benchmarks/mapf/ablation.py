"""What each ingredient adds: tasks finished with that one taken out.

python -m benchmarks.mapf.ablation DATA
"""

import argparse
from pathlib import Path

from benchmarks.common.parallel import spread
from benchmarks.mapf.throughput import stream
from warehouse.inputs.config import load_settings

STEPS = {"warehouse-10-20-10-2-1": 500, "room-32-32-4": 1000, "RANDOM-02": 600, "RANDOM-03": 800}
WITHOUT = {
    "All ingredients": {},
    "No excitation": {"planner.gamma": 1 + 1e-12},
    "The paper's γ = 15": {"planner.gamma": 15},
    "No lane and crowding costs": {"traffic.tolls": 0},
    "Shortest sequences": {"planner.horizon": 1},
    "No improvement of the grants": {"traffic.effort": 0},
    "No deadlock recovery": {"traffic.patience": 10**6},
}


def _tasks_done(data: Path, name: str, variant: str, steps: int) -> int:
    settings = load_settings(overrides=WITHOUT[variant])
    return stream(data, name, steps, settings)["tasks_done"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", nargs="+", choices=list(STEPS), default=list(STEPS))
    parser.add_argument("--steps", type=int, help="for every map, in place of its own")
    args = parser.parse_args()
    maps = {name: args.steps or STEPS[name] for name in args.only}
    jobs = [(args.data, name, variant, maps[name]) for variant in WITHOUT for name in maps]
    done = iter(spread("Ingredients", _tasks_done, jobs))
    print("| |", " | ".join(f"{name}, {steps:,} steps" for name, steps in maps.items()), "|")
    print("|---" * (len(maps) + 1) + "|")
    for variant in WITHOUT:
        print(f"| {variant} |", " | ".join(f"{next(done):,}" for _ in maps), "|")


if __name__ == "__main__":
    main()
