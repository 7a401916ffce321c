"""The server starts on an edited site, and the robots go on."""

import math
from dataclasses import replace

import pytest

from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import Problem, RobotStart, load_problem
from warehouse.protocol import Stop, Task
from warehouse.scheduler.storage.store import StoreError
from warehouse.simulation.fleet import SimulatedFleet
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site

FLOOR = Floor.from_rows(["." * 12] * 6, 0.8)
TASKS = (
    Task("laden", (Stop(1, 0, 1.0), Stop(11, 0, 1.0)), load=5.0, robot="a"),
    Task("later", (Stop(3, 4),), release="40"),
    Task("walled", (Stop(8, 5),), release="40"),
)


@pytest.fixture
def fleet(tmp_path):
    problem = Problem(Site(FLOOR, FLOOR), (RobotStart("a", (0, 0)), RobotStart("b", (0, 5))), TASKS)
    fleet = SimulatedFleet(problem, load_settings(), tmp_path)
    fleet.run(7)
    fleet.scheduler.operator.obey("close", "", (5, 2, 6, 2))
    assert fleet.scheduler.find("laden").on_board
    return fleet


def edited(shift):
    """One cell is blocked, and the grid has moved by so much."""
    free = FLOOR.free.copy()
    free[5, 8] = False
    floor = replace(FLOOR, free=free)
    if not shift:
        return Site(floor, floor)
    moved = Floor.from_rows(["." * 11] * 4 + ["." * 7 + "@@" + ".."], 0.8)
    return Site(replace(moved, origin=(shift, shift, 0.0)), floor)


@pytest.mark.parametrize("shift", [0.0, 0.3])
def test_tasks_commands_and_loads_are_kept_and_a_blocked_task_fails(fleet, shift):
    site, served = edited(shift), {}
    fleet.watch_stops(
        lambda robot, task, stop: served.update(
            {task: fleet.world.pose(fleet.names.index(robot))[:2]}
        )
    )
    fleet.change_site(site)
    scheduler = fleet.scheduler
    assert scheduler.find("laden").on_board
    closed = [
        site.floor.centre(site.floor.cell(cell)) for cell in scheduler.operator.controls.closed
    ]
    assert len(closed) == 2 and all(FLOOR.cell_at(*at) in ((5, 2), (6, 2)) for at in closed)
    walled = scheduler.find("walled")
    assert walled.state == "failed" and "the site has changed" in walled.reason
    assert "blocked" in walled.reason
    assert fleet.run(120) and not fleet.world.contacts
    assert math.dist(served["laden"], FLOOR.centre((11, 0))) < 0.05
    assert math.dist(served["later"], FLOOR.centre((3, 4))) < 0.05


def test_another_building_is_refused_with_the_store_untouched(fleet, tmp_path):
    other = Floor.from_rows([".@.@.@.@.@.@", "." * 12, "@@@@@.@@@@@@"] * 2, 0.8)
    before = (tmp_path / "tasks.sqlite").read_bytes()
    with pytest.raises(StoreError, match="another building"):
        fleet.change_site(Site(other, other))
    assert (tmp_path / "tasks.sqlite").read_bytes() == before


def test_a_crowd_at_full_speed_takes_one_site_after_another(tmp_path):
    settings = load_settings()
    problem = load_problem(settings.base, robots="6", tasks="20")
    fleet, site = SimulatedFleet(problem, settings, tmp_path), problem.site
    for number, cell in enumerate(list(site.stations.values())[:4]):
        fleet.run(4.3)
        fleet.change_site(replace(site, exact={f"new_{number}": site.floor.centre(cell)}))
    assert fleet.run(300) and not fleet.world.contacts
    assert fleet.scheduler.counts()["done"] == 20
