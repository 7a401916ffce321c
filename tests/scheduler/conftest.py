from dataclasses import replace

import pytest

from warehouse.inputs.config import load_settings
from warehouse.protocol import Controls, Holding, RobotStatus, Stop, Task, TrafficState
from warehouse.scheduler.scheduler import Scheduler
from warehouse.scheduler.storage.store import Store
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site

ROWS = ["....................@.", "....................@.", "...@................@."]


class Desk:
    """A scheduler on disk, with the robots' and traffic's words scripted by the test."""

    def __init__(self, directory, expected=0, settings=None, **places):
        self.floor = Floor.from_rows(ROWS)
        self.site = Site(self.floor, self.floor, **places)
        self.settings = load_settings(overrides=settings or {})
        self.directory, self.expected = directory, expected
        self.now, self.sequence = 0.0, 0
        self.holdings, self.statuses, self.lists = {}, {}, {}
        self.deaf = set()
        """Robots that answer, but get no new list."""
        self.store = None
        self.restart()

    def restart(self):
        if self.store:
            self.store.close()
        self.store = Store(self.directory, self.site)
        self.scheduler = Scheduler(
            self.site, self.settings, self.store, self.now, expected=self.expected
        )

    def join(self, name, cell, **status):
        index = self.floor.index(cell)
        self.holdings[name] = Holding(name, 1, (index,), False, 0, ())
        status = {"capacity": 10.0} | status
        self.statuses[name] = RobotStatus(name, 1, 0, 0, index, 0.0, 0.0, 0.0, **status)

    def say(self, name, **changes):
        self.statuses[name] = replace(self.statuses[name], **changes)

    def silence(self, name, claims=()):
        before = self.holdings[name]
        self.holdings[name] = replace(
            before, silent=True, absences=before.absences + 1, claims=claims
        )

    def revive(self, name):
        self.holdings[name] = replace(self.holdings[name], silent=False)

    def submit(self, name, *cells, **content):
        task = Task(name, tuple(Stop(*cell) for cell in cells), **content)
        return self.scheduler.submit(task, self.now)

    def run(self, seconds=5.0):
        for _ in range(round(seconds * 2)):
            self.now += 0.5
            self.sequence += 1
            state = TrafficState(self.sequence, tuple(self.holdings.values()))
            self.scheduler.on_traffic(state, self.now)
            for name, status in self.statuses.items():
                if not self.holdings[name].silent:
                    self.scheduler.on_status(replace(status, sequence=self.sequence), self.now)
            for message in self.scheduler.tick(self.now):
                if isinstance(message, Controls):
                    self.controls = message
                    continue
                self.lists[message.robot] = message
                if message.robot not in self.deaf:
                    self.say(message.robot, revision=message.revision)

    def listed(self, name):
        return [task.id for task in self.lists[name].tasks]

    def rest(self, name):
        sent = self.lists[name]
        return (self.floor.cell(sent.rest) if sent.rest >= 0 else None), sent.charge

    def task(self, name):
        return self.scheduler.find(name)

    def fill_disk(self, full=True):
        """SQLite's own switch: every write fails, and reads go on."""
        self.store._db.execute(f"PRAGMA query_only = {int(full)}")


@pytest.fixture
def open_desk(tmp_path):
    desks = []

    def make(**options):
        desks.append(Desk(tmp_path / str(len(desks)), **options))
        return desks[-1]

    yield make
    for desk in desks:
        desk.store.close()


@pytest.fixture
def desk(open_desk):
    """Robot a at the west end, and b at the east end."""
    desk = open_desk()
    desk.join("a", (0, 0))
    desk.join("b", (19, 0))
    return desk
