import math
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from warehouse.errors import InputError
from warehouse.protocol import DistanceReport, Stop, Task
from warehouse.scheduler.scheduler import Scheduler


def test_an_id_sent_again_adds_nothing_and_other_content_is_refused(desk):
    desk.submit("007", (1, 0))
    desk.scheduler.cancel("007", 0)
    desk.restart()
    assert desk.submit("007", (1, 0)).state == "cancelled"
    with pytest.raises(InputError, match="other content"):
        desk.submit("007", (2, 0))
    assert desk.submit("7", (2, 0)).state == "queued"


def test_a_batch_is_judged_task_by_task(desk):
    one, other = Task("t", (Stop(1, 0),)), Task("t", (Stop(2, 0),))
    refusals = desk.scheduler.submit_all([one, one, other, Task("u", ())])
    assert [bool(refusal) for refusal in refusals] == [False, False, True, True]
    assert desk.scheduler.counts()["queued"] == 1


@pytest.mark.parametrize(
    "task",
    [
        Task("", (Stop(1, 0),)),
        Task("a\nb", (Stop(1, 0),)),
        Task("t", (Stop(1, 0, math.nan),)),
        Task("t", (Stop(1, 0, -1.0),)),
        Task("t", (Stop(1, 0),), load=math.inf),
        Task("t", (Stop(2**40, 0),)),
    ],
)
def test_a_malformed_task_is_refused(desk, task):
    with pytest.raises(InputError):
        desk.scheduler.submit(task, 0)
    assert not any(desk.scheduler.counts().values())


def test_a_robot_gets_an_empty_list_as_soon_as_it_is_listed_and_again_later(desk):
    desk.run(0.5)
    first = desk.lists.pop("a")
    desk.run(1)
    assert first.tasks == () and "a" not in desk.lists
    desk.run(1.5)
    assert desk.lists["a"] == first


def test_a_distance_is_learned_once_and_outlives_a_restart(desk):
    report = DistanceReport("a", 1, 1, 0, 10, 30.0)
    desk.scheduler.on_distance(report)
    learned = desk.scheduler.estimates.length((0, 10))
    for other in (
        report,
        DistanceReport("a", 1, 2, 0, 999, 5.0),
        DistanceReport("a", 1, 3, 0, 10, -1),
    ):
        desk.scheduler.on_distance(other)
    assert desk.scheduler.distance_reports == 1 and learned > 10
    desk.run(61)
    desk.restart()
    assert desk.scheduler.estimates.length((0, 10)) == pytest.approx(learned)


def test_callbacks_go_on_while_the_allocation_waits_for_its_thread(desk):
    gate = threading.Event()
    with ThreadPoolExecutor(1) as worker:
        worker.submit(gate.wait, 60)
        desk.scheduler = Scheduler(desk.site, desk.settings, desk.store, 0, executor=worker)
        desk.submit("kept", (1, 0))
        desk.submit("dropped", (2, 0))
        desk.run()
        desk.scheduler.cancel("dropped", desk.now)
        assert desk.scheduler.allocating and desk.listed("a") == []
        gate.set()
    desk.run(0.5)
    assert desk.listed("a") + desk.listed("b") == ["kept"]


def test_a_task_that_is_due_before_its_release_is_refused(desk):
    times = ("600", "60"), ("2099-01-01T00:00:00Z", "60"), ("60", "600")
    tasks = [Task(f"t{n}", (Stop(1, 0),), release=a, due=b) for n, (a, b) in enumerate(times)]
    refusals = desk.scheduler.submit_all(tasks)
    assert ["due is before release" in refusal for refusal in refusals] == [True, True, False]
