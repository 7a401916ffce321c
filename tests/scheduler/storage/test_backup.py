"""A backup is whole, and a fleet goes on from one."""

import shutil
import time

import pytest

from warehouse.errors import InputError
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.protocol import Stop, Task
from warehouse.scheduler.storage.backup import Snapshots, copy_state
from warehouse.scheduler.storage.store import Store
from warehouse.simulation.fleet import SCHEDULER, TRAFFIC, SimulatedFleet


def back_up(store, target, meanwhile=lambda: time.sleep(0.01)):
    snapshots = Snapshots(store, store.directory)
    while not snapshots.is_ready("one"):
        meanwhile()
    notes = copy_state(store.directory, target)
    snapshots.close()
    return notes


def test_a_store_that_is_written_meanwhile_is_copied_between_two_writes(
    desk, tmp_path, monkeypatch
):
    monkeypatch.setattr("warehouse.scheduler.storage.store._PAGES_A_STEP", 1)
    batches = iter(range(10**6))

    def write():
        batch = next(batches)
        desk.scheduler.submit_all([Task(f"{batch}-{n}", (Stop(5, 0),)) for n in range(50)], "erp")

    for number in range(5):
        write()
        before = len(desk.store.records())
        back_up(desk.store, tmp_path / f"copy{number}", write)
        copy = Store(tmp_path / f"copy{number}", desk.site)
        ids = [record.id for record in copy.records()]
        assert len(ids) >= before and len(ids) % 50 == 0
        assert ids == [record.id for record in desk.store.records()][: len(ids)]
        assert copy.archive.newest("changes") == copy.archive.newest("orders") == len(ids)
        copy.close()
    assert not list(desk.directory.glob("*snapshot*"))


def test_a_backup_overwrites_nothing_and_says_what_it_lacks(desk, tmp_path):
    (target := tmp_path / "empty").mkdir()
    [note] = back_up(desk.store, target)
    assert "no logbook" in note and [file.name for file in target.iterdir()] == ["tasks.sqlite"]
    with pytest.raises(InputError, match="exists"):
        back_up(desk.store, target)


def test_a_backup_never_fills_the_disk(desk, tmp_path, monkeypatch):
    monkeypatch.setattr("warehouse.durable.RESERVE", shutil.disk_usage(tmp_path).total)
    with pytest.raises(InputError, match="too full"):
        back_up(desk.store, tmp_path / "copy")
    assert not list(desk.directory.glob("*snapshot*"))


def test_running_robots_go_on_with_a_restored_server_and_do_each_task_once(tmp_path):
    settings, state, served = load_settings(), tmp_path / "state", []
    fleet = SimulatedFleet(load_problem(settings.base, robots="3", tasks="14"), settings, state)
    fleet.watch_stops(lambda robot, task, stop: served.append(task))
    fleet.run(8)
    back_up(fleet._store, tmp_path / "copy")
    then = len(served)
    fleet.run(10)
    assert then < len(served) < 14
    for part in SCHEDULER, TRAFFIC:
        fleet.kill(part)
    for name in "tasks.sqlite*", "controls.json", "traffic.json":
        for file in state.glob(name):
            file.unlink()
    shutil.copytree(tmp_path / "copy", state, dirs_exist_ok=True)
    fleet.run(5)
    for part in SCHEDULER, TRAFFIC:
        fleet.start(part)
    assert fleet.run(200) and not fleet.world.contacts
    assert sorted(served) == sorted(f"task_{number}" for number in range(14))
    assert fleet.scheduler.counts()["done"] == 14
