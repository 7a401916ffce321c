"""Robots dock at chargers and stations by an action of their own, within the floor they hold."""

from dataclasses import replace

import pytest

from tests.fleets import grid, outcome, restart, shown, until, wait
from warehouse.cli.main import main
from warehouse.errors import InputError
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.inputs.sites.loader import load_site
from warehouse.robot.control.remote_goal import GoalOutcome
from warehouse.simulation.fleet import SCHEDULER, SimulatedFleet
from warehouse.simulation.physical.docking import steer_at_dock

PLACES = """
stations:
  belt: {x: 4.9, y: 2.0, yaw: 0, dwell: 2, dock: {distance: 0.8, id: belt}}
  far: {x: 2.8, y: 3.6}
chargers:
  - {x: 1.2, y: 0.4, yaw: 3.1416, dock: true}
  - {x: 1.2, y: 3.6, yaw: 3.1416, dock: true}
"""
SITE = grid(["." * 8] * 5, PLACES).replace("format: 2", "format: 3")


@pytest.fixture
def start(tmp_path):
    fleets = []

    def make(tasks="", battery=1.0, **more):
        own = {"docking.kind": "nav2", "simulator.battery_start": battery, **more}
        settings = load_settings(overrides={**own, "simulator.charge_time": 30.0})
        files = {"site.yaml": SITE, "robots.csv": "name,x,y\nr0,2.8,0.4\n"}
        for name, text in (files | {"tasks.csv": f"id,station,priority\n{tasks}"}).items():
            (tmp_path / name).write_text(text)
        given = [str(tmp_path / name) for name in (*files, "tasks.csv")]
        problem = load_problem(settings.base, *given[:2], given[2] if tasks else "0")
        fleets.append(SimulatedFleet(problem, settings, tmp_path / "state"))
        return fleets[-1]

    yield make
    fleets[0].kill(SCHEDULER)


def doing(fleet):
    return str(fleet.agents["r0"].activity)


def keeps_to_its_cells(fleet):
    route = fleet.agents["r0"].route
    assert not route.cells or route.contains(fleet.world.pose(0))
    return True


def test_a_stop_is_served_on_the_dock_and_the_robot_undocks_before_it_leaves(start):
    fleet, seen = start("a,belt,1\nb,belt,1\nc,far\n"), {}
    while not fleet.run(0.05) and keeps_to_its_cells(fleet) and fleet.world.time < 90:
        seen[doing(fleet)] = fleet.world.pose(0)[0]
    assert [outcome(fleet, task) for task in "abc"] == ["done"] * 3 and not fleet.world.contacts
    serving = [x for words, x in seen.items() if words.startswith("serving") and words[-1] in "ab"]
    assert serving == pytest.approx([5.7, 5.7], abs=0.05)
    assert seen["undocking"] == pytest.approx(4.9, abs=0.05)


def test_a_robot_charges_on_its_dock_and_then_works_on(start):
    fleet = start("a,far\n", battery=0.12)
    until(fleet, lambda: doing(fleet) == "charging")
    assert fleet.world.pose(0)[0] == pytest.approx(0.5, abs=0.05)
    assert fleet.run(90) and outcome(fleet, "a") == "done" and fleet.world.battery(0) > 0.5


def test_after_two_failures_it_is_reported_and_another_charger_is_taken(start):
    fleet, tries = start(battery=0.12), set()

    def steer(agent, pose):
        tries.add(agent.executor.docking.goal)
        return steer_at_dock(agent.executor.docking, pose, works=pose[1] > 2)

    fleet.steer = steer
    until(fleet, lambda: keeps_to_its_cells(fleet) and doing(fleet) == "charging")
    assert fleet.world.pose(0)[1] > 2 and len(tries - {None}) == 3
    assert any("r0 cannot dock: it makes no contact" in a.text for a in shown(fleet).alerts)


def test_a_task_at_whose_station_it_cannot_dock_fails_and_the_next_is_done(start):
    fleet = start("a,belt\nb,far\n", **{"docking.timeout": 3.0})
    fleet.steer = lambda agent, pose: (0.0, 0.0)
    assert fleet.run(90) and outcome(fleet, "b") == "done"
    assert outcome(fleet, "a") == "failed: its robot cannot dock: it takes over 3 s"


def test_an_action_that_leaves_the_held_floor_is_ended(start):
    fleet = start("a,belt\n")
    fleet.steer = lambda agent, pose: (0.2, 0.25)
    assert fleet.run(90) and "leaves the floor that it holds" in outcome(fleet, "a")


def test_an_emergency_stop_ends_a_try_which_does_not_count(start):
    fleet = start("a,belt\n", **{"docking.tries": 1})
    until(fleet, lambda: fleet.world.pose(0)[0] > 5.1)
    fleet.stop("r0", True)
    wait(fleet, 5)
    assert fleet.world.pose(0)[0] < 5.2 and not fleet.agents["r0"].executor.docking.goal
    fleet.stop("r0", False)
    assert fleet.run(30) and outcome(fleet, "a") == "done"


def test_a_robot_that_starts_on_its_dock_undocks_first_and_a_failure_is_a_fault(start):
    fleet = start("a,belt\n")
    assert fleet.run(60)
    restart(fleet, "r0")
    steer, done = fleet.steer, fleet.scheduler.ledger.find("a").task

    def jam(agent, _):
        if goal := agent.executor.docking.goal:
            goal.settle(GoalOutcome(False, "jammed"))
        return 0.0, 0.0

    fleet.steer = jam
    far = replace(done.stops[0], col=3, row=0, pose=(), station="")
    fleet.scheduler.submit(replace(done, id="b", stops=(far,)), fleet.world.time)
    wait(fleet, 15)
    assert shown(fleet).robots[0].fault == "it cannot undock: jammed"
    assert fleet.world.pose(0)[0] == pytest.approx(5.7, abs=0.05)
    fleet.steer = steer
    assert fleet.run(90) and outcome(fleet, "b") == "done"


def test_a_robot_with_no_docking_action_stays_on_the_staging_pose(start):
    fleet = start("a,belt\n", **{"docking.kind": "none"})
    assert fleet.run(60) and fleet.world.pose(0)[0] == pytest.approx(4.9, abs=0.05)


def test_a_new_fit_keeps_the_docks(tmp_path):
    (site := tmp_path / "site.yaml").write_text(SITE)
    before = load_site(str(site), base := load_settings().base).docks
    assert main(["site", str(site), "--out", str(site)]) == 0
    assert load_site(str(site), base).docks == before and len(before) == 3


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("yaw: 0, ", "", "needs the x, y and yaw"),
        ("distance: 0.8", "distance: 3", "a wall between it and its dock"),
        ("distance: 0.8", "distance: -1", "distance must be from"),
        ("id: belt", "name: belt", "name"),
    ],
)
def test_a_mistake_in_a_dock_is_named(tmp_path, old, new, words):
    (site := tmp_path / "site.yaml").write_text(SITE.replace(old, new))
    with pytest.raises(InputError, match=words):
        load_site(str(site), load_settings().base)
