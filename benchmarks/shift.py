"""A simulated shift: 20 robots, 4 chargers and a steady stream of pick-ups and deliveries.

python -m benchmarks.shift --hours 8
"""

import argparse
import random
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.audit import Audit
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.protocol import FINISHED, Stop, Task
from warehouse.protocol.state import TaskState
from warehouse.settings.tree import Settings
from warehouse.simulation.fleet import SCHEDULER, TICK, Fleet

_CHARGERS = ((16, 78), (32, 78), (48, 78), (64, 78))
_PARKING = tuple((col, 78) for col in range(2, 80, 4))
_DWELL = 5.0
_DRAIN = 3600.0
"""Seconds after the stream's end in which the last tasks must be done."""


def _resident_megabytes() -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmRSS")) / 1024


class Shift:
    def __init__(self, fleet: Fleet, audit: Audit, cells: list[tuple[int, int]], seed: int) -> None:
        self._fleet, self._audit, self._cells = fleet, audit, cells
        self._random = random.Random(seed)
        self._submitted: dict[str, float] = {}
        self._ended: list[str] = []
        self._count = 0
        self.durations: list[float] = []
        """From submission to the end, for each task."""
        self.lowest_battery = 1.0
        assert fleet.scheduler
        self._scheduler = fleet.scheduler
        self._scheduler.on_change = self._on_change

    def _on_change(self, task: TaskState) -> None:
        if task.state in FINISHED:
            self._ended.append(task.id)

    def run(self, seconds: float, tasks_an_hour: float) -> None:
        fleet, chance = self._fleet, self._random
        for _ in range(round(seconds / TICK)):
            if chance.random() < tasks_an_hour * TICK / 3600:
                self._submit()
            fleet.step()
            while self._ended:
                self._audit.check_task(task_id := self._ended.pop())
                self.durations.append(fleet.world.time - self._submitted.pop(task_id))
            batteries = map(fleet.world.battery, range(len(fleet.names)))
            self.lowest_battery = min(self.lowest_battery, *batteries)

    def _submit(self) -> None:
        chance, now = self._random, self._fleet.world.time
        self._count += 1
        stops = tuple(Stop(*cell, _DWELL) for cell in chance.sample(self._cells, 2))
        task = Task(
            id=str(self._count),
            stops=stops,
            priority=int(chance.random() < 0.1),
            load=chance.uniform(1, 50),
        )
        self._scheduler.submit(task, now)
        self._audit.acknowledged[task.id], self._submitted[task.id] = task, now


def run(hours: int, rate: float, seed: int, settings: Settings, folder: Path) -> list[str]:
    """Print a line an hour, and return what went wrong."""
    problem = load_problem(settings.base, "paper", "20", "0", seed=seed)
    site = replace(problem.site, chargers=_CHARGERS, parking=_PARKING)
    fleet = Fleet(replace(problem, site=site), settings, folder)
    cells = [site.floor.cell(cell) for cell in site.floor.passable.nonzero()[0]]
    audit = Audit(fleet, site.floor)
    shift = Shift(fleet, audit, [cell for cell in cells if cell not in _CHARGERS], seed)
    print("| Hour | Done | Open | Median s | Longest s | Lowest battery | Contacts | MB | CPU s |")
    print("|---" * 9 + "|")
    faults = []
    for hour in range(1, hours + 1):
        shift.durations, shift.lowest_battery = [], 1.0
        shift.run(3600, rate)
        median, longest = np.percentile(shift.durations or [np.nan], (50, 100))
        print(
            f"| {hour} | {len(shift.durations)} | {len(audit.acknowledged)} | {median:.0f} "
            f"| {longest:.0f} | {shift.lowest_battery:.0%} | {fleet.world.contacts} "
            f"| {_resident_megabytes():.0f} | {time.process_time():.0f} |",
            flush=True,
        )
        if shift.lowest_battery <= 0:
            faults.append(f"a battery was flat in hour {hour}")
    end = fleet.world.time
    while audit.acknowledged and fleet.world.time < end + _DRAIN:
        shift.run(10, 0)
    print(f"{len(audit.acknowledged)} open, {fleet.world.time - end:.0f} s after the last hour")
    faults += audit.finish()
    fleet.kill(SCHEDULER)
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=int, default=8)
    parser.add_argument("--rate", type=float, default=400, help="tasks an hour")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--battery", type=float, default=1.0, help="charge at the start")
    args = parser.parse_args()
    settings = load_settings(overrides={"simulator.battery_start": args.battery})
    with tempfile.TemporaryDirectory() as folder:
        faults = run(args.hours, args.rate, args.seed, settings, Path(folder))
    print(*faults or ["No flat battery, no stuck task, no contact."], sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
