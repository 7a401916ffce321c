"""A load is on a robot until it is delivered or unloaded."""

from tests.fleets import rehearsal
from warehouse.inputs.events import Event, EventKind
from warehouse.protocol import Progress, Stop, Task


def carrying(desk, load=8.0):
    desk.submit("t", (1, 0), (5, 0), load=load, robot="a")
    desk.run()
    desk.say("a", task_id="t", progress=(Progress("t", 1),))
    desk.run(1)


def test_a_load_left_on_board_counts_against_the_capacity_and_outlasts_a_restart(desk):
    carrying(desk)
    desk.scheduler.cancel("t", desk.now)
    desk.say("a", task_id="", progress=())
    desk.restart()
    desk.submit("light", (1, 0), (2, 0), load=2.0, robot="a")
    desk.submit("heavy", (3, 0), (4, 0), load=3.0, robot="a")
    desk.run(60)
    assert desk.task("t").on_board and desk.listed("a") == ["light"]
    assert desk.task("heavy").reason == "waits for a to be unloaded"
    desk.scheduler.operator.obey("unload", "a")
    desk.restart()
    desk.run(15)
    assert not desk.task("t").on_board and sorted(desk.listed("a")) == ["heavy", "light"]
    assert desk.task("t").reason == "cancelled; its load was taken off a"


def test_unloading_a_robot_ends_the_task_that_it_was_carrying(desk):
    carrying(desk)
    desk.scheduler.operator.obey("unload", "a")
    desk.run()
    assert (desk.task("t").state, desk.task("t").on_board) == ("failed", False)
    assert desk.lists["a"].dropped == ("t",)


def test_a_pick_up_that_crosses_the_cancellation_is_counted(desk):
    desk.submit("t", (1, 0), (5, 0), load=8.0, robot="a")
    desk.run()
    desk.scheduler.cancel("t", desk.now)
    desk.say("a", progress=(Progress("t", 0),))
    desk.run()
    assert desk.task("t").on_board and desk.scheduler.ledger.members["a"].room == 2


def test_a_delivery_that_crosses_the_cancellation_leaves_no_load(desk):
    carrying(desk)
    desk.scheduler.cancel("t", desk.now)
    desk.say("a", progress=(Progress("t", 2),))
    desk.run()
    assert not desk.task("t").on_board and desk.scheduler.ledger.members["a"].room == 10


def test_each_change_is_stored_with_its_time(desk):
    carrying(desk)
    desk.say("a", progress=(Progress("t", 2),))
    desk.run(1)
    desk.restart()
    changes = [
        (c.at, c.state, c.stops_done, c.on_board) for c in desk.store.archive.changes_of("t")
    ]
    assert changes == [
        (0.0, "queued", 0, False),
        (0.5, "assigned", 0, False),
        (5.0, "active", 1, True),
        (6.0, "done", 2, False),
    ]


def test_only_the_long_limit_ends_a_loaded_task_or_one_behind_an_obstacle():
    tasks = [Task(name, (Stop(0, 0), Stop(6, 0)), load=5.0) for name in "ab"]
    limits = {"robot.give_up": 15, "robot.long_give_up": 100}
    run = rehearsal(["." * 7], [(0, 0)], tasks, [Event(0, EventKind.BOX, cell=(6, 0))], limits)
    run.run(100)
    assert sorted(task.state for task in run.tasks()) == ["active", "queued"]
    run.run(400)
    assert [task.state for task in run.tasks()] == ["failed"] * 2
    assert sum(task.on_board for task in run.tasks()) == 1
