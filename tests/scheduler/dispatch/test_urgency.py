"""Priorities, ages, releases and due times, on the whole system's logic."""

from tests.fleets import rehearsal
from warehouse.protocol import Stop, Task

ROOM = ["." * 12] * 4


def routine(count):
    return [Task(f"old {n}", (Stop(1 + n % 10, n // 10, 3.0),)) for n in range(count)]


def order(run):
    return sorted(run.tally.stops, key=lambda task: run.tally.times(task)[-1])


def test_an_urgent_task_does_not_wait_behind_an_old_backlog():
    urgent = Task("urgent", (Stop(0, 3),), priority=1, release="60")
    run = rehearsal(ROOM, [(0, 0)], [*routine(30), urgent], settings={"scheduler.ageing": 10})
    run.run(90)
    assert run.tasks()[-1].state == "done"
    assert sum(task.state != "done" for task in run.tasks()) > 10


def test_a_task_is_not_begun_before_its_release():
    run = rehearsal(ROOM, [(0, 0)], [Task("later", (Stop(3, 0),), release="40")])
    run.run(39)
    assert run.tasks()[0].reason == "waits for its release at 2001-09-09T01:47:20Z"
    assert run.fleet.world.pose(0)[0] < 0.5
    run.run(50)
    assert run.tasks()[0].state == "done"


def test_the_allocator_works_to_due_times_and_shows_lateness():
    dated = [
        Task("second", (Stop(0, 3),), due="50"),
        Task("first", (Stop(11, 3),), due="25"),
        Task("next week", (Stop(11, 2),), due="600000"),
    ]
    run = rehearsal(ROOM, [(0, 0)], [*routine(8), *dated])
    run.run(200)
    assert order(run)[:2] == ["first", "second"] and order(run)[2] != "next week"
    assert not any(task.late for task in run.tasks())

    run = rehearsal(ROOM, [(0, 0)], [Task("hopeless", (Stop(11, 3),), due="5")])
    run.run(8)
    assert run.tasks()[0].late == 3
    run.run(60)
    assert abs(run.tasks()[0].late - (run.tally.last_served - 5)) < 0.5
