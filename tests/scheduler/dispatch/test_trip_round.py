"""Whole fleets whose robots carry several tasks at once."""

import random

from benchmarks.common.deliveries import deliveries
from benchmarks.judges.motion import judge
from tests.fleets import rehearsal
from warehouse.inputs.events import Event, EventKind
from warehouse.protocol import Stop, Task
from warehouse.simulation.rehearsal.figures import figures, record
from warehouse.site.grid.floor import Floor

HALL = ["." * 14] * 4
CART = {"base.slots": 3}


def order(name, *cols, **content):
    stops = (*(Stop(col, 0, 2.0) for col in cols), Stop(13, 3, 2.0))
    return Task(name, stops, any_order=True, **content)


def served(run):
    """Return the columns of all stops, in the order in which they were served."""
    tasks = {task.id: task for task in run.tasks()}
    times = [
        (s.ended, tasks[t].stops[i].col)
        for t, own in run.tally.stops.items()
        for i, s in own.items()
    ]
    return [col for _, col in sorted(times)]


def test_orders_share_a_trip_and_a_new_one_joins_it_under_way():
    tasks = [order("a", 11, 3), order("b", 7, 1), order("late", 9, release="8")]
    run = rehearsal(HALL, [(0, 1)], tasks, settings=CART)
    run.run(120)
    assert served(run) == [1, 3, 7, 9, 11, 13, 13, 13]
    assert [task.slot for task in run.tasks()] == [2, 1, 3]
    first, second, _ = record(run)["tasks"][0]["served"]
    assert second < first and judge(run) < 0.05
    assert figures(run).lines_an_hour / figures(run).tasks_an_hour > 1.66


def test_a_robot_of_one_slot_takes_an_orders_picks_in_their_best_order():
    run = rehearsal(HALL, [(0, 1)], [order("a", 11, 3, 7)])
    run.run(60)
    assert served(run) == [3, 7, 11, 13]


def test_a_cancelled_order_stays_on_board_while_the_others_are_delivered():
    tasks = [order("a", 1, 11, load=5), order("b", 3, 9, load=6)]
    run = rehearsal(HALL, [(0, 1)], tasks, [Event(12.0, EventKind.CANCEL, "a")], CART)
    run.run(60)
    cancelled, done = run.tasks()
    assert (served(run), done.state, cancelled.on_board) == ([1, 3, 9, 13], "done", True)
    assert record(run)["tasks"][0]["served"][1:] == []


def test_a_closed_address_holds_up_only_its_own_order():
    events = [Event(11.0, EventKind.CLOSE, cell=(11, 0)), Event(70.0, EventKind.OPEN, cell=(11, 0))]
    run = rehearsal(HALL, [(0, 1)], [order("a", 1, 11), order("b", 3, 5)], events, CART)
    run.run(65)
    assert [task.state for task in run.tasks()] == ["active", "done"]
    assert run.tasks()[0].reason == "waits for a closed area"
    run.run(120)
    assert run.tasks()[0].state == "done"


def test_a_trip_is_cut_to_what_the_battery_allows():
    settings = CART | {
        "simulator.battery_start": 0.45,
        **dict.fromkeys(("simulator.battery_range", "scheduler.battery_range"), 120),
        "simulator.charge_time": 60,
    }
    tasks = [order(f"t{n}", 1 + n % 3) for n in range(9)]
    run = rehearsal(HALL, [(0, 1)], tasks, settings=settings, chargers=((0, 3),))
    run.run(600)
    assert figures(run).tasks_done == 9 and figures(run).lowest_battery > 0.15


def test_a_task_hardly_moves_between_lists_while_the_plan_is_made_again():
    tasks = deliveries(Floor.from_rows(HALL), 40, random.Random(0))
    run = rehearsal(HALL, [(0, 1), (6, 1), (13, 1)], tasks)
    run.run(400)
    history = [run.scheduler._store.archive.changes_of(task.id) for task in tasks]
    waiting = [sum(change.state in ("queued", "assigned") for change in own) for own in history]
    assert figures(run).tasks_done == 40 and sum(waiting) / 40 < 3.5
