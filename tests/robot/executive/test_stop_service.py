"""Confirmations and actions, on the whole system's logic."""

import pytest

from tests.fleets import drawn, outcome
from warehouse.errors import InputError
from warehouse.protocol import Stop, Task
from warehouse.robot.executive.stop_service import ActionResult
from warehouse.simulation.fleet import SCHEDULER


@pytest.fixture
def fleet(tmp_path):
    fleet = drawn(["0....."], state=tmp_path, robot__action_timeout=20)
    fleet.calls = []
    fleet.perform = lambda robot, call: fleet.calls.append(call) or ActionResult(True)
    yield fleet
    fleet.kill(SCHEDULER)


def submit(fleet, **first):
    fleet.scheduler.submit(Task("t", (Stop(1, 0, **first), Stop(5, 0)), load=3.0), 0)


def restart(fleet, part):
    fleet.kill(part)
    fleet.start(part)


def test_a_stop_holds_the_robot_until_it_is_confirmed_even_across_restarts(fleet):
    submit(fleet, confirm=True, action="pick")
    with pytest.raises(InputError, match="does not wait for a confirmation"):
        fleet.scheduler.confirm("t", 0)
    assert not fleet.run(20)
    restart(fleet, "r0")
    assert not fleet.run(20) and fleet.scheduler.find("t").awaiting_confirmation
    assert outcome(fleet, "t") == "active: waits for confirmation at (1, 0)"
    fleet.scheduler.confirm("t", fleet.world.time)
    restart(fleet, SCHEDULER)
    assert fleet.run(30) and outcome(fleet, "t") == "done" and len(fleet.calls) == 1
    assert fleet.scheduler.confirm("t", fleet.world.time, stop=1).state == "done"


def test_an_action_that_a_restart_cuts_short_is_called_again_and_says_so(fleet):
    submit(fleet, action="pick")
    while not fleet.agents["r0"].work.state.acting:
        fleet.step()
    restart(fleet, "r0")
    assert fleet.run(60) and outcome(fleet, "t") == "done"
    assert [(call.action, call.stop, call.load, call.repeated) for call in fleet.calls] == [
        ("pick", 1, 3.0, False),
        ("pick", 1, 3.0, True),
    ]


def test_a_failed_action_fails_the_task_with_its_reason_and_its_load(fleet):
    fleet.perform = lambda robot, call: ActionResult(False, "no pallet")
    submit(fleet, action="pick")
    assert fleet.run(30) and fleet.scheduler.find("t").on_board
    assert outcome(fleet, "t").startswith("failed: action pick at stop 1 failed: no pallet;")
    assert not fleet.collision_monitors["r0"].halted


def test_an_action_that_never_answers_also_stops_the_robot(fleet):
    fleet.perform = lambda robot, call: None
    submit(fleet, action="pick")
    assert fleet.run(60) and "gave no answer in 20 s" in outcome(fleet, "t")
    assert fleet.collision_monitors["r0"].halted and fleet.scheduler.operator.controls.stopped == (
        "r0",
    )


def test_a_robot_does_not_leave_in_the_middle_of_a_cancelled_action(fleet):
    submit(fleet, action="pick")
    fleet.scheduler.submit(Task("next", (Stop(4, 0),), priority=-1), 0)
    while not fleet.agents["r0"].work.state.acting:
        fleet.step()
    fleet.scheduler.cancel("t", fleet.world.time)
    place = fleet.world.pose(0)[0]
    fleet.run(4.5)
    assert fleet.world.pose(0)[0] == pytest.approx(place, abs=0.02)
    assert fleet.run(30) and outcome(fleet, "next") == "done"
