"""The whole system's logic under faults, judged by what the robots really served."""

from dataclasses import replace

import pytest

from benchmarks.fleet.faults import torment
from benchmarks.judges.audit import Audit
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import RobotStart, load_problem
from warehouse.protocol import Stop, Task
from warehouse.simulation.fleet import SimulatedFleet
from warehouse.simulation.rehearsal.run import Rehearsal


@pytest.mark.slow
def test_200_kills_on_a_bad_network_lose_no_task_repeat_none_and_cause_no_contact():
    outcome = torment(0, "demo", robots=4, kills=200)
    assert outcome.violations == []
    assert outcome.events["done amid faults"] > 20 and outcome.events["message faults"] > 1000
    assert outcome.events["confirmations"] and outcome.events["waits for a turn"]


def test_three_robots_with_small_batteries_share_one_charger():
    batteries = {"battery_range": 150, "charge_time": 20, "battery_start": 0.6}
    overrides = {f"simulator.{key}": value for key, value in batteries.items()}
    settings = load_settings(overrides=overrides | {"scheduler.battery_range": 150})
    problem = load_problem(settings.base, "demo", "3", "0")
    site = replace(problem.site, chargers=problem.site.chargers[:1])
    stops = [Stop(*cell, 5.0) for cell in site.stations.values()]
    tasks = [
        Task(str(n), (stops[n % len(stops)], stops[n % 2 - 1]), release=f"{20 * n}")
        for n in range(14)
    ]
    run = Rehearsal(replace(problem, site=site, tasks=tuple(tasks)), settings)
    audit = Audit(run.fleet, site)
    audit.acknowledged = {task.id: task for task in tasks}
    run.run(900)
    assert audit.finish() == []
    assert 0.1 < run.tally.lowest_battery < 0.5


def test_robots_obey_a_pause_a_closed_area_and_a_removal():
    settings = load_settings()
    problem = load_problem(settings.base, "demo", "2", "0")
    robots = (RobotStart("a", (1, 1)), RobotStart("b", (1, 11)))
    fleet, floor = SimulatedFleet(replace(problem, robots=robots), settings), problem.site.floor
    scheduler = fleet.scheduler
    scheduler.submit(Task("carried", (Stop(2, 1), Stop(18, 1)), load=5.0, robot="a"), 0)
    fleet.run(6)
    scheduler.operator.obey("pause")
    fleet.run(6)
    paused_at = fleet.world.pose(0)
    fleet.run(5)
    assert fleet.world.pose(0) == paused_at and scheduler.find("carried").stops_done == 1

    fleet.kill("a")
    scheduler.operator.obey("resume")
    scheduler.operator.obey("close", area=(5, 9, 6, 12))
    scheduler.submit(Task("inside", (Stop(5, 11),)), fleet.world.time)
    scheduler.submit(Task("beyond", (Stop(9, 11),)), fleet.world.time)
    closed = {floor.cell(cell) for cell in scheduler.operator.controls.closed}
    for _ in range(400):
        fleet.step()
        assert floor.cell_at(*fleet.world.pose(1)[:2]) not in closed
    states = [scheduler.find(name).state for name in ("carried", "inside", "beyond")]
    assert states == ["active", "queued", "done"]

    scheduler.operator.obey("remove", "a")
    scheduler.operator.obey("open", area=(5, 9, 6, 12))
    assert fleet.run(60) and scheduler.find("inside").state == "done"
    assert "load of 5 is on board a" in scheduler.find("carried").reason
    assert fleet.world.contacts == 0


@pytest.mark.slow
def test_no_load_is_lost_or_put_on_a_full_station_amid_kills_on_trips():
    outcome = torment(1, "demo", robots=4, kills=60, slots=3)
    assert outcome.violations == []
    assert outcome.events["most on board"] == 3
    assert outcome.events["followers"] > 3 and outcome.events["deliveries to a buffer"] > 3
