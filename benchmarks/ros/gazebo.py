"""Fleets in real Gazebo, judged by their true poses. Without `--up` it needs a sourced workspace.

python -m benchmarks.ros.gazebo --hardware turtlebot3 --robots 6 --tasks 18 --seeds 5
python -m benchmarks.ros.gazebo --amcl --deliveries --robots 3 --tasks 9 --seeds 3 --map MAP
python -m benchmarks.ros.gazebo --up --plants --tasks 1 --rate max
python -m benchmarks.ros.gazebo --parked 600 --map MAP_WITHOUT_PARKING
"""

import argparse
import math
import random
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from warehouse_msgs.msg import SimulatorState

from benchmarks.common.deliveries import DWELL, deliveries
from benchmarks.common.loopback import isolate
from benchmarks.fleet.plants import fitted_plant
from benchmarks.judges import check_fleet
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.protocol.state import FleetState, TaskState
from warehouse.ros.link.connection import Connection
from warehouse.ros.wire import topics
from warehouse.ros.wire.ports import listen
from warehouse.site.grid.floor import Floor
from warehouse.site.grid.rectangles import rectangles
from warehouse.site.site import Site

_LONGEST = 1800.0
_SETTLING = 5.0
"""Seconds after which a model has come to rest on the ground."""


class Watch:
    """Records one run."""

    def __init__(self, ros: Connection, floor: Floor) -> None:
        self._floor = floor
        self.truth: list[SimulatorState] = []
        self.fleet = FleetState()
        self.lost: set[str] = set()
        self.stop_errors: dict[tuple[str, int], float] = {}
        every_state = replace(topics.SIMULATOR_STATE, qos=topics.RELIABLE)
        listen(ros.node, every_state, self.truth.append)
        listen(ros.node, topics.FLEET_STATE, self._on_fleet)
        listen(ros.node, topics.TASK_EVENTS, self._on_task)

    @property
    def seconds(self) -> float:
        return self.truth[-1].seconds if self.truth else 0.0

    def _on_fleet(self, fleet: FleetState) -> None:
        self.fleet = fleet
        self.lost |= {robot.name for robot in fleet.robots if robot.fault.startswith("lost")}

    def _on_task(self, task: TaskState) -> None:
        """A stop is measured in the middle of its dwell."""
        if task.stops_done and (stop := task.stops[task.stops_done - 1]).dwell:
            state = next(s for s in reversed(self.truth) if s.seconds <= self.seconds - DWELL / 2)
            number = state.robots.index(task.robot)
            error = math.dist((state.x[number], state.y[number]), stop.point(self._floor))
            self.stop_errors.setdefault((task.id, task.stops_done), error)

    def poses(self, since: float = 0.0) -> np.ndarray:
        """[axis, moment, robot]"""
        states = [state for state in self.truth if state.seconds >= since]
        return np.array([(state.x, state.y, state.yaw) for state in states]).swapaxes(0, 1)


def nearest_wall(walls: Floor, x: np.ndarray, y: np.ndarray) -> float:
    cols, rows = walls.to_grid(x, y)
    return walls.cell_size * min(
        np.hypot(cols - cols.clip(col, col + width), rows - rows.clip(row, row + height)).min()
        for col, row, width, height in rectangles(~walls.free)
    )


