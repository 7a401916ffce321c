"""A stop's action is done once, or the task says why not."""

import pytest

from tests.adapters.vda5050.bench import IDLE
from warehouse.protocol import Stop, Task


def begin(bench, kind="pick", **state):
    bench.state |= state
    bench.admit(Task("t", (Stop(0, 0, action=kind),)))
    [name] = bench.action_records
    bench.take(actionStates=[{"actionId": name, "actionStatus": "RUNNING"}])
    return name


def come_back(bench):
    """It takes the order with which a lease begins, which wipes its actions."""
    bench.run(12)
    bench.take(seconds=2)
    [progress] = bench.status.progress
    return progress


def test_a_running_action_outlasts_restarts_of_the_adapter_and_is_not_asked_for_again(bench):
    name = begin(bench)
    bench.restart()
    bench.run(12)
    assert not bench.asked("cancelOrder")
    bench.run(0.1, actionStates=[{"actionId": name, "actionStatus": "FINISHED"}])
    bench.state["actionStates"] = []
    bench.restart()
    assert come_back(bench).stops_done == 1 and bench.action_records == [name]


@pytest.mark.parametrize(
    ("kind", "before", "after", "done", "sent", "failure"),
    [
        ("pick", [], [{}], 1, 1, ""),
        ("pick", [], [], 0, 2, ""),
        ("drop", [{}], [], 1, 1, ""),
        ("drop", [{}], [{}], 0, 2, ""),
        ("pick", None, None, 0, 1, "does not say whether"),
        ("wash", [], [], 0, 1, "does not say whether"),
    ],
)
def test_after_a_restart_of_the_vehicle_its_load_tells_what_was_done(
    bench, kind, before, after, done, sent, failure
):
    begin(bench, kind, loads=before)
    bench.state = IDLE | {"loads": after}
    progress = come_back(bench)
    assert (progress.stops_done, len(bench.action_records)) == (done, sent)
    assert failure in progress.failure and bool(failure) == bool(progress.failure)


def test_a_failed_action_fails_the_task_in_the_vehicles_words(bench):
    failed = {"actionId": begin(bench), "actionStatus": "FAILED", "resultDescription": "no pallet"}
    bench.run(actionStates=[failed])
    assert bench.status.progress[0].failure == "action pick at stop 1 failed: no pallet"


def test_an_action_that_hangs_is_cancelled_and_calls_for_a_stop(bench):
    begin(bench)
    bench.run(bench.settings.robot.action_timeout)
    assert bench.vehicle.core.is_hung() and "gave no answer" in bench.status.progress[0].failure
    bench.run()
    assert bench.asked("cancelOrder")
