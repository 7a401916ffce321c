"""Who gets which task, and when."""

import pytest

from warehouse.protocol import Progress, Stop, Task


def test_each_robot_gets_the_tasks_near_it_in_driving_order(desk):
    for col in 4, 15, 2, 17:
        desk.submit(str(col), (col, 0))
    desk.run()
    assert (desk.listed("a"), desk.listed("b")) == (["2", "4"], ["17", "15"])


def test_what_is_not_started_moves_to_a_better_robot(open_desk):
    desk = open_desk()
    desk.join("a", (0, 0))
    desk.submit("first", (17, 0))
    desk.submit("second", (18, 0))
    desk.run()
    desk.say("a", task_id="first")
    desk.join("b", (19, 0))
    desk.run()
    assert (desk.listed("a"), desk.listed("b")) == (["first"], ["second"])


@pytest.mark.parametrize("joins", [True, False])
def test_the_first_batch_waits_for_the_expected_robots_but_not_for_ever(open_desk, joins):
    desk = open_desk(expected=2)
    desk.join("a", (0, 0))
    desk.submit("t", (18, 0))
    desk.run(30)
    assert desk.listed("a") == []
    if joins:
        desk.join("b", (19, 0))
    desk.run(1 if joins else 31)
    assert desk.listed("b" if joins else "a") == ["t"]


def test_priority_comes_before_distance_but_not_before_the_current_task(desk):
    desk.submit("current", (1, 0), robot="a")
    desk.submit("near", (2, 0), robot="a")
    desk.run()
    desk.say("a", task_id="current")
    desk.submit("urgent", (19, 1), robot="a", priority=1)
    desk.run()
    assert desk.listed("a") == ["current", "urgent", "near"]


def test_a_stream_of_urgent_tasks_does_not_starve_an_ordinary_one(open_desk):
    desk = open_desk(settings={"scheduler.ageing": 20})
    desk.join("a", (0, 0))
    desk.submit("ordinary", (19, 0))
    for number in range(30):
        desk.submit(f"urgent {number}", (1, 0), priority=2)
        desk.run()
        if (first := desk.listed("a")[0]) == "ordinary":
            break
        desk.say("a", progress=(Progress(first, 1),))
    assert first == "ordinary" and number > 5


def test_a_load_goes_to_a_robot_that_can_carry_it(desk):
    desk.say("b", capacity=50.0)
    desk.submit("heavy", (1, 0), load=50.0)
    desk.run()
    assert desk.listed("b") == ["heavy"]


@pytest.mark.parametrize(
    "cells, content, reason",
    [
        ([(3, 2)], {}, "is blocked"),
        ([(1, 0), (99, 0)], {}, "outside the map"),
        ([(1, 0), (21, 0)], {}, "unreachable"),
        ([(21, 0)], {}, "unreachable"),
        ([(1, 0)], {"load": 11.0}, "capacity"),
        ([(1, 0)], {"robot": "c"}, "c is not in the fleet"),
    ],
)
def test_an_impossible_task_fails_with_a_reason_and_others_go_on(desk, cells, content, reason):
    desk.submit("bad", *cells, **content)
    desk.submit("good", (1, 0))
    desk.run(15)
    assert desk.task("bad").state == "failed" and reason in desk.task("bad").reason
    assert desk.listed("a") == ["good"]


def test_a_task_waits_for_the_only_robot_that_suits_it(desk):
    desk.say("b", capacity=50.0)
    desk.run()
    desk.silence("b")
    desk.submit("heavy", (1, 0), load=50.0)
    desk.run(100)
    assert desk.task("heavy").state == "queued"


def test_a_brief_fault_keeps_the_list_and_a_lasting_one_loses_it(desk):
    desk.submit("t", (1, 0))
    desk.run()
    desk.say("a", fault="lost", task_id="t")
    desk.run()
    assert desk.listed("a") == ["t"]
    desk.run(10)
    assert (desk.listed("a"), desk.listed("b")) == ([], ["t"])


def test_tasks_in_a_closed_area_wait_and_those_behind_it_change_robot(desk):
    desk.submit("inside", (2, 0))
    desk.submit("behind", (4, 0))
    desk.run()
    desk.say("a", task_id="inside")
    desk.scheduler.operator.obey("close", area=(2, 2, 2, 0))
    desk.run(100)
    assert (desk.listed("a"), desk.listed("b")) == ([], ["behind"])
    assert (desk.task("inside").state, desk.task("inside").reason) == (
        "queued",
        "waits for a closed area",
    )
    desk.scheduler.operator.obey("open", area=(0, 0, 21, 2))
    desk.run()
    assert desk.task("inside").robot and not desk.task("inside").reason


def test_a_long_list_is_sent_a_part_at_a_time(open_desk):
    desk = open_desk(settings={"scheduler.list_length": 2})
    desk.join("a", (0, 0))
    for col in range(1, 5):
        desk.submit(str(col), (col, 0))
    desk.run()
    assert desk.listed("a") == ["1", "2"]
    desk.say("a", progress=(Progress("1", 1),))
    desk.run(0.5)
    assert desk.listed("a") == ["2", "3"]


@pytest.mark.parametrize("priorities", [1, 40])
def test_a_backlog_for_one_robot_does_not_starve_another(open_desk, priorities):
    desk = open_desk(settings={"scheduler.horizon": 100})
    desk.join("a", (0, 0))
    desk.join("b", (19, 0))
    desk.scheduler.submit_all(
        [Task(f"a{n}", (Stop(n % 10, 0),), robot="a", priority=n % priorities) for n in range(110)]
        + [Task(f"b{n}", (Stop(17 + n, 1),), robot="b") for n in range(3)]
    )
    desk.run(1)
    assert desk.listed("a") and desk.listed("b") and desk.listed("b")[0].startswith("b")


def test_a_backlog_in_the_order_of_the_robots_adds_few_tasks_to_the_horizon(open_desk):
    desk = open_desk(settings={"scheduler.horizon": 20})
    for number in range(8):
        desk.join(f"r{number}", (2 * number, 0))
    desk.scheduler.submit_all(
        [Task(f"t{n}", (Stop(n % 20, 1),), robot=f"r{n // 20}") for n in range(160)]
    )
    desk.run(0.5)
    assert {len(desk.listed(f"r{number}")) for number in range(1, 8)} <= {1, 2}


def test_a_backlog_at_a_busy_station_does_not_starve_the_other_work(open_desk):
    desk = open_desk(settings={"scheduler.horizon": 50})
    for number in range(6):
        desk.join(f"r{number}", (3 * number, 0))
    desk.scheduler.submit_all(
        [Task(f"busy {n}", (Stop(10, 2, dwell=60.0),)) for n in range(60)]
        + [Task("elsewhere", (Stop(1, 1),))]
    )
    desk.run()
    assert desk.task("elsewhere").robot