@contextmanager
def running(command: list[str], log: Path) -> Iterator[subprocess.Popen]:
    with log.open("a") as output:
        command = ["env", "--default-signal=INT", *command]
        process = subprocess.Popen(command, stdout=output, stderr=output, stdin=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.send_signal(signal.SIGINT)
        process.wait()


def write_deliveries(floor: Floor, count: int, seed: int, file: Path) -> Path:
    tasks = deliveries(floor, count, random.Random(seed))
    lines = [
        f"{task.id},{number},{stop.col},{stop.row},{stop.dwell}"
        for task in tasks
        for number, stop in enumerate(task.stops, 1)
    ]
    file.write_text("\n".join(["id,stop,col,row,dwell", *lines, ""]))
    return file


def _command(options: dict[str, object], up: bool) -> list[str]:
    if up:
        given = [f"--{key}={value}" for key, value in options.items() if key != "amcl"]
        return [sys.executable, "-m", "warehouse", "up", "--simulator=gazebo", "--no-web", *given]
    given = [f"{key}:={value}" for key, value in options.items()]
    headless = "gui:=false", "rviz:=false", "web:=false"
    return ["ros2", "launch", "warehouse", "sim.launch.py", *headless, *given]


def _prepare(args: argparse.Namespace, seed: int, folder: Path) -> tuple[Site, int, dict]:
    """The site, the number of tasks, and the options that give the fleet both."""
    options = {key: getattr(args, key) for key in ("map", "robots", "hardware", "amcl", "rate")}
    if args.plants:
        problem = fitted_plant(seed, folder, args.tasks)
        files = {"map": "fitted.yaml", "robots": "robots.csv", "tasks": "tasks.csv"}
        return problem.site, len(problem.tasks), options | {k: folder / f for k, f in files.items()}
    base = load_settings(None, args.hardware).base
    site = load_problem(base, args.map, str(args.robots), "0", seed=seed).site
    count = 0 if args.parked else args.tasks
    file = folder / "tasks.csv"
    tasks = write_deliveries(site.floor, count, seed, file) if args.deliveries else count
    return site, count, options | {"tasks": tasks}


def _judged_gap(watch: Watch, folder: Path) -> float:
    """From the true footprints to the walls. The judge raises if the run breaks a rule."""
    states = [state for state in watch.truth if state.seconds >= _SETTLING]
    times = np.array([state.seconds for state in states])
    tick, (x, y, yaw) = float(np.median(np.diff(times))), watch.poses(_SETTLING)
    even, axes = (
        np.arange(times[0], times[-1], tick),
        {"x": x, "y": y, "yaw": np.unwrap(yaw, axis=0)},
    )
    robots = [
        {"name": name} | {key: np.interp(even, times, axis[:, n]) for key, axis in axes.items()}
        for n, name in enumerate(states[0].robots)
    ]
    profiles = check_fleet.profiles_of(folder / "robots.csv")
    record = {"tick": tick, "robots": robots, "tasks": []}
    return check_fleet.judge(record, folder / "site.yaml", profiles)["least_gap_to_walls"]


def run(args: argparse.Namespace, seed: int, folder: Path) -> bool:
    """Print a row, and say whether all went well."""
    site, count, options = _prepare(args, seed, folder)
    command = _command(options | {"seed": seed}, args.up)
    ros = Connection(_LONGEST)
    watch = Watch(ros, site.floor)

    def over() -> bool:
        if args.parked:
            return watch.seconds > args.parked + _SETTLING
        return watch.fleet.done + watch.fleet.failed == count or watch.seconds > args.seconds

    with running(command, args.log or folder / "launch.log") as launch:
        ros.spin(lambda: over() or launch.poll() is not None, _LONGEST)
    ros.close()
    if not watch.truth:
        sys.exit("the launch gave no poses; see --log")
    if args.parked:
        x, y, yaw = (np.unwrap(axis, axis=0) for axis in watch.poses(_SETTLING))
        moved, turned = np.hypot(x - x[0], y - y[0]).max(), np.degrees(abs(yaw - yaw[0]).max())
        print(f"In {watch.seconds:.0f} s a robot moved {1000 * moved:.3f} mm, {turned:.4f} degrees")
        return moved < 0.01 and turned < 1
    x, y, _ = watch.poses()
    radius, contacts = load_settings(None, args.hardware).base.radius, watch.truth[-1].contacts
    gap = _judged_gap(watch, folder) if args.plants else nearest_wall(site.walls, x, y) - radius
    lengths = gap, max(watch.stop_errors.values(), default=math.nan)
    cells = (
        seed,
        f"{watch.fleet.done} of {count}",
        f"{watch.seconds:.0f}",
        contacts,
        len(watch.lost),
    )
    print("|", *(f"{cell} |" for cell in cells), *(f"{100 * m:.1f} |" for m in lengths), flush=True)
    return watch.fleet.done == count and not contacts and not watch.lost


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--map", default="demo")
    parser.add_argument("--hardware", default="default")
    parser.add_argument("--robots", type=int, default=6)
    parser.add_argument("--tasks", type=int, default=18)
    parser.add_argument("--deliveries", action="store_true", help="two stops a task, with a dwell")
    parser.add_argument("--plants", action="store_true", help="mixed; --tasks is for each robot")
    how = parser.add_mutually_exclusive_group()
    how.add_argument("--amcl", action="store_true")
    how.add_argument("--up", action="store_true", help="by `warehouse up`, not the launch file")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--rate", default="1", help="a multiple of real time, or max")
    parser.add_argument("--seconds", type=float, default=600.0, help="simulated, at most")
    parser.add_argument("--busy", type=int, default=0, help="processes that only burn the CPU")
    parser.add_argument("--parked", type=float, default=0.0, help="seconds to stand, with no task")
    parser.add_argument("--log", type=Path, help="a file for the launch's output")
    args = parser.parse_args()
    isolate()
    if not args.parked:
        print("| Seed | Done | Seconds | Contacts | Lost | To walls, cm | Off stop |")
        print("|---" * 7 + "|")
    burners = [
        subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(args.busy)
    ]
    try:
        results = []
        for seed in range(args.first, args.first + args.seeds):
            with tempfile.TemporaryDirectory() as folder:
                results.append(run(args, seed, Path(folder)))
    finally:
        for burner in burners:
            burner.kill()
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
