import sqlite3
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.protocol import OPEN, Stop, Task, TaskStatus
from warehouse.protocol.logs import Query
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.storage.store import FILE, Store, StoreError
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site

FLOOR = Floor.from_rows(["....", ".@.."])


def record(name, state="queued"):
    return TaskRecord(Task(str(name), (Stop(0, 0),)), state=TaskStatus(state))


SITE = Site(FLOOR, FLOOR)


@pytest.fixture
def folder(tmp_path):
    with closing(Store(tmp_path, SITE)) as store:
        store.save(map(record, range(500)), {})
    return tmp_path


def assert_refused_untouched(folder, cause, floor=FLOOR):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(StoreError, match=f"{FILE}: .*{cause}"):
        Store(folder, Site(floor, floor))
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


numbers = st.floats(0, 1e6)
stops = st.lists(st.builds(Stop, st.integers(-9, 9), st.integers(-9, 9), numbers), min_size=1)
tasks = st.builds(Task, st.text(min_size=1), stops.map(tuple), st.integers(-9, 9), numbers)


@given(tasks, st.sampled_from(list(TaskStatus)), st.text())
def test_a_record_comes_back_as_it_was_saved(task, state, text):
    saved = TaskRecord(
        task, state, text, 2**50, True, 1, (text,), text, True, 2, True, 1.5, 2.5, 3.5, 4.5
    )
    with closing(Store(None, SITE)) as store:
        store.save([saved], {})
        assert store.find(task.id) == saved


def test_pages_follow_the_order_of_arrival(folder):
    with closing(Store(folder, SITE)) as store:
        store.save([record(1, "done")], {})
        first, after = store.archive.tasks(Query(OPEN, limit=2))
        assert [r.id for r in first + store.archive.tasks(Query(OPEN, after, limit=1))[0]] == [
            "0",
            "2",
            "3",
        ]
        assert store.counts()["done"] == 1


def test_a_store_in_use_is_refused(folder):
    with closing(Store(folder, SITE)):
        assert_refused_untouched(folder, "in use by another scheduler")


def test_a_store_of_another_map_is_refused(folder):
    assert_refused_untouched(folder, "another map", Floor.from_rows(["@@@@.", "@@@@.", "@@@@."]))


@pytest.mark.parametrize(
    "change, cause",
    [("user_version = 99", "schema 99"), ("application_id = 0", "not a task store")],
)
def test_a_newer_or_foreign_database_is_refused(folder, change, cause):
    with closing(sqlite3.connect(folder / FILE)) as database:
        database.execute(f"PRAGMA {change}")
    assert_refused_untouched(folder, cause)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"id,col,row\n" * 100,
        lambda data: b"x",
        lambda data: data[: len(data) // 2],
        lambda data: data[:-4096] + bytes(4096),
        lambda data: data.replace(b"499[[", b"498[["),
        lambda data: data.replace(b"499[[", b"499]["),
    ],
)
def test_a_damaged_store_is_refused(folder, damage):
    (folder / FILE).write_bytes(damage((folder / FILE).read_bytes()))
    assert_refused_untouched(folder, "damaged")


def test_a_folder_that_is_a_file_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StoreError, match="cannot be opened"):
        Store(tmp_path / "file", SITE)


def test_a_full_disk_refuses_new_tasks_and_loses_none(folder):
    with closing(Store(folder, SITE)) as store:
        store._db.execute("PRAGMA max_page_count = 1")  # SQLite keeps the pages that it has.
        with pytest.raises(StoreError, match="full"):
            store.save(map(record, range(500, 1000)), {})
        assert store.counts()["queued"] == 500
    with closing(Store(folder, SITE)) as store:
        assert store.counts()["queued"] == 500


def test_finished_tasks_add_no_work_to_finding_and_saving_open_ones():
    def instructions(finished):
        with closing(Store(None, SITE)) as store:
            store.save((record(number, "done") for number in range(finished)), {})
            executed = []
            store._db.set_progress_handler(lambda: executed.append(1), 1)
            store.save([record("new")], {})
            assert store.find("new") and store.records(OPEN)
            assert store.archive.tasks(Query(OPEN))[0] and store.archive.tasks(Query(limit=5))[0]
            return len(executed)

    assert instructions(20_000) < 2 * instructions(10)
