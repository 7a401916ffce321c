"""Arcs, diagonals and last approaches, on true geometry."""

import math
import random

import numpy as np
import pytest

from benchmarks.common.instances import cluttered
from tests.fleets import drawn, grid, site_run
from warehouse.site.berths import find_berth
from warehouse.site.grid.areas import largest_area
from warehouse.site.room import room, touched

OPEN = ["." * 9] * 9


def track(run, robot=0):
    """[tick]: x + iy, the yaw, and the signed speed."""
    frames = np.array(run.frames)[:, robot]
    points = frames[:, 0] + 1j * frames[:, 1]
    return points, frames[:, 2], (np.diff(points) * np.exp(-1j * frames[1:, 2])).real * 10


def stood(run, task, stop):
    served = run.tally.stops[task][stop]
    robot = run.fleet.names.index(run.scheduler.find(task).robot)
    return run.frames[round(10 * served.ended)][robot]


@pytest.mark.parametrize(
    ("seed", "hardware"), [(0, None), (4, None), (7, None), (11, None), (3, "turtlebot3")]
)
def test_in_a_crowd_each_robot_stays_within_its_cells_and_serves_exact_places(
    tmp_path, seed, hardware
):
    chance, size = random.Random(seed), 0.4 if hardware else 0.8
    free = largest_area(cluttered(8, 0.12, seed).free)
    rows = ["".join(row) for row in np.where(free, ".", "@")]
    starts = chance.sample([(int(c), int(r)) for r, c in np.argwhere(free)], 5)
    empty = site_run(tmp_path, grid(rows), starts, [], hardware=hardware)
    site, base, places = empty.problem.site, empty.settings.base, []
    while len(places) < 20:
        place = chance.uniform(0, 8 * size), chance.uniform(0, 8 * size), chance.uniform(-3, 3)
        place = place[: chance.choice((2, 2, 3))]
        places += [place] * bool(find_berth(site, base, place))
    run = site_run(
        tmp_path, grid(rows), starts, list(zip(places[::2], places[1::2])), hardware=hardware
    )
    while run.scheduler.ledger.open:
        assert run.fleet.world.time < 400
        run._step()
        x, y = run.frames[-1].T[:2]
        assert room(site.walls, x, y, 1.0).min() > base.radius + base.clearance / 4
        for number, agent in enumerate(run.fleet.agents.values()):
            under = touched(site.floor, x[number : number + 1], y[number : number + 1], base.radius)
            held = (
                run.fleet.traffic._roster.queues.held(agent.name)
                if agent.route.confirmed
                else under
            )
            assert set(under) <= set(held), (agent.name, run.fleet.world.time)
    assert run.fleet.world.contacts == 0
    for number, place in enumerate(places):
        x, y, yaw, _ = stood(run, f"t{number // 2}", number % 2)
        assert math.dist((x, y), place[:2]) < 0.05
        assert all(abs(math.remainder(yaw - asked, math.tau)) < 0.052 for asked in place[2:])


def test_open_floor_is_crossed_on_the_diagonal_without_a_stop(tmp_path):
    run = site_run(tmp_path, grid(OPEN), [(0, 0)], [[(6.8, 0.4)]])
    run.run(60)
    points, _, speeds = track(run)
    assert abs(np.diff(points)).sum() < 1.05 * math.hypot(6.4, 6.4)
    moving = np.flatnonzero(speeds > 0.5)
    assert speeds[moving[0] : moving[-1]].min() > 0.5


@pytest.mark.parametrize(("planner", "least"), [("default", 0.35), ("paper", 0.0)])
def test_a_corner_between_walls_is_taken_on_an_arc_but_by_the_paper_on_the_spot(planner, least):
    fleet = drawn(["0....", "@@@@.", "@@@@.", "@@@@a"], planner__kind=planner)
    speeds = []
    while not fleet.run(0.05):
        x, y, _ = fleet.world.pose(0)
        speeds += [fleet.world.odometry(0)[1]] * (x > 2.5 and y > 1.8)
    assert min(speeds) >= least if least else min(speeds) == 0


@pytest.mark.parametrize(("view", "backs"), [(360, True), (270, False)])
def test_a_robot_backs_to_the_cell_behind_it_if_its_lidar_sees_there(tmp_path, view, backs):
    run = site_run(tmp_path, grid(["....."]), [(2, 0)], [[(1.2, 0.4)]], lidar__field_of_view=view)
    run.run(30)
    assert run.tasks()[0].state == "done" and (track(run)[2].min() < -0.2) == backs


@pytest.mark.parametrize(("start", "goal", "backs"), [(2, 1.2, True), (1, 0.4, False)])
def test_a_robot_does_not_back_up_to_a_wall_that_its_lidar_would_lose(tmp_path, start, goal, backs):
    lidar = {"lidar__x": -0.15, "lidar__range_min": 0.25}
    run = site_run(tmp_path, grid(["....."] * 3), [(start, 1)], [[(goal, 1.2)]], **lidar)
    run.run(15)
    assert run.tasks()[0].state == "done" and (track(run)[2].min() < -0.2) == backs


def test_a_place_with_a_yaw_is_entered_straight_and_left_backwards(tmp_path):
    dock = 3.3, 0.33, -math.pi / 2
    run = site_run(tmp_path, grid(OPEN), [(0, 0)], [[dock, (6.0, 6.0)]])
    run.run(90)
    points, yaws, speeds = track(run)
    near = abs(points[1:] - complex(*dock[:2])) < 0.35
    assert run.tasks()[0].state == "done" and speeds[near].min() < -0.2 < 0.2 < speeds[near].max()
    assert (
        abs(points[1:][near].real - 3.3).max() < 0.03 and abs(yaws[1:][near] - dock[2]).max() < 0.09
    )


def test_a_robot_that_restarts_on_its_dock_backs_out_and_charges_there_again(tmp_path):
    text = grid(OPEN, "chargers: [{x: 3.3, y: 0.33, yaw: -1.5708}]")
    run = site_run(tmp_path, text, [(0, 7)], [], simulator__battery_start=0.1)
    run.run(30)
    assert run.fleet.world.charging(0)
    run.frames.clear()
    run.fleet.start("r0")
    run.run(70)
    points, yaws, _ = track(run)
    assert run.fleet.world.charging(0) and abs(points[-1] - (3.3 + 0.33j)) < 0.05
    assert abs(yaws[abs(points - (3.3 + 0.33j)) < 0.1] + math.pi / 2).max() < 0.09


@pytest.mark.parametrize("reverses", [True, False])
def test_a_base_that_may_not_reverse_turns_round_instead(reverses):
    fleet, least = drawn(["a0."], base__reverses=reverses), 0.0
    while not fleet.run(0.05):
        least = min(least, fleet.world.odometry(0)[1])
    assert (least < 0) == reverses
