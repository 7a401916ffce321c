"""The size of a week's logbook of 50 robots, and the time that an hour of it takes to open.

    python -m benchmarks.web.logbook

The fleet is simulated for some minutes, with the nodes' own logic. Those minutes are recorded, and
their clips and entries are then repeated to fill a day and a week.
"""

import argparse
import random
import sqlite3
import statistics
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.protocol import Stop, Task
from warehouse.scheduler.logbook import entries
from warehouse.scheduler.logbook.reader import LogQuery, open_logbook
from warehouse.scheduler.logbook.recorder import Recorder
from warehouse.scheduler.reporting.overview import Overview
from warehouse.scheduler.storage.store import Store
from warehouse.simulation.fleet import EPOCH
from warehouse.simulation.quick_fleet import QuickFleet

HOUR, DAY = 3600, 86_400


def record(folder: Path, robots: int, seconds: int) -> None:
    """A fleet that always has six open deliveries for each robot."""
    settings, chance = load_settings(), random.Random(0)
    problem = load_problem(settings.base, "paper", str(robots), "0")
    site, fleet = problem.site, QuickFleet(problem, settings)
    cells, scheduler = site.connected.nonzero()[0].tolist(), fleet.scheduler
    assert scheduler
    overview = Overview(scheduler, site, 0.0)
    recorder = Recorder(folder, Store(None, site), site, settings)
    while (now := fleet.world.time) < seconds:
        for _ in range(6 * robots - len(scheduler.ledger.open)):
            stops = tuple(Stop(*site.floor.cell(cell), 5.0) for cell in chance.sample(cells, 2))
            scheduler.submit(Task(f"SO-{chance.randrange(10**9)}", stops, load=1.0), now)
        fleet.run(0.95)
        now = fleet.world.time
        recorder.on_state(overview.state(now), (), {}, EPOCH + now, now)
    recorder.close()


def repeat(source: Path, folder: Path, seconds: int, days: float) -> float:
    """Fill a logbook with copies of the recorded seconds, and return its megabytes."""
    folder.mkdir()
    with open_logbook(source) as logbook:
        logbook.copy_to(file := folder / entries.FILE)
    with closing(sqlite3.connect(file)) as db, db:
        db.execute("UPDATE entries SET ended_at = ? WHERE ended_at IS NULL", (EPOCH + seconds,))
        clips = db.execute("SELECT began_at, site, data FROM clips").fetchall()
        told = db.execute("SELECT * FROM entries").fetchall()
        for shift in range(seconds, round(days * DAY), seconds):
            later = [(began + shift, *rest) for began, *rest in clips]
            db.executemany("REPLACE INTO clips VALUES (NULL, ?, ?, ?)", later)
            later = [(*row[1:-2], row[-2] + shift, row[-1] + shift) for row in told]
            db.executemany("INSERT INTO entries VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)", later)
    return file.stat().st_size / 1e6


def open_hour(folder: Path, start: float) -> float:
    """Return the seconds that the server takes for the log's first page and the whole replay."""
    began = time.perf_counter()
    with open_logbook(folder) as logbook:
        logbook.entries(LogQuery(start, start + HOUR, limit=30))
        assert '"tracks"' in logbook.replay(start, start + HOUR)
    return time.perf_counter() - began


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--robots", type=int, default=50)
    parser.add_argument("--seconds", type=int, default=600, help="that are simulated")
    parser.add_argument("--days", type=float, default=7.0, help="in the larger logbook")
    args, chance = parser.parse_args(), random.Random(0)
    with tempfile.TemporaryDirectory() as name:
        record(source := Path(name), args.robots, args.seconds)
        days = {source / "small": args.days / 7, source / "large": args.days}
        sizes = [repeat(source, folder, args.seconds, count) for folder, count in days.items()]
        times = [
            [
                open_hour(f, EPOCH + chance.uniform(0, count * DAY - HOUR))
                for f, count in days.items()
            ]
            for _ in range(30)
        ]
    small, large = map(statistics.median, zip(*times))
    limit = load_settings().scheduler.logbook_megabytes
    print(f"{args.days:g} days of {args.robots} robots take {sizes[1]:.0f} MB, of {limit:.0f}")
    print(
        f"An hour opens in {1000 * large:.0f} ms: {large / small:.2f} times as long as in a seventh"
    )
    return int(sizes[1] > limit or large > 2 * small)


if __name__ == "__main__":
    sys.exit(main())
