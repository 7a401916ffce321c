"""What 1,000,000 finished tasks in the store cost, with 200 robots.

    python -m benchmarks.backlog

Two real fleets run side by side, one on each store, and are asked in turn over HTTP.
"""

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

from warehouse.fleet.records import Record
from warehouse.fleet.store import Store
from warehouse.inputs.sites import load_site
from warehouse.protocol import State, Stop, Task
from warehouse.settings.hardware import BaseSettings

_SIZES, _ROBOTS, _ROUNDS, _WEEK = (1_000, 1_000_000), 200, 25, 7 * 86_400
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
    cells = np.flatnonzero(site.floor.passable)[:_ROBOTS].tolist()
    stops = tuple(Stop(*site.floor.cell(cell)) for cell in cells[:2])
    records = (
        Record(
            Task(f"old {number}", stops),
            state=State.DONE if number % 10 else State.FAILED,
            robot=f"robot_{number % _ROBOTS}",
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
def _fleet(folder: Path, domain: int) -> Iterator[str]:
    """Its address. Simulated time is slow, so that the robots leave the cores to the servers."""
    options = f"--map paper --robots {_ROBOTS} --tasks 0 --rate 0.02 --processes 1".split()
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


def _await_robots(address: str) -> None:
    while True:
        with suppress(HTTPError):
            robots = _ask(address, "robots")[1]["robots"]
            if sum(bool(robot["battery"]) for robot in robots) == _ROBOTS:
                return
        time.sleep(1)


def main() -> None:
    with ExitStack() as stack:
        folders = {
            size: Path(stack.enter_context(tempfile.TemporaryDirectory())) for size in _SIZES
        }
        for size, folder in folders.items():
            _fill(folder, size)
        fleets = {
            size: stack.enter_context(_fleet(folder, domain))
            for domain, (size, folder) in enumerate(folders.items(), 91)
        }
        for address in fleets.values():
            _await_robots(address)
        print(
            "| Median ms |", *(f"{size:,} tasks |" for size in _SIZES), "Ratio |\n|---|---|---|---|"
        )
        for what, path in _REQUESTS.items():
            rounds = [
                [
                    _ask(address, path.format(middle=size // 2))[0]
                    for size, address in fleets.items()
                ]
                for _ in range(_ROUNDS)
            ]
            small, large = map(statistics.median, zip(*rounds))
            print(f"| {what} | {small:.0f} | {large:.0f} | {large / small:.2f} |", flush=True)


if __name__ == "__main__":
    main()
