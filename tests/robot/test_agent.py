"""A robot that cannot trust its pose, restarts, or is given a stop at the last moment."""

import math
from dataclasses import replace

import pytest

from tests.fleets import drawn, outcome
from warehouse.protocol import Stop, Task
from warehouse.robot.faults import Fault, FaultCause
from warehouse.robot.localisation.locator import Fix
from warehouse.simulation.fleet import SCHEDULER
from warehouse.site.frames import compose

ROOM = [
    "@@@@@@@@@@@@@@",
    "@............@",
    "@0..........a@",
    "@............@",
    "@@@@@@@@@@@@@@",
]


def under_way():
    fleet = drawn(ROOM, base__pose_source="topic")
    while fleet.world.odometry(0)[1] < 0.9:
        fleet.step()
    return fleet


def test_a_robot_whose_pose_jumps_stops_says_so_and_goes_on_when_it_is_back():
    fleet = under_way()
    fleet.world.fix = lambda i: Fix(compose((1.0, 0, 0), fleet.world.pose(i)))
    fleet.run(1.5)
    assert fleet.world.odometry(0)[1] == 0
    assert fleet.scheduler.ledger.members["r0"].status.fault == "lost: its pose jumped"
    del fleet.world.fix
    assert fleet.run(120)
    assert (outcome(fleet, "a"), fleet.world.contacts) == ("done", 0)


def test_a_robot_whose_pose_drifts_off_the_map_stops_and_stays_lost():
    fleet = under_way()
    world, began = fleet.world, fleet.world.time
    world.fix = lambda i: Fix(compose((0, min(0.3 * (world.time - began), 0.6), 0), world.pose(i)))
    assert not fleet.run(30)
    assert (fleet.agents["r0"].fault, world.odometry(0)[1], world.contacts) == (
        Fault(FaultCause.MISFIT),
        0,
        0,
    )


def test_a_namesake_never_commands_the_base():
    fleet = under_way()
    fleet.start("r0")
    fleet.run(2)
    command, _ = fleet.agents["r0"].tick(fleet.world.time)
    assert command is None
    assert str(fleet.agents["r0"].fault) == "refused: another robot is called r0"


def test_a_robot_that_restarts_between_two_cells_finishes_its_task(tmp_path):
    fleet = drawn(ROOM, state=tmp_path)
    while fleet.world.pose(0)[0] < 3.2:
        fleet.step()
    fleet.kill("r0")
    fleet.run(2)
    fleet.start("r0")
    assert fleet.run(120)
    assert (outcome(fleet, "a"), fleet.world.contacts) == ("done", 0)


@pytest.mark.parametrize("delay", [tenths / 10 for tenths in range(8)])
def test_a_stop_that_comes_too_late_to_brake_for_is_served_on_its_cell(delay):
    fleet = drawn(["0...............", "................"])
    agent, served = fleet.agents["r0"], []
    fleet.watch_stops(lambda *_: served.append(fleet.world.pose(0)[:2]))
    fleet.scheduler.submit(Task("far", (Stop(15, 0),)), 0)
    while fleet.world.pose(0)[0] < 3 + delay:
        fleet.step()
    near = agent.floor.cell(agent.route.cells[agent.route.at + 1])
    tasks = (Task("near", (Stop(*near),)),)
    newer = replace(agent.work.list, revision=agent.work.list.revision + 1, tasks=tasks)
    fleet.kill(SCHEDULER)  # It would send its own list again.
    agent.receive(newer, fleet.world.time)
    for _ in range(400):
        fleet.step()
    assert math.dist(served[0], agent.floor.centre(near)) < 0.3 * agent.floor.cell_size


def test_a_robot_that_is_held_when_it_backs_turns_round_and_drives_forwards():
    fleet, asked = drawn(["......", ".a0...", "......"]), []
    collision_monitor = fleet.collision_monitors["r0"]
    allowed_speeds = collision_monitor._allowed_speeds

    def only_forwards(v, *others):
        asked.append(v)
        return (0.0, 0.0) if v < 0 else allowed_speeds(v, *others)

    collision_monitor._allowed_speeds = only_forwards
    assert fleet.run(60)
    assert min(asked) < 0
    assert (outcome(fleet, "a"), fleet.world.contacts) == ("done", 0)
