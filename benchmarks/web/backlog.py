"""What 1,000,000 finished tasks in the store cost, with 200 robots.

    python -m benchmarks.web.backlog

Two real fleets run side by side, one on each store, and are asked in turn over HTTP.
"""

import argparse
import json
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import numpy as np

from warehouse.inputs.sites.loader import load_site
from warehouse.protocol import Stop, Task, TaskStatus
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.storage.store import Store
from warehouse.settings.hardware import BaseSettings

_FEW, _CELLS, _WEEK = 1_000, 200, 7 * 86_400
_REQUESTS = {
    "The newest 100 tasks": "tasks?newest_first=true",
    "100 done tasks from the middle": "tasks?state=done&after={middle}",
    "The failed ones, which are 1 in 10": "tasks?state=failed",
    "The history of an hour": "history?period=hour",
    "The history of a week": "history?period=week",
    "A search that finds nothing, for each page": "tasks?search=nothing",
}


def _fill(folder: Path, count: int) -> None:
    """Tasks that ended evenly over the last week, and a wait in each hour for 200 cells."""
    site, now = load_site("paper", BaseSettings()), time.time()
    cells = np.flatnonzero(site.floor.passable)[:_CELLS].tolist()
    stops = tuple(Stop(*site.floor.cell(cell)) for cell in cells[:2])
    records = (
        TaskRecord(
            Task(f"old {number}", stops),
            state=TaskStatus.DONE if number % 10 else TaskStatus.FAILED,
            robot=f"robot_{number % _CELLS}",
            created_at=ended - 60,
            ended_at=ended,
        )
        for number, ended in enumerate(np.linspace(now - _WEEK, now, count).tolist())
    )
    with closing(Store(folder, site)) as store:
        store.save(records, {})
        for moment in np.arange(now - _WEEK, now, 3600):
            store.add_waits(dict.fromkeys(cells, 5.0), moment)


@contextmanager
def _fleet(folder: Path, robots: int, domain: int) -> Iterator[str]:
    """Its address. Simulated time is slow, so that the robots leave the cores to the servers."""
    options = (
        f"--map paper --robots {robots} --tasks 0 --rate {min(4 / robots, 1)} --processes 1".split()
    )
    command = [sys.executable, "-m", "warehouse", "up", *options, "--state", str(folder)]
    own = {**os.environ, "ROS_DOMAIN_ID": str(domain)}
    with subprocess.Popen(command, env=own, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr
            yield next(line for line in process.stderr if "Live view" in line).split()[-1]
        finally:
            process.send_signal(signal.SIGINT)
            process.communicate()


def _ask(address: str, path: str) -> tuple[float, dict]:
    began = time.perf_counter()
    with build_opener(ProxyHandler({})).open(f"{address}api/v1/{path}") as response:
        data = response.read()
    return 1000 * (time.perf_counter() - began), json.loads(data)


def _await_robots(address: str, count: int) -> None:
    while True:
        with suppress(HTTPError):
            robots = _ask(address, "robots")[1]["robots"]
            if sum(bool(robot["battery"]) for robot in robots) == count:
                return
        time.sleep(1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--tasks", type=int, default=1_000_000, help="in the larger store")
    parser.add_argument("--robots", type=int, default=200)
    parser.add_argument("--rounds", type=int, default=25)
    args = parser.parse_args()
    sizes = _FEW, args.tasks
    with ExitStack() as stack:
        folders = {size: Path(stack.enter_context(tempfile.TemporaryDirectory())) for size in sizes}
        for size, folder in folders.items():
            _fill(folder, size)
        fleets = {
            size: stack.enter_context(_fleet(folder, args.robots, domain))
            for domain, (size, folder) in enumerate(folders.items(), 91)
        }
        for address in fleets.values():
            _await_robots(address, args.robots)
        print(
            "| Median ms |", *(f"{size:,} tasks |" for size in sizes), "Ratio |\n|---|---|---|---|"
        )
        for what, path in _REQUESTS.items():
            rounds = [
                [
                    _ask(address, path.format(middle=size // 2))[0]
                    for size, address in fleets.items()
                ]
                for _ in range(args.rounds)
            ]
            small, large = map(statistics.median, zip(*rounds))
            print(f"| {what} | {small:.0f} | {large:.0f} | {large / small:.2f} |", flush=True)


if __name__ == "__main__":
    main()
