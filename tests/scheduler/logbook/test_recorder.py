"""What the logbook keeps of a fleet's states, across restarts and faults of its file."""

import json
import math
import random
import sqlite3
import time
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from warehouse.errors import InputError
from warehouse.inputs.config import load_settings
from warehouse.protocol.logs import LoggedCommand
from warehouse.protocol.state import Alert, FleetState, RobotState
from warehouse.scheduler.logbook.reader import LogQuery, open_logbook
from warehouse.scheduler.logbook.recorder import Recorder
from warehouse.scheduler.storage.store import Store
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site

FLOOR = Floor.from_rows(["...."])
SITE, START = Site(FLOOR, FLOOR), float(round(time.time()))


class Night:
    """Feeds a recorder, with a clock of its own."""

    def __init__(self, folder, **settings):
        self.folder, self.now, self.store = folder, START, Store(None, SITE)
        self.settings = load_settings(overrides={f"scheduler.{k}": v for k, v in settings.items()})
        self.start()

    def start(self):
        self.recorder = Recorder(self.folder, self.store, SITE, self.settings)

    def run(self, seconds, *alerts, robots=(), runs=None, step=1.0):
        state = FleetState(robots=robots, alerts=tuple(map(Alert, alerts)))
        for _ in range(round(seconds / step)):
            self.recorder.on_state(state, (), runs or {}, self.now, self.now)
            self.now += step

    def read(self, *kinds, **query):
        with open_logbook(self.folder) as logbook:
            found = reversed(logbook.entries(LogQuery(kinds=kinds, **query)))
        return [(e.text, e.began_at - START, e.ended_at and e.ended_at - START) for e in found]

    def replay(self):
        with open_logbook(self.folder) as logbook:
            return json.loads(logbook.replay(START, self.now))


@pytest.fixture
def night(tmp_path):
    return Night(tmp_path)


def test_an_alert_has_its_times_and_one_that_flickers_is_one_entry(night):
    for seconds, *alerts in [(10,), (5, "a"), (2,), (3, "a", "b"), (20, "b"), (1, "a", "b")]:
        night.run(seconds, *alerts)
    assert night.read("alert") == [("a", 10, 20), ("b", 17, None), ("a", 40, None)]


def test_a_kill_is_an_alert_and_ends_those_alerts_that_do_not_outlast_it(night):
    night.run(10, "passing", "lasting")
    night.recorder._writer.close()
    night.now += 100
    night.start()
    night.run(10, "lasting")
    assert sorted(night.read("alert")) == [
        ("lasting", 0, None),
        ("passing", 0, 9),
        ("the scheduler ended without shutting down", 9, 110),
    ]


def test_a_shutdown_is_no_alert_and_a_node_that_restarts_meanwhile_is_noticed(night):
    night.run(10, runs={"r1": "1", "the traffic node": "x"})
    night.recorder.close()
    night.now += 100
    night.start()
    night.run(5, runs={"r1": "1", "the traffic node": "y"})
    assert not night.read("alert")
    assert night.read("restart", search="TRAFFIC") == [
        ("the traffic node ended, and started again", 9, 110)
    ]
    assert night.read(search="shut down") == [("the scheduler was shut down", 9, 9)]
    assert not night.read(search="r1")


def test_a_long_wait_is_an_entry_and_a_short_one_is_in_the_clip(night):
    for seconds, other in (4, "r2"), (30, "r3"):
        robot = RobotState("r1", activity=f"waiting for {other}", doing="waiting")
        night.run(seconds, robots=(robot,))
    night.run(10, robots=(RobotState("r1"),))
    assert night.read("wait") == [("r1 is waiting for r3", 4, 34)]
    [clip] = night.replay()["clips"]
    told = [(at, row.get("activity")) for at, table, _, row in clip["changes"] if table == "robots"]
    assert told == [(0, "waiting for r2"), (4, "waiting for r3"), (34, None)]


