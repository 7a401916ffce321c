"""A state folder that the first release saved in mid-run opens whole, and the run goes on."""

import json
import shutil
from dataclasses import asdict, replace
from pathlib import Path

import pytest

from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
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
    floor, poses = problem.site.floor, EXPECTED["poses"]
    robots = [
        replace(robot, cell=floor.cell_at(*poses[robot.name][:2])) for robot in problem.robots
    ]
    fleet = SimulatedFleet(replace(problem, robots=tuple(robots)), settings, state)
    yield fleet
    fleet.kill(SCHEDULER)


def test_every_task_is_as_it_was(fleet):
    assert len({task["state"] for task in EXPECTED["tasks"]}) == 6
    for expected in EXPECTED["tasks"]:
        found = asdict(fleet.scheduler.find(expected["id"]))
        found["stops"] = [{k: stop[k] for k in ("col", "row", "dwell")} for stop in found["stops"]]
        found["reason"] = found["reason"][: len(expected["reason"])]  # What it waits for follows.
        assert found.items() >= expected.items()


def test_orders_and_learned_distances_are_kept(fleet):
    controls = fleet.scheduler.operator.controls
    assert (controls.stopped, controls.out_of_service, controls.closed) == (("c",), ("c",), (34,))
    assert EXPECTED["learned"]
    for start, end, distance in EXPECTED["learned"]:
        assert fleet.scheduler.estimates.length((start, end)) == pytest.approx(distance)


def test_traffic_keeps_the_held_cells(fleet):
    [report] = [message for message in fleet.traffic.tick(0.0) if hasattr(message, "robots")]
    assert {holding.robot: list(holding.cells) for holding in report.robots} == EXPECTED["held"]


def test_a_stop_still_holds(state):
    assert CollisionMonitor(load_settings(), "c", state / "c.stop.json").halted


def test_the_run_goes_on_and_serves_no_stop_twice(fleet):
    served = []
    fleet.watch_stops(lambda robot, task, stop: served.append((task, stop)))
    fleet.scheduler.operator.obey("clear", "c")
    fleet.scheduler.operator.obey("reinstate", "c")
    assert fleet.run(600)
    left = [
        (task["id"], stop)
        for task in EXPECTED["tasks"]
        if task["state"] in ("queued", "assigned", "active")
        for stop in range(task["stops_done"], len(task["stops"]))
    ]
    assert sorted(served) == sorted(left)
    assert fleet.scheduler.find("for c").robot == "c" and fleet.world.contacts == 0
