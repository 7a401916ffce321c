"""A robot that gets no nearer is named, whatever holds it up. The code knows none of these ways."""

import math
from dataclasses import replace

import pytest

from tests.fleets import drawn, rehearsal
from warehouse.protocol import Grant, Stop, Task
from warehouse.site.grid.floor import NOWHERE

CORRIDOR = ["0" + "." * 12 + "a"]


def alerts_after(fleet, seconds):
    fleet.run(seconds)
    return {alert.robot: alert for alert in fleet.scheduler.warnings(fleet.world.time)}


def spins(fleet):
    fleet.agents["r0"].follower.drive = lambda aim, sight: (0.0, 1.0)


def shuttles(fleet):
    fleet.agents["r0"].follower.drive = lambda aim, sight: (0.3 * math.sin(2 * sight.now), 0.0)


def never_sets_out(fleet):
    executor = fleet.agents["r0"].executor
    executor.step = lambda *_: None
    fleet.agents["r0"].navigator.set_goal(NOWHERE)


def is_never_granted_a_cell(fleet):
    fleet.traffic._roster.step = fleet.traffic._roster.add_move = lambda *_, **__: None


def never_hears_its_claim_confirmed(fleet):
    agent, receive = fleet.agents["r0"], fleet.agents["r0"].receive
    agent.receive = lambda news, now: receive(
        replace(news, claims=()) if isinstance(news, Grant) else news, now
    )


def dwells_for_ever(fleet):
    service, serve = fleet.agents["r0"].executor.service, fleet.agents["r0"].executor.service.serve
    fleet.scheduler.cancel("a", fleet.world.time)
    fleet.scheduler.submit_all([Task("a2", (Stop(13, 0, dwell=5.0),))])
    service.serve = lambda now: service.interrupt() or serve(now)


def is_sent_to_and_fro(fleet):
    executor = fleet.agents["r0"].executor
    executor._towards = lambda goal: 2 if fleet.world.time % 20 < 10 else 6


@pytest.mark.parametrize(
    ("stall", "cause"),
    [
        (spins, "it reports no hold-up, and says that it is going to stop 1 of a"),
        (shuttles, "it "),
        (never_sets_out, "it reports no hold-up"),
        (is_never_granted_a_cell, "it reports no hold-up"),
        (never_hears_its_claim_confirmed, "it is waiting for leave to begin a"),
        (dwells_for_ever, "it is serving stop 1 of a2"),
        (is_sent_to_and_fro, "it reports no hold-up"),
    ],
)
def test_an_alert_names_a_stalled_robot_within_two_minutes(stall, cause):
    fleet = drawn(CORRIDOR)
    fleet.run(4)
    stall(fleet)
    assert not alerts_after(fleet, 50)
    alert = alerts_after(fleet, 70)["r0"]
    assert alert.text.startswith(f"r0 gets no nearer to (13, 0), for task {alert.task}: {cause}")
    assert (alert.level, alert.remedies) == ("warning", ("cancel",))


def test_the_alert_follows_the_chain_of_robots_to_its_root():
    rows = ["." * 12, ".@@@@@@@@@@.", "." * 12]
    tasks = [Task(f"t{n}", (Stop(11, n), Stop(0, n)), robot=f"r{n}") for n in range(3)]
    run = rehearsal(rows, [(3, 0), (2, 0), (1, 0)], tasks)
    run.run(3)
    run.fleet.agents["r0"].follower.drive = lambda aim, sight: (0.0, 1.0)
    for name in "r1", "r2":  # Else they would take the other aisle.
        run.fleet.agents[name].navigator._believed[run.problem.site.floor.index((5, 2))] = False
    text = alerts_after(run.fleet, 90)["r2"].text
    assert text.endswith(
        "it waits for r1, which waits for r0, which reports no hold-up, "
        "and says that it is going to stop 1 of t0"
    )


def test_the_root_may_be_a_stopped_robot_a_silent_one_or_a_closed_area():
    def cause(act):
        fleet = drawn(["0.....1......"])
        fleet.scheduler.submit_all([Task("t", (Stop(1, 0), Stop(12, 0)), robot="r0")])
        fleet.run(4)
        act(fleet)
        return alerts_after(fleet, 90)["r0"].text.partition(": ")[2]

    assert (
        cause(lambda f: f.stop("r1", True)) == "it waits for r1, which is stopped: emergency stop"
    )
    assert cause(lambda f: f.kill("r1")) == "it waits for r1, which is silent"
    closed = cause(lambda f: f.scheduler.operator.obey("close", area=(11, 0, 11, 0)))
    assert closed == "it is waiting for closed cells to open"


def test_a_wait_for_a_robot_at_work_is_only_a_notice_and_ends_with_it():
    fleet = drawn(["0..1...", "@@@@@.@"])
    slow = Task("slow", (Stop(3, 0, dwell=100.0),), robot="r1")
    fleet.scheduler.submit_all([slow, Task("t", (Stop(6, 0),), robot="r0")])
    alerts = alerts_after(fleet, 90)
    assert list(alerts) == ["r0"] and alerts["r0"].level == "notice"
    assert alerts["r0"].text.endswith("it waits for r1, which is serving stop 1 of slow")
    assert not alerts_after(fleet, 60) and not fleet.scheduler.ledger.open


def test_a_long_detour_a_slow_robot_and_a_pause_are_no_stall():
    rows = ["0" + "." * 29, "@" * 29 + ".", "a" + "." * 29]
    fleet = drawn(rows, base__max_speed=0.25)
    for second in range(300):
        if second in (20, 120):
            fleet.scheduler.operator.obey("pause" if second == 20 else "resume")
        assert not alerts_after(fleet, 1)
    assert fleet.run(60)
