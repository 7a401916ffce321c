"""The rules by which a task is done exactly once."""

from dataclasses import replace

import pytest

from warehouse.errors import InputError
from warehouse.protocol import Holding, Progress, TrafficState


@pytest.fixture
def given(desk):
    """Task t, a delivery near robot a, is on a's list."""
    desk.submit("t", (1, 0), (2, 0), load=4.0)
    desk.run()
    assert desk.listed("a") == ["t"]
    return desk


def report(desk, robot, *progress):
    desk.say(robot, progress=progress)
    desk.run()


def test_a_task_passes_through_its_states_and_is_then_closed(given):
    assert given.task("t").state == "assigned"
    given.say("a", task_id="t")
    given.run()
    assert given.task("t").state == "active"
    report(given, "a", Progress("t", 2))
    assert (given.task("t").state, given.task("t").robot) == ("done", "a")
    assert (given.listed("a"), given.lists["a"].closed) == ([], ("t",))
    report(given, "a")
    assert given.lists["a"].closed == ()
    assert given.scheduler.counts()["done"] == 1
    assert not given.scheduler.ledger.open


@pytest.mark.parametrize("restart", [False, True])
def test_a_withdrawn_task_moves_only_after_its_owner_has_answered(given, restart):
    given.deaf.add("a")
    given.scheduler.operator.obey("retire", "a")
    given.run()
    if restart:
        given.restart()
    given.run(60)
    assert given.listed("a") == given.listed("b") == []
    given.deaf.clear()
    given.run()
    assert given.listed("b") == ["t"]


def test_a_task_begun_while_it_was_withdrawn_stays(given):
    given.deaf.add("a")
    given.scheduler.operator.obey("retire", "a")
    given.run()
    given.deaf.clear()
    report(given, "a", Progress("t", 0))
    assert (given.listed("a"), given.listed("b")) == (["t"], [])


def test_a_silent_robots_unclaimed_task_moves_and_its_list_tells_it_so(given):
    given.silence("a")
    given.run()
    assert (given.listed("a"), given.listed("b")) == ([], ["t"])
    assert given.lists["a"].absences == 1


def test_a_claimed_task_waits_for_its_silent_robot(given):
    given.silence("a", claims=("t",))
    given.run(100)
    assert given.listed("b") == []
    given.revive("a")
    report(given, "a", Progress("t", 2))
    assert given.task("t").state == "done"


def test_an_absence_is_acted_on_once_even_if_an_older_state_follows_a_restart(given):
    old = TrafficState(given.sequence, tuple(given.holdings.values()))
    given.scheduler.operator.obey("retire", "b")
    given.silence("a")
    given.run()
    given.revive("a")
    given.run()
    assert given.listed("a") == ["t"]
    given.restart()
    given.scheduler.on_traffic(old, given.now)
    given.scheduler.on_traffic(TrafficState(given.sequence, (given.holdings["a"],)), given.now)
    assert given.task("t").robot == "a"


def test_removal_fails_a_begun_task_and_reports_its_load(given):
    report(given, "a", Progress("t", 1))
    with pytest.raises(InputError, match="still running"):
        given.scheduler.operator.obey("remove", "a")
    given.silence("a", claims=("t",))
    given.run()
    given.scheduler.operator.obey("remove", "a")
    given.run()
    assert given.task("t").state == "failed"
    assert "load of 4 is on board a after 1 of 2 stops" in given.task("t").reason
    assert given.listed("b") == []
    assert [removal.robot for removal in given.controls.removed] == ["a"]
    assert list(given.scheduler.ledger.members) == ["b"]


def test_a_removed_robot_joins_again_with_a_new_session_and_a_later_list(given):
    before = given.lists["a"].revision
    given.silence("a")
    given.run()
    given.scheduler.operator.obey("remove", "a")
    given.holdings["a"] = Holding("a", 2, (0,), False, 0, ())
    given.say("a", session=2, revision=0)
    given.submit("u", (0, 1))
    given.run()
    assert "u" in given.listed("a") and given.lists["a"].revision > before


def test_a_restart_keeps_lists_and_progress(given):
    report(given, "a", Progress("t", 1))
    before = given.lists.pop("a")
    given.restart()
    given.say("a", progress=())
    given.run()
    assert given.lists["a"].revision > before.revision
    assert (given.listed("a"), given.lists["a"].begun) == (["t"], (Progress("t", 1),))


def test_statuses_of_other_sessions_and_older_ones_are_ignored(given):
    done = replace(given.statuses["a"], progress=(Progress("t", 2),))
    given.scheduler.on_status(replace(done, session=9, sequence=10**6), given.now)
    given.scheduler.on_status(replace(done, sequence=1), given.now)
    given.scheduler.on_status(replace(done, robot="b", sequence=10**6), given.now)
    assert given.task("t").state == "assigned"


def test_a_task_given_up_goes_to_the_other_robot_and_then_fails(given):
    report(given, "a", Progress("t", 0, "no way in", retry=True))
    assert (given.listed("b"), given.lists["a"].closed) == (["t"], ("t",))
    report(given, "b", Progress("t", 0, "no way in", retry=True))
    given.run(15)
    assert (given.task("t").state, given.task("t").reason) == ("failed", "b gave up: no way in")


def test_a_failure_after_the_pick_up_is_final(given):
    report(given, "a", Progress("t", 1, "blocked", retry=True))
    assert given.task("t").state == "failed" and "on board a" in given.task("t").reason


def test_cancelling_closes_a_begun_task_and_reports_its_load(given):
    report(given, "a", Progress("t", 1))
    assert "on board a" in given.scheduler.cancel("t", given.now).reason
    given.restart()
    given.run()
    assert given.task("t").state == "cancelled"
    assert (given.listed("a"), given.lists["a"].dropped) == ([], ("t",))
    report(given, "a", Progress("t", 1, "dropped"))
    sent = given.lists["a"]
    assert (sent.dropped, sent.counted, sent.closed) == ((), ("t",), ())
    given.scheduler.operator.obey("unload", "a")
    given.run()
    assert (given.lists["a"].counted, given.lists["a"].closed) == ((), ("t",))


def test_a_pick_up_that_crosses_the_cancellation_is_reported(given):
    assert given.scheduler.cancel("t", given.now).reason == "cancelled"
    report(given, "a", Progress("t", 1))
    assert given.task("t").state == "cancelled" and "on board a" in given.task("t").reason


def test_nothing_is_sent_that_could_not_be_stored(given):
    given.fill_disk()
    given.silence("a")
    report(given, "b")
    assert given.listed("b") == [] and "cannot be written" in given.scheduler.store_fault
    with pytest.raises(InputError, match="cannot be written"):
        given.submit("u", (5, 0))
    with pytest.raises(InputError, match="cannot be written"):
        given.scheduler.cancel("t", given.now)
    given.fill_disk(False)
    given.run()
    assert given.listed("b") == ["t"] and not given.scheduler.store_fault
    assert sum(given.scheduler.counts().values()) == 1


def test_a_later_run_with_fewer_robots_takes_over_the_others_tasks(given):
    del given.holdings["a"], given.statuses["a"]
    given.restart()
    given.scheduler.keep_only({"b"})
    given.run()
    assert given.listed("b") == ["t"]


def test_removal_never_passes_on_a_task_that_was_claimed(given):
    given.silence("a", claims=("t",))
    given.run()
    given.scheduler.operator.obey("remove", "a")
    assert given.task("t").state == "failed" and "check it for a load" in given.task("t").reason
