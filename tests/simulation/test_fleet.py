"""The whole system's behaviour, with every node's logic and true geometry."""

import numpy as np
import pytest

from tests.fleets import drawn, outcome, visited
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.protocol import Stop, Task
from warehouse.simulation.fleet import SimulatedFleet
from warehouse.simulation.network import Network

RING = [
    "0.......a",
    ".@@@@@@@.",
    ".........",
]


@pytest.mark.parametrize(
    ("world", "hardware", "planner", "faults"),
    [
        ("demo", None, "default", (0, 0, 0)),
        ("demo", None, "paper", (0, 0, 0)),
        ("demo", "turtlebot3", "default", (0, 0, 0)),
        ("aisles", "rough", "default", (0.2, 1.5, 0.2)),
    ],
)
def test_a_fleet_finishes_every_task_with_no_contact(world, hardware, planner, faults):
    settings = load_settings(None, hardware, {"planner.kind": planner})
    problem = load_problem(settings.base, world, "6", "18", seed=3)
    fleet = SimulatedFleet(problem, settings, network=Network(3, *faults))
    assert fleet.run(600)
    assert (fleet.scheduler.counts()["done"], fleet.world.contacts) == (18, 0)


@pytest.mark.parametrize("planner", ["default", "paper"])
@pytest.mark.parametrize("hardware", [None, "rough"])
def test_a_box_that_is_not_on_the_map_is_driven_round(planner, hardware):
    fleet = drawn(RING, hardware, planner__kind=planner)
    fleet.world.set_box((5, 0), True)
    assert (4, 2) in visited(fleet, 0, 400)
    assert (outcome(fleet, "a"), fleet.world.contacts) == ("done", 0)


def test_a_box_dropped_into_held_cells_stops_the_robot_in_time():
    fleet = drawn(RING)
    route = fleet.agents["r0"].route
    while 5 not in route.cells[: route.held]:
        fleet.step()
    fleet.world.set_box((5, 0), True)
    assert (4, 2) in visited(fleet, 0, 200)
    assert (outcome(fleet, "a"), fleet.world.contacts) == ("done", 0)


def test_an_aisle_is_used_again_once_its_box_has_gone():
    fleet = drawn(RING, robot__obstacle_memory=10)
    fleet.world.set_box((4, 0), True)
    assert fleet.run(200)
    fleet.world.set_box((4, 0), False)
    fleet.scheduler.submit(Task("back", (Stop(0, 0),)), fleet.world.time)
    assert (4, 0) in visited(fleet, 0, 200)


def test_a_task_under_a_box_fails_with_the_reason_and_the_next_is_done():
    fleet = drawn(RING, robot__give_up=15)
    fleet.world.set_box((8, 0), True)
    fleet.run(5)
    fleet.scheduler.submit(Task("next", (Stop(7, 2),)), fleet.world.time)
    assert fleet.run(300)
    assert "failed: " in outcome(fleet, "a") and "obstacle stands on (8, 0)" in outcome(fleet, "a")
    assert (outcome(fleet, "next"), fleet.world.contacts) == ("done", 0)


def test_a_task_behind_boxes_on_every_way_fails():
    fleet = drawn(RING, robot__give_up=15)
    fleet.world.set_box((6, 0), True)
    fleet.world.set_box((6, 2), True)
    assert fleet.run(900)
    assert outcome(fleet, "a").startswith("failed") and "every way" in outcome(fleet, "a")


@pytest.mark.parametrize("planner", ["default", "paper"])
def test_robots_that_meet_head_on_in_one_lane_use_its_only_bay(planner):
    fleet = drawn(["b0......1a", "@@@.@@@@@@"], planner__kind=planner)
    assert fleet.run(900)
    assert (outcome(fleet, "a"), outcome(fleet, "b"), fleet.world.contacts) == ("done", "done", 0)


def test_idle_robots_are_brought_out_of_a_dead_end():
    fleet = drawn(["...@@@@", "0..1.2a", "...@@@@"])
    assert fleet.run(900)
    assert (outcome(fleet, "a"), fleet.world.contacts) == ("done", 0)


def test_a_task_that_no_order_of_moves_allows_fails_with_the_reason():
    fleet = drawn(["0.1a"])
    assert fleet.run(900)
    assert outcome(fleet, "a").startswith("failed") and "no room" in outcome(fleet, "a")


def test_a_robot_with_no_prior_map_finds_its_way_by_lidar():
    fleet = drawn([".....@...", "0....@..a", "..@@@@...", "........."], planner__prior_map=False)
    assert fleet.run(300)
    assert (outcome(fleet, "a"), fleet.world.contacts) == ("done", 0)


def test_a_robot_keeps_its_top_speed_from_cell_to_cell():
    fleet = drawn(["0" + "." * 19 + "a"])
    track = []
    while not fleet.run(0.05):
        track.append((fleet.world.pose(0)[0] / 0.8, fleet.world.odometry(0)[1]))
    assert min(speed for col, speed in track if 2 < col < 18.5) == pytest.approx(1.0)


def test_the_estimates_approach_the_distances_that_are_driven():
    """The map lacks a box that makes a way of 8 cells one of 12."""
    fleet = drawn(RING, robot__obstacle_memory=3600)
    fleet.world.set_box((3, 0), True)
    errors = []
    for trip in range(8):
        errors.append(abs(float(fleet.scheduler.estimates.matrix([0], [8])[0, 0]) - 12))
        assert fleet.run(200)
        fleet.scheduler.submit(Task(f"t{trip}", (Stop(8 * (trip % 2), 0),)), fleet.world.time)
    assert errors[0] == 4
    assert np.mean(errors[-2:]) < 1
