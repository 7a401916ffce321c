"""A state folder that the second release saved in mid-run opens whole, and the run goes on.

Its site is fitted and has exact places. One robot waits for a confirmation, one has a cancelled
task's load on board, one is stopped and retired, two cells are closed, and the fleet is paused.
"""

import json
import math
import shutil
from dataclasses import asdict, replace
from pathlib import Path

import pytest

from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.robot.localisation.locator import Locator
from warehouse.robot.localisation.place_keeper import PlaceKeeper
from warehouse.robot.safety.collision_monitor import CollisionMonitor
from warehouse.simulation.fleet import SCHEDULER, SimulatedFleet

SAVED = Path(__file__).with_name("mid_run")
EXPECTED = json.loads((SAVED / "expected.json").read_text())


@pytest.fixture
def state(tmp_path):
    return Path(shutil.copytree(SAVED / "state", tmp_path / "state"))


@pytest.fixture
def fleet(state):
    settings = load_settings(str(SAVED / "settings.yaml"))
    problem = load_problem(settings.base, str(SAVED / "site.yaml"), str(SAVED / "robots.csv"), "0")
    robots = [replace(robot, cell=cell_of(problem, robot.name)) for robot in problem.robots]
    fleet = SimulatedFleet(replace(problem, robots=tuple(robots)), settings, state)
    yield fleet
    fleet.kill(SCHEDULER)


def cell_of(problem, robot):
    return problem.site.floor.cell_at(*EXPECTED["poses"][robot][:2])


def test_every_task_is_as_it_was_with_its_history(fleet):
    assert len({task["state"] for task in EXPECTED["tasks"]}) == 6
    for expected in EXPECTED["tasks"]:
        found = json.loads(json.dumps(asdict(fleet.scheduler.find(expected["id"]))))
        stops = zip(found["stops"], expected["stops"], strict=True)
        found["stops"] = [{key: stop[key] for key in saved} for stop, saved in stops]
        assert {key: found[key] for key in expected} == expected
    for name, history in EXPECTED["history"].items():
        changes = fleet._store.archive.changes_of(name)
        assert [[c.state, c.robot, c.stops_done] for c in changes] == history


def test_the_orders_and_the_load_left_on_board_are_kept(fleet):
    controls = fleet.scheduler.operator.controls
    assert (controls.paused, controls.stopped, controls.out_of_service) == (True, ("c",), ("c",))
    assert list(controls.closed) == EXPECTED["closed"]
    assert [(alert.robot, alert.task) for alert in fleet.scheduler.warnings(0.0)] == [
        ("b", "left on board")
    ]


def test_traffic_keeps_the_held_cells(fleet):
    [report] = [message for message in fleet.traffic.tick(0.0) if hasattr(message, "robots")]
    kept = {holding.robot: list(holding.cells) for holding in report.robots}
    # The file is written for a grant, so it may still have cells that a robot has left behind.
    for name, held in EXPECTED["held"].items():
        assert kept[name][-len(held) :] == held


def test_a_stop_still_holds(state):
    assert CollisionMonitor(load_settings(), "c", state / "c.stop.json").halted


@pytest.mark.parametrize("robot", EXPECTED["poses"])
def test_a_robot_knows_where_it_stood(state, robot):
    file, locator = state / f"{robot}.place.json", Locator(load_settings(), (0.0, 0.0, 0.0))
    PlaceKeeper(locator, file, launch=1, stands=None)
    locator.on_odometry(tuple(json.loads(file.read_text())["odometry"]), 0.0, 0.0, 0.0)
    assert locator.update(0.0) and not locator.adrift
    assert math.dist(locator.pose[:2], EXPECTED["poses"][robot][:2]) < 0.06


def test_the_run_goes_on_and_serves_no_stop_twice(fleet):
    served, scheduler = [], fleet.scheduler
    fleet.watch_stops(lambda robot, task, stop: served.append((task, stop)))
    fleet.run(10)
    assert served == [] and scheduler.find("confirm").awaiting_confirmation
    for order in "clear", "reinstate":
        scheduler.operator.obey(order, "c")
    scheduler.operator.obey("resume")
    scheduler.confirm("confirm", fleet.world.time)
    fleet.run(400)
    assert {name: scheduler.find(name).reason for name in scheduler.ledger.open} == {
        "behind the closure": "waits for a closed area",
        "too heavy for b": "waits for b to be unloaded",
    }
    scheduler.operator.obey("open", area=(6, 0, 7, 0))
    scheduler.operator.obey("unload", "b")
    assert fleet.run(200)
    left = [
        (task["id"], stop)
        for task in EXPECTED["tasks"]
        if task["state"] in ("queued", "assigned", "active")
        for stop in range(task["stops_done"], len(task["stops"]))
    ]
    assert sorted(served) == sorted(left)
    assert scheduler.find("for c").robot == "c" and fleet.world.contacts == 0
