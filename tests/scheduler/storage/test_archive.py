from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.errors import InputError
from warehouse.protocol import ActivityKind, Stop, Task, TaskStatus
from warehouse.protocol.logs import Query
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.storage import archive
from warehouse.scheduler.storage.store import Store
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site

FLOOR = Floor.from_rows(["...."])
NOW = 1_800_000_100.0


def stored(records):
    store = Store(None, Site(FLOOR, FLOOR))
    store.save(records, {})
    return closing(store)


def record(name, state=TaskStatus.DONE, **times):
    return TaskRecord(Task(name, (Stop(1, 0),)), state=state, **times)


@given(
    st.lists(st.sampled_from(TaskStatus), max_size=25),
    st.sets(st.sampled_from(TaskStatus), max_size=2),
    st.sampled_from(["", "T1", "%"]),
    st.booleans(),
    st.integers(1, 6),
)
def test_the_pages_of_any_query_have_each_match_once_and_in_order(
    states, wanted, search, newest_first, limit
):
    records = [record(f"t{number}", state) for number, state in enumerate(states)]
    found, after = [], 0
    with stored(records) as store, pytest.MonkeyPatch.context() as patch:
        patch.setattr(archive, "_SEARCHED", 4)
        while True:
            query = Query(tuple(wanted), after, newest_first, search, limit)
            page, after = store.archive.tasks(query)
            found += [each.task.id for each in page]
            if after == query.after:
                break
    matches = [
        r.task.id
        for r in records
        if r.state in (wanted or TaskStatus) and search.lower() in r.task.id
    ]
    assert found == matches[:: -1 if newest_first else 1]


def test_the_history_counts_each_task_once_in_the_periods_in_which_it_ended():
    late = record("late", created_at=NOW - 90, release_at=NOW - 40, due_at=NOW - 20)
    earlier = record("earlier", created_at=NOW - 7300, ended_at=NOW - 7200)
    with stored([late, earlier, record("failed", TaskStatus.FAILED, ended_at=NOW - 5)]) as store:
        late.ended_at = NOW - 10
        store.save([late], {})
        store.save([late, earlier], {})

        def sums(period):
            intervals = store.archive.history(period, NOW).intervals
            names = "done", "failed", "late", "seconds"
            return [sum(getattr(each, name) for each in intervals) for name in names]

        assert sums("hour") == [1, 1, 1, 30]
        assert sums("shift") == sums("week") == [2, 1, 1, 130]


def test_where_robots_waited_and_who_commanded_what_outlast_a_restart(desk):
    desk.submit("t", (5, 0))
    desk.say("a", doing=ActivityKind.QUEUEING)
    desk.run(10.5)
    desk.scheduler.cancel("t", desk.now, "anna")
    desk.scheduler.operator.obey("close", area=(1, 1, 2, 1), by="bert")
    desk.scheduler.save(desk.now)
    desk.restart()
    past = desk.scheduler.history("hour")
    assert (past.cells, past.waits) == ((0,), (10.0,))
    orders = [(o.order, o.subject, o.by) for o in desk.store.archive.commands(0)]
    assert orders == [("close", "1,1,2,1", "bert"), ("cancel", "t", "anna")]


@pytest.mark.parametrize("start", [-1e19, float("-inf"), float("nan"), 1e19])
def test_a_period_that_no_calendar_has_is_refused(desk, start):
    with pytest.raises(InputError, match="period"):
        desk.scheduler.history((start, 1e10))
