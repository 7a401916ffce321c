"""Robots on real Nav2 and AMCL in the built-in simulator, judged by their true poses.

python -m benchmarks.ros.nav2 --controller pure_pursuit --seeds 3
python -m benchmarks.ros.nav2 --controller graceful --own 3

It needs a sourced workspace with Nav2's controller server, that controller, and AMCL.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import yaml

from benchmarks.common.loopback import isolate
from benchmarks.ros.gazebo import Watch, nearest_wall, running, write_deliveries
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.ros.link.connection import Connection
from warehouse.ros.wire import topics
from warehouse.ros.wire.ports import listen

CONTROLLERS = {
    "pure_pursuit": "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController",
    "graceful": "nav2_graceful_controller::GracefulController",
}
_LONGEST = 1800.0


def _write_files(args: argparse.Namespace, seed: int, folder: Path) -> dict[str, Path]:
    problem = load_problem(
        load_settings().base, args.map, str(args.robots + args.own), "0", seed=seed
    )
    lines = ["name,col,row,hardware"]
    for number, robot in enumerate(problem.robots):
        driver = "nav2" if number < args.robots else "own"
        base = {"driver": driver, "max_speed": args.speed}
        profile = {"base": base, "nav2": {"round_corners": not args.sharp}}
        (folder / f"{driver}.yaml").write_text(yaml.safe_dump(profile))
        lines.append(f"{driver}_{number},{robot.cell[0]},{robot.cell[1]},{driver}.yaml")
    plugin = {"FollowPath": {"plugin": CONTROLLERS[args.controller]}}
    files = {"robots": folder / "robots.csv", "nav2_params": folder / "parameters.yaml"}
    files["robots"].write_text("\n".join(lines))
    files["nav2_params"].write_text(
        yaml.safe_dump({"/**/controller_server": {"ros__parameters": plugin}})
    )
    return files | {
        "tasks": write_deliveries(problem.site.floor, args.tasks, seed, folder / "tasks.csv")
    }


def run(args: argparse.Namespace, seed: int, folder: Path) -> bool:
    """Print a row, and say whether all went well."""
    options = {"map": args.map, "rate": args.rate, **_write_files(args, seed, folder)}
    command = ["ros2", "launch", "warehouse", "sim.launch.py", "simulator:=builtin", "amcl:=true"]
    command += ["rviz:=false", "web:=false", *(f"{key}:={value}" for key, value in options.items())]
    site = load_problem(base := load_settings().base, args.map, "1", "0").site
    watch, straying, strays = Watch(ros := Connection(_LONGEST), site.floor), set[str](), []

    def count_strays(status) -> None:
        if "leaving the floor" not in status.fault:
            straying.discard(status.robot)
        elif status.robot not in straying:
            straying.add(status.robot)
            strays.append(status.robot)

    listen(ros.node, topics.STATUS, count_strays)
    with running(command, args.log or folder / "launch.log") as launch:

        def over() -> bool:
            ended = watch.fleet.done + watch.fleet.failed == args.tasks
            return ended or watch.seconds > args.seconds or launch.poll() is not None

        ros.spin(over, _LONGEST)
    ros.close()
    if not watch.truth:
        sys.exit("the launch gave no poses; see --log")
    (x, y, _), contacts = watch.poses(), watch.truth[-1].contacts
    lengths = (
        nearest_wall(site.walls, x, y) - base.radius,
        max(watch.stop_errors.values(), default=0),
    )
    cells = seed, f"{watch.fleet.done} of {args.tasks}", round(watch.seconds), contacts, len(strays)
    print("|", *(f"{cell} |" for cell in cells), *(f"{100 * m:.1f} |" for m in lengths), flush=True)
    return watch.fleet.done == args.tasks and not contacts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--controller", choices=CONTROLLERS, default="pure_pursuit")
    parser.add_argument("--map", default="demo")
    parser.add_argument("--robots", type=int, default=3, help="on Nav2")
    parser.add_argument("--own", type=int, default=0, help="more robots, on our own driver")
    parser.add_argument("--speed", type=float, default=0.5, help="the top speed of all")
    parser.add_argument("--sharp", action="store_true", help="with nav2.round_corners off")
    parser.add_argument("--tasks", type=int, default=9)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--rate", default="1", help="a multiple of real time")
    parser.add_argument("--seconds", type=float, default=600.0, help="simulated, at most")
    parser.add_argument("--log", type=Path, help="a file for the launch's output")
    args = parser.parse_args()
    isolate()
    print("| Seed | Done | Seconds | Contacts | Stopped for straying | To walls, cm | Off stop |")
    print("|---" * 7 + "|")
    results = []
    for seed in range(args.first, args.first + args.seeds):
        with tempfile.TemporaryDirectory() as folder:
            results.append(run(args, seed, Path(folder)))
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