def test_tracks_come_back_to_the_centimetre_while_robots_join_and_leave(night):
    chance, truth = random.Random(0), {}
    for second in range(200):
        names = ["a", "b", "c"][: 1 + second // 45 % 3]
        poses = {n: [chance.uniform(-300, 300) for _ in range(4)] for n in names}
        truth |= {(second, name): pose for name, pose in poses.items()}
        night.run(1, robots=tuple(RobotState(name, *pose) for name, pose in poses.items()))
    night.recorder.close()
    found = {
        (round(clip["start"] + at - START), name): pose
        for clip in night.replay()["clips"]
        for name, track in clip["tracks"].items()
        for at, pose in zip(clip["times"], np.cumsum(track, axis=1).T / 100)
    }
    assert found.keys() == truth.keys()
    assert max(np.abs(found[key] - truth[key]).max() for key in truth) <= 0.005


def test_any_period_has_exactly_the_entries_that_overlap_it_in_pages(night):
    chance = random.Random(1)
    for _ in range(150):
        step = chance.choice((6, 9))
        night.run(
            step, *(f"alert {n}" for n in range(4) if chance.random() < 0.5), "all", step=step
        )
        night.now += chance.choice((0, 0, 2000))
    everything = night.read("alert")
    for _ in range(30):
        start, end = sorted(chance.uniform(0, night.now - START) for _ in range(2))
        wanted = [e for e in everything if e[1] <= end and (e[2] or math.inf) >= start]
        pages, after = [], 0
        with open_logbook(night.folder) as logbook:
            query = START + start, START + end, ("alert",), ""
            while page := logbook.entries(LogQuery(*query, after, 7)):
                pages, after = pages + page, page[-1].number
        assert [(e.text, e.began_at - START) for e in pages[::-1]] == [e[:2] for e in wanted]


def test_an_upload_is_one_line_and_no_command_is_repeated_after_a_restart(night):
    added = [LoggedCommand("add", f"o{n}", "anna", START + 1) for n in range(700)]
    night.store.save((), {}, (), [LoggedCommand("stop", "", "ben", START), *added])
    night.run(3)
    night.recorder.close()
    night.store.save((), {}, (), [LoggedCommand("retire", "r1", "", START + 4)])
    night.start()
    night.run(3)
    assert [text for text, *_ in night.read("command")] == [
        "ben gave all robots an emergency stop",
        "anna added 700 tasks, from o0 to o699",
        "a ROS client took r1 out of service",
    ]


def test_a_command_that_had_nothing_to_act_on_is_not_told_as_done(desk, night):
    assert desk.scheduler.operator.obey("dismiss", by="anna", task="nope")
    night.store.save((), {}, (), [replace(c, at=START) for c in desk.store.archive.commands(0)])
    night.run(3)
    [(text, *_)] = night.read("command")
    assert text == "anna ordered dismiss nope in vain: task nope is no failure to dismiss"


def test_a_restored_copy_tells_of_no_crash_and_is_one_file(night, tmp_path):
    night.run(10, runs={"the traffic node": "first"})
    (spare := tmp_path / "spare").mkdir()
    with open_logbook(night.folder) as logbook:
        logbook.copy_to(spare / "logbook.sqlite")
    night.folder, night.now = spare, night.now + 100
    assert night.read("restart") and len(list(spare.iterdir())) == 1
    for alerts in 0, 1:  # A later kill is one.
        night.recorder._writer.close()
        night.start()
        night.run(5, runs={"the traffic node": "second"})
        assert len(night.read("alert")) == alerts
    assert [text[:30] for text, *_ in night.read("restart") if "scheduler" not in text] == [
        "the server was restored from a"
    ]


def test_it_stops_growing_on_a_disk_that_is_nearly_full(night, monkeypatch):
    chance, sizes = random.Random(2), []
    for reserve in 0, 10**18:
        monkeypatch.setattr("warehouse.durable.RESERVE", reserve)
        for _ in range(100):
            night.run(3, robots=(RobotState("r", activity=chance.randbytes(1000).hex()),))
        with closing(sqlite3.connect(night.folder / "logbook.sqlite")) as database:
            sizes += database.execute("PRAGMA page_count").fetchone()
    assert 0.7 < sizes[1] / sizes[0] < 1.05 and night.replay()["kept"][1] > night.now - 10


def test_what_is_too_old_goes(tmp_path):
    night = Night(tmp_path, logbook_days=600 / 86_400)
    night.run(60, "old", "lasting", step=5)
    night.run(900, "lasting", step=5)
    assert night.read("alert") == [("lasting", 0, None)]
    assert 290 < night.replay()["kept"][0] - START < 430


def test_the_oldest_goes_when_the_size_is_reached(tmp_path):
    night, chance = Night(tmp_path, logbook_megabytes=5), random.Random(2)
    for _ in range(700):
        robots = tuple(RobotState(f"r{n}", activity=chance.randbytes(500).hex()) for n in range(8))
        state = FleetState(robots=robots)
        night.recorder.on_state(state, (), {}, night.now, (night.now - START) / 10)
        night.now += 1
        assert sum(file.stat().st_size for file in tmp_path.iterdir()) < 5e6
    first, last = night.replay()["kept"]
    assert START + 100 < first < START + 400 and last > night.now - 40


def test_a_full_disk_is_a_warning_and_loses_nothing(night):
    night.run(5)
    night.recorder._writer._db.execute("PRAGMA query_only = 1")
    night.run(5, "meanwhile")
    assert "cannot be written" in night.recorder.fault
    night.recorder._writer._db.execute("PRAGMA query_only = 0")
    night.run(5)
    assert not night.recorder.fault and night.read("alert") == [("meanwhile", 5, 10)]


def test_a_damaged_logbook_is_set_aside_and_a_newer_one_is_left_alone(night, tmp_path):
    night.recorder.close()
    (file := tmp_path / "logbook.sqlite").write_bytes(b"rubbish" * 1000)
    night.start()
    night.run(1)
    night.recorder.close()
    assert (tmp_path / "logbook.damaged").read_bytes() == b"rubbish" * 1000
    assert night.read(search="was damaged")
    with closing(sqlite3.connect(file)) as database:
        database.execute("PRAGMA user_version = 2")
    before = file.read_bytes()
    night.start()
    night.run(5)
    assert "has format 2" in night.recorder.fault and file.read_bytes() == before
    with pytest.raises(InputError, match="upgrade it"):
        night.read()
