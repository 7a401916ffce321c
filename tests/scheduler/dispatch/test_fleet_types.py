"""Which type gets a task, and what is said of one that no type can do."""

import pytest

from tests.fleets import PROFILES, grid, mixed_run
from warehouse.protocol import Stop, Task

HALL = ["." * 14] * 5 + ["@.@@@@@@@@@@@@"] * 2
SITE = grid(HALL, "stations: {shelf: {x: 1.2, y: 0.4}, dock: {x: 4, y: 3.6}, line: {x: 9, y: 3.6}}")
ROBOTS = ["mover,2,3.6,0,mover", "tote,10.8,5.2,0,tote"]


def owners(run):
    run.run(4)
    return [task.robot for task in run.tasks()]


def test_a_task_goes_to_a_robot_that_has_its_skill_and_reaches_its_stops(tmp_path):
    tasks = "station,needs\nline,Pallet\ndock,tote\nshelf,"
    assert owners(mixed_run(tmp_path, SITE, ROBOTS, tasks)) == ["mover", "tote", "tote"]


@pytest.mark.parametrize(("speed", "owner"), [(0.8, "mover"), (0.1, "tote")])
def test_each_type_counts_its_own_seconds(tmp_path, speed, owner):
    profiles = PROFILES | {"mover": PROFILES["mover"].replace("speed: 0.8", f"speed: {speed}")}
    assert owners(mixed_run(tmp_path, SITE, ROBOTS, "station\ndock", (), profiles)) == [owner]


def test_a_scarce_type_is_kept_for_what_only_it_can_do(tmp_path):
    tasks = "station,needs\ndock,\nline,pallet"
    assert owners(mixed_run(tmp_path, SITE, ROBOTS, tasks)) == ["tote", "mover"]


def test_a_task_that_nobody_can_do_says_why(tmp_path):
    tasks = "station,needs,load\ndock,crane,1\nshelf,pallet,1\ndock,pallet,500"
    run = mixed_run(tmp_path, SITE, ROBOTS, tasks)
    run.run(30)
    assert {task.state for task in run.tasks()} == {"failed"}
    assert [task.reason for task in run.tasks()] == [
        "no robot has the skill crane",
        "unreachable: a robot of the type mover (1.4 m x 0.84 m) does not fit at shelf, "
        "or on the way there",
        "its load of 500 is above the capacity of every robot with the skill pallet",
    ]


def test_an_action_goes_only_to_a_robot_with_a_handler_for_it(desk):
    desk.say("a", unhandled=True)
    desk.say("b", unhandled=True, actions=("lift",))
    for action in "lift", "weld":
        desk.scheduler.submit(Task(action, (Stop(1, 0, action=action),)), desk.now)
    desk.run()
    assert (desk.listed("a"), desk.listed("b")) == ([], ["lift"])
    assert "no robot has a handler for the action weld" in desk.task("weld").reason
    desk.say("a", unhandled=False)
    desk.run()
    assert "weld" in desk.listed("a")
