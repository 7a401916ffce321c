"""Pick-ups and deliveries through a single door, in real time.

python -m benchmarks.vehicles.door DATA [--robots 3] [--modern 3] [--kills]
"""

import argparse
import json
import random
import sys
import tempfile
import time
from contextlib import closing
from itertools import cycle
from pathlib import Path

import numpy as np

from benchmarks.vehicles import judge
from benchmarks.vehicles.rig import ROOT, WAREHOUSE, Rig, missing
from warehouse.ros.runtime import entry
from warehouse.ros.wire import topics
from warehouse.ros.wire.ports import listen
from warehouse.settings.hardware import BaseSettings

SITE = """
format: 2
grid: |
  .......@.......
  .......@.......
  .......@.......
  ...............
  .......@.......
  .......@.......
  .......@.......
stations:
  in_1: {x: 0.4, y: 0.4}
  in_2: {x: 0.4, y: 2.8}
  in_3: {x: 0.6, y: 5.1, yaw: 3.1416}
  out_1: {x: 11.6, y: 0.4}
  out_2: {x: 11.6, y: 2.8}
  out_3: {x: 11.3, y: 4.9}
chargers: [{x: 8.4, y: 5.2}]
"""
STARTS = [(x, y) for x in (2.0, 3.6, 9.2) for y in (0.4, 4.4)]
_KILL_EVERY, _DOWN = 20.0, (1.0, 12.0)


def add_deliveries(rig: Rig, count: int, seed: int = 0) -> None:
    draw = random.Random(seed)
    tasks = [
        {
            "id": f"order-{number}",
            "load": 10,
            "stops": [
                {"station": f"{side}_{draw.randint(1, 3)}", "action": action}
                for side, action in (("in", "pick"), ("out", "drop"))
            ],
        }
        for number in range(count)
    ]
    (rig.folder / "tasks.json").write_text(json.dumps(tasks))
    rig.command("task", "add", "--file", "tasks.json")


def add_robots(rig: Rig, starts: list[tuple[float, float]]) -> dict[str, list[tuple]]:
    """Ours, each with a lift, on the built-in simulator. Return their tracks, which grow."""
    places = {f"robot_{number}": start for number, start in enumerate(starts)}
    rows = "".join(f"{name},{x},{y}\n" for name, (x, y) in places.items())
    (rig.folder / "robots.csv").write_text(f"name,x,y\n{rows}")
    options = {"map": "site.yaml", "robots": "robots.csv", "tasks": "0", "rate": 1.0}
    rig.start(
        "simulator", *entry.COMMAND, json.dumps([{"kind": "simulator", "parameters": options}])
    )
    for name, (x, y) in places.items():
        rig.start(name, *WAREHOUSE, "robot", name, "--x", x, "--y", y, "--state", ".")
        lift = ROOT / "examples/lift.py", "--ros-args", "-r", f"__ns:=/{name}"
        rig.start(f"{name}-lift", sys.executable, *lift)
    tracks: dict[str, list[tuple]] = {name: [] for name in places}

    def note(truth) -> None:
        for name, x, y in zip(truth.robots, truth.x, truth.y):
            tracks[name].append((time.time(), x, y))

    listen(rig.ros.node, topics.SIMULATOR_STATE, note)
    return tracks


def _kill_until(rig: Rig, over, seed: int) -> dict[str, int]:
    draw, counts = random.Random(seed), dict.fromkeys(("broker", "adapter", "vehicle"), 0)
    for kind in cycle(counts):
        if rig.wait(over, _KILL_EVERY):
            break
        name = draw.choice(rig.serials) if kind == "vehicle" else kind
        rig.kill(name)
        rig.wait(over, draw.uniform(*_DOWN))
        rig.start(name)
        counts[kind] += 1
    return counts


def run(rig: Rig, args: argparse.Namespace) -> bool:
    for number, start in enumerate(STARTS[args.robots :]):
        rig.add_vehicle(f"agv{number}", start, number < args.modern, loss=0.1 * args.kills)
    robots = add_robots(rig, STARTS[: args.robots]) if args.robots else {}
    rig.start_adapter()
    rig.wait(lambda: all(map(rig.is_ready, (*rig.serials, *robots))))
    began = time.monotonic()
    add_deliveries(rig, args.tasks, args.seed)

    def over() -> bool:
        return rig.fleet.done + rig.fleet.failed == args.tasks

    if args.kills:
        print("Kills:", _kill_until(rig, over, args.seed))
    rig.wait(over)
    seconds, tracks = time.monotonic() - began, list(map(rig.track, rig.serials))
    gap = judge.least_distance([*tracks, *map(np.array, robots.values())]) - 2 * BaseSettings.radius
    lifted = "".join((rig.folder / f"{name}-lift.log").read_text() for name in robots)
    picks, drops = np.add(
        judge.picks_and_drops(tracks), [lifted.count(w) for w in ("pick", "drop")]
    )
    sent, faults = judge.schema_faults(rig.said, args.data / "vda5050")
    print(f"{rig.fleet.done} of {args.tasks} done in {seconds:.0f} s; {picks} picks, {drops} drops")
    print(f"Of these our own robots did {lifted.count('drop')}. The least gap was {gap:.2f} m")
    print(f"{len(faults)} faults by the schemas in {sent} messages", *set(faults))
    print("Drops by vehicle:", [judge.picks_and_drops([track])[1] for track in tracks])
    return rig.fleet.done == picks == drops == args.tasks and gap > 0 and not faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--robots", type=int, default=0, help="of the six, so many are ours")
    parser.add_argument("--modern", type=int, default=0, help="so many are scripted, of 3.0")
    parser.add_argument("--tasks", type=int, default=40)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--kills", action="store_true", help="also lose and repeat orders")
    parser.add_argument("--folder", type=Path, help="an empty one, to keep the logs in")
    args = parser.parse_args()
    if reason := missing():
        sys.exit(reason)
    with (
        tempfile.TemporaryDirectory() as spare,
        closing(Rig(args.folder or Path(spare), SITE)) as rig,
    ):
        return int(not run(rig, args))


if __name__ == "__main__":
    sys.exit(main())
