"""Tasks that come after others."""

import pytest

from warehouse.errors import InputError
from warehouse.protocol import Progress, Stop, Task


def test_a_task_waits_for_all_its_forerunners_also_across_a_restart(desk):
    desk.submit("x", (1, 0))
    desk.submit("y", (18, 0))
    desk.submit("z", (2, 0), after=("x", "y"))
    desk.run()
    desk.say("a", progress=(Progress("x", 1),))
    desk.restart()
    desk.run()
    assert (desk.task("z").state, desk.task("z").reason) == (
        "queued",
        "waits for task y to be done",
    )
    desk.say("b", progress=(Progress("y", 1),))
    desk.run()
    assert desk.listed("a") == ["z"]


def test_a_chain_fails_with_its_cause_when_its_first_task_is_cancelled(desk):
    chain = [
        Task(name, (Stop(1, 0),), after=after) for name, after in zip("zyx", (("y",), ("x",), ()))
    ]
    assert desk.scheduler.submit_all(chain) == [""] * 3
    desk.run()
    desk.scheduler.cancel("x", desk.now)
    desk.run()
    assert [(desk.task(name).state, desk.task(name).reason) for name in "yz"] == [
        ("failed", "it comes after task x, which was cancelled"),
        ("failed", "it comes after task y, which has failed"),
    ]


def test_a_cycle_and_what_follows_it_are_refused_and_the_rest_is_added(desk):
    afters = {"p": ("q",), "q": ("p",), "r": ("q",), "s": ()}
    refusals = desk.scheduler.submit_all(
        [Task(n, (Stop(1, 0),), after=a) for n, a in afters.items()]
    )
    assert ["in a cycle" in refusal for refusal in refusals] == [True, True, False, False]
    assert refusals[2:] == ["task r: it comes after 'q', which is no task", ""]
    with pytest.raises(InputError, match="a cycle: t after t"):
        desk.submit("t", (1, 0), after=("t",))
