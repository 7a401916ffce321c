"""Backups of a real fleet under load: each must open, and have all that was stored before it.

python -m benchmarks.ros.backup --backups 50
"""

import argparse
import itertools
import signal
import sqlite3
import subprocess
import sys
import tempfile
import threading
from contextlib import closing
from pathlib import Path

from benchmarks.common.loopback import isolate
from benchmarks.common.verdict import report_faults
from warehouse.inputs.config import load_settings
from warehouse.inputs.sites.loader import load_site
from warehouse.protocol import OPEN
from warehouse.scheduler.logbook import entries
from warehouse.scheduler.logbook.reader import open_logbook
from warehouse.scheduler.scheduler import Scheduler
from warehouse.scheduler.storage.store import Store

WAREHOUSE = sys.executable, "-m", "warehouse"
BATCH = 20


class Load(threading.Thread):
    """Adds batches of deliveries, and cancels most, as fast as the scheduler stores them."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.added, self.cancelled = list[str](), list[str]()
        self.begun, self.ended = threading.Event(), threading.Event()

    def run(self) -> None:
        from warehouse.client import Client, Place, TaskRequest

        stops = Place("inbound"), Place("packing")
        with Client(timeout=300) as fleet:
            for batch in itertools.takewhile(lambda _: not self.ended.is_set(), itertools.count()):
                tasks = [TaskRequest(id=f"{batch}-{n}", stops=stops) for n in range(BATCH)]
                self.added += [name for name, refusal in fleet.submit_all(tasks) if not refusal]
                for task in tasks[batch % 10 == 0 :]:
                    if fleet.cancel(task.id).state == "cancelled":
                        self.cancelled.append(task.id)
                self.begun.set()


def fault_of(folder: Path, added: list[str], cancelled: list[str]) -> str:
    """A scheduler starts on the copy, which has what was acknowledged before it was asked for."""
    settings = load_settings()
    site = load_site("demo", settings.base)
    with closing(Store(folder, site)) as store:
        scheduler, records = Scheduler(site, settings, store, 0.0), store.records()
        states = {record.id: record.state for record in records}
        told = {name: store.archive.changes_of(name)[-1].state for name in states}
        owners = {record.robot for record in records if record.state in OPEN} - {""}
    with open_logbook(folder) as logbook, closing(sqlite3.connect(folder / entries.FILE)) as db:
        has_tracks = logbook.kept() and db.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    faults = {
        "a task is missing": not states.keys() >= set(added),
        "a cancellation is missing": any(states.get(name) != "cancelled" for name in cancelled),
        "a batch is torn": len(states) % BATCH,
        "a task and its last change differ": told != states,
        "an owner is missing": not owners <= scheduler.ledger.members.keys(),
        "the logbook is not whole": not has_tracks,
    }
    return "; ".join(fault for fault, found in faults.items() if found)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--backups", type=int, default=50)
    args, faults, load = parser.parse_args(), {}, Load()
    isolate()
    with tempfile.TemporaryDirectory() as name:
        up = [*WAREHOUSE, "up", "--tasks", "0", "--no-web", "--state", f"{name}/state"]
        with subprocess.Popen(up, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as fleet:
            try:
                load.start()
                load.begun.wait()
                for number in range(args.backups):
                    before, copy = (list(load.added), list(load.cancelled)), Path(name, str(number))
                    command = [*WAREHOUSE, "fleet", "backup", str(copy), "--timeout", "60"]
                    done = subprocess.run(command, capture_output=True, text=True)
                    faults[number] = done.stderr if done.returncode else fault_of(copy, *before)
                faults[-1] = "" if load.is_alive() else "the load has ended"
                load.ended.set()
                load.join()
            finally:
                fleet.send_signal(signal.SIGINT)
    whole = sum(not fault for number, fault in faults.items() if number >= 0)
    print(f"{whole} of {args.backups} backups are whole")
    print(f"Meanwhile {len(load.added)} tasks were added, and {len(load.cancelled)} cancelled")
    return report_faults(faults)


if __name__ == "__main__":
    sys.exit(main())
