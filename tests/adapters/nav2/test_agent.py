"""The logic behind `driver:=nav2`. A pursuit of a few lines drives the paths that it hands over.

Nav2 itself is run by `tests/ros/launching/actions/test_nav2.py`.
"""

import math

import numpy as np
import pytest

from tests import fleets
from tests.fleets import outcome, shown, until, wait
from warehouse.adapters.nav2.agent import Nav2Agent
from warehouse.protocol import OperatorCommand
from warehouse.robot.control.remote_goal import GoalOutcome
from warehouse.simulation.fleet import SimulatedFleet
from warehouse.simulation.physical.docking import steer_at_dock

HALL = ["0" + "." * 18 + "a", "." * 20]


class Pursuit:
    def __init__(self, fleet):
        self.fleet, self.goals, self.alive, self.pull = fleet, [], True, 0.0

    def __call__(self, agent, pose):
        if not (self.alive and (goal := agent.nav2.goal)):
            return 0.0, 0.0
        self.goals += [goal] * (goal not in self.goals[-1:])
        goal.on_feedback(self.fleet.world.time)
        points = goal.content[:, 0] + 1j * goal.content[:, 1] - complex(*pose[:2])
        aim = points[min(np.abs(points).argmin() + 10, len(points) - 1)] * np.exp(-1j * pose[2])
        speed = agent.nav2.speed_limit or self.fleet.profiles[agent.name].base.max_speed
        return speed, self.pull or 2 * speed * aim.imag / abs(aim) ** 2


@pytest.fixture
def start(monkeypatch):
    monkeypatch.setattr(SimulatedFleet, "agent_type", Nav2Agent)

    def make(rows=HALL, **settings):
        fleet = fleets.drawn(rows, **settings)
        fleet.steer = Pursuit(fleet)
        return fleet

    return make


def speed(fleet):
    return fleet.world.odometry(0)[1]


def cruising(fleet):
    until(fleet, lambda: speed(fleet) > 0.99)


def fault(fleet):
    return shown(fleet).robots[0].fault


def test_the_path_grows_without_a_stop_and_never_leaves_the_held_cells(start):
    fleet = start()
    cruising(fleet)
    agent, speeds = fleet.agents["r0"], []
    while fleet.world.pose(0)[0] < 14:
        fleet.step()
        speeds.append(speed(fleet))
        assert agent.route.contains(agent.nav2.goal.content[-1])
    assert min(speeds) > 0.99 and len(fleet.steer.goals) > 2
    assert fleet.run(20) and math.dist(fleet.world.pose(0)[:2], (15.6, 1.2)) < 0.05


def test_robots_cross_round_corners_with_no_contact(start):
    fleet = start(["0..@...b", "...@....", "........", "1..@...a"])
    assert fleet.run(90) and not fleet.world.contacts and not fault(fleet)


def test_a_robot_with_a_footprint_is_handed_its_straights_and_docks(start, tmp_path):
    profiles = {"mover": fleets.PROFILES["mover"] + "\ndocking: {kind: nav2}"}
    places = "stations: {belt: {x: 8, y: 4.4, yaw: 0, dock: true}}"
    site = fleets.grid(["." * 14] * 8, places).replace("format: 2", "format: 3")
    tasks = "station,x,y,priority\nbelt,,,1\n,2,2,0"
    fleet = fleets.mixed_run(tmp_path, site, ["r0,2,2,0,mover"], tasks, profiles=profiles).fleet
    pursuit = Pursuit(fleet)
    fleet.steer = lambda agent, pose: (
        pursuit(agent, pose) if agent.nav2.goal else steer_at_dock(agent.executor.docking, pose)
    )
    until(fleet, lambda: outcome(fleet, "t0") == "done")
    assert fleet.world.pose(0)[:2] == pytest.approx((8.7, 4.4), abs=0.05) and pursuit.goals
    assert fleet.run(90) and outcome(fleet, "t1") == "done" and not fleet.world.contacts


def test_a_controller_that_strays_is_stopped_within_the_held_cells_and_reported(start):
    fleet = start()
    cruising(fleet)
    fleet.steer.pull = -0.3
    until(fleet, lambda: "leaving the floor that the robot holds" in fault(fleet))
    wait(fleet, 1.5)
    assert speed(fleet) == 0 and fleet.world.pose(0)[1] > 0.8 + 0.25
    fleet.steer.pull = 0.0
    assert fleet.run(40) and outcome(fleet, "a") == "done"


def test_a_controller_that_dies_is_a_fault_until_it_is_back(start):
    fleet = start()
    cruising(fleet)
    fleet.steer.alive = False
    wait(fleet, 8)
    assert speed(fleet) == 0 and fault(fleet) == "its Nav2 does not answer"
    fleet.steer.alive = True
    assert fleet.run(60) and outcome(fleet, "a") == "done" and not fault(fleet)


def test_a_controller_that_refuses_a_way_has_the_robot_take_another(start):
    fleet = start()
    pursuit = fleet.steer

    def steer(agent, pose):
        goal = agent.nav2.goal
        if goal and any(6.4 < x < min(7.2, pose[0] + 1.0) and y > 0.8 for x, y, _ in goal.content):
            goal.settle(GoalOutcome(False, "fails: collision ahead", obstructed=True))
            return 0.0, 0.0
        return pursuit(agent, pose)

    fleet.steer = steer
    cruising(fleet)
    until(fleet, lambda: shown(fleet).robots[0].activity == "stopped: obstacle in the way")
    assert fleet.run(90) and outcome(fleet, "a") == "done"


@pytest.mark.parametrize("cause", ["stop", "pause", "kill"])
def test_a_stop_a_pause_and_the_end_of_the_robots_node_bring_it_to_rest(start, cause):
    fleet = start()
    cruising(fleet)
    if cause == "stop":
        fleet.stop("r0", True)
    elif cause == "pause":
        fleet.scheduler.operator.obey(OperatorCommand.PAUSE)
    else:
        fleet.kill("r0")
    wait(fleet, 7 if cause == "pause" else 1.7)
    assert speed(fleet) == 0 and not fleet.collision_monitors["r0"].yields
    assert cause == "kill" or fleet.agents["r0"].nav2.goal is None
