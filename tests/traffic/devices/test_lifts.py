"""Robots ride lifts between levels, and no fault loses a robot, a load or a lift."""

import math

import pytest

from tests.buildings import ROWS, building, device, is_unharmed, level, problem_in, true_level
from tests.fleets import outcome, restart, shown, until, wait
from warehouse.errors import InputError
from warehouse.protocol import DeviceMode, OperatorCommand
from warehouse.robot.executive.cabin import RideStage
from warehouse.simulation.fleet import DEVICES, SCHEDULER, TRAFFIC
from warehouse.simulation.network import Network

ALONE, UP = ["0.5,4.5,ground"], ["r0,ground_west,upper_west"]
FAULTS = "kill", "kill the server", "stop", "cut off", "cut the lift"
MOMENTS = {
    "called": lambda agent: agent.executor.to_lift and agent.executor.berth,
    "granted": lambda agent: agent.executor.entering,
    "on the sill": lambda agent: agent.cabin.cabin,
    "inside": lambda agent: agent.cabin.stage is RideStage.BOARDING,
    "moving": lambda agent: agent.cabin.aboard and agent._grant.lift.open_at < 0,
    "arriving": lambda agent: agent.cabin.stage is RideStage.ARRIVING,
    "leaving": lambda agent: (
        agent.senses.locator.level == "upper" and agent.cabin.cabin and not agent.cabin.cabin.wholly
    ),
}


def come_to(fleet, moment, robot="r0"):
    until(fleet, lambda: MOMENTS[moment](fleet.agents[robot]))


def rides(fleet):
    return {name: lift.rides for name, lift in fleet.world.devices.lifts.items()}


def assert_all_is_let_go(fleet):
    wait(fleet, 20)
    lifts = fleet.world.devices.lifts.values()
    assert not any(lift.request.wanted for lift in lifts) and is_unharmed(fleet)
    for robot in shown(fleet).robots:
        assert robot.level == true_level(fleet, robot.name)
        assert not fleet.agents[robot.name].cabin.cabin


def test_a_robot_takes_a_load_upstairs_and_says_so(start):
    fleet = start(ALONE, UP)
    come_to(fleet, "moving")
    wait(fleet, 1.5)
    assert shown(fleet).robots[0].activity == "riding the lift A to upper"
    assert (device(fleet, "A").activity, device(fleet, "A").holders) == ("going to upper", ("r0",))
    assert fleet.run(60) and outcome(fleet, "t0") == "done"
    robot = shown(fleet).robots[0]
    assert (robot.x, robot.y, robot.level) == (
        pytest.approx(0.5, abs=0.1),
        pytest.approx(3.5, abs=0.1),
        "upper",
    )
    assert_all_is_let_go(fleet)


def test_a_task_goes_to_the_robot_that_needs_no_ride(start):
    fleet = start(["0.5,4.5,ground", "11.5,4.5,upper"], [",upper_west,upper_room"])
    assert fleet.run(90)
    assert fleet.scheduler.find("t0").robot == "r1" and rides(fleet) == {"A": 0, "B": 0}


def test_a_lift_is_fetched_while_its_robot_is_still_on_the_way(start):
    fleet = start(["11.5,0.5,upper"], ["r0,ground_west"], building("A"))
    lift = fleet.world.devices.lifts["A"]
    assert lift.state().level == "ground"
    until(fleet, lambda: lift.open_on == "upper")
    robot = shown(fleet).robots[0]
    assert math.dist((robot.x, robot.y), (3.0, 6.0)) > 3


def test_a_lift_goes_nowhere_while_another_robot_has_been_pushed_onto_its_sill(start):
    fleet = start([*ALONE, "5.5,4.5,ground"], UP, building("A"))
    until(fleet, lambda: (cabin := fleet.agents["r0"].cabin.cabin) and cabin.wholly)

    def push_to(*pose):
        fleet.world.put(1, pose)
        fleet.agents["r1"].senses.locate(pose, "ground")

    push_to(2.4, 5.9, 0.0)
    wait(fleet, 20)
    lift = device(fleet, "A")
    assert (lift.activity, lift.holders, lift.open) == ("is blocked by r1", ("r0",), True)
    push_to(5.5, 4.5, 0.0)
    assert fleet.run(90) and outcome(fleet, "t0") == "done"
    assert_all_is_let_go(fleet)


def test_no_robot_queues_for_one_lift_while_another_is_free(start):
    """Open-RMF's users met this as rmf_ros2 472. Both robots are nearest to the lift A."""
    fleet = start(["2.5,4.5,ground", "3.5,4.5,ground"], ["r0,upper_room", "r1,upper_store"])
    assert fleet.run(120) and rides(fleet) == {"A": 1, "B": 1}


def test_robots_that_cross_in_one_lift_do_not_lock_each_other_out(start):
    """Open-RMF's users met this as rmf_ros2 369: those that wait take the rider's way out."""
    robots = ["2.5,5.5,ground", "3.5,5.5,ground", "2.5,5.5,upper", "3.5,5.5,upper"]
    tasks = ["r0,upper_room", "r1,upper_east", "r2,ground_room", "r3,ground_east"]
    fleet = start(robots, tasks, building("A"))
    assert fleet.run(150) and rides(fleet) == {"A": 4}
    assert_all_is_let_go(fleet)


def test_an_idle_robot_before_the_cabin_makes_way_for_a_rider(start):
    fleet = start([*ALONE, "2.5,5.5,upper", "3.5,5.5,upper"], UP, building("A"))
    assert fleet.run(90) and outcome(fleet, "t0") == "done" and is_unharmed(fleet)


@pytest.mark.parametrize("moment", MOMENTS)
def test_after_a_cancel_no_robot_is_in_a_cabin_that_the_fleet_does_not_hold(start, moment):
    """Open-RMF's users met this as rmf 550."""
    fleet = start(ALONE, ["r0,upper_west"])
    come_to(fleet, moment)
    fleet.scheduler.cancel("t0", fleet.world.time)
    for _ in range(250):
        fleet.step()
        if cabin := fleet.agents["r0"].cabin.cabin:
            assert fleet.world.devices.lifts["AB"[cabin.lift]].state().granted
    assert_all_is_let_go(fleet)


@pytest.mark.parametrize(
    ("moment", "fault"),
    [
        pytest.param(moment, fault, marks=[pytest.mark.slow] * bool((row + column) % 3))
        for row, moment in enumerate(MOMENTS)
        for column, fault in enumerate(FAULTS)
    ],
)
def test_a_fault_at_any_moment_of_a_ride_loses_nothing(start, moment, fault):
    fleet = start(ALONE, UP, building("A"), Network())
    come_to(fleet, moment)
    killed = {"kill": ["r0"], "kill the server": [SCHEDULER, TRAFFIC]}.get(fault, [])
    fleet.network.cut_off.update({"cut off": ["r0"], "cut the lift": [DEVICES]}.get(fault, []))
    fleet.stop("r0", fault == "stop")
    for part in killed:
        fleet.kill(part)
    wait(fleet, 12)
    for part in killed:
        fleet.start(part)
    fleet.network.cut_off.clear()
    wait(fleet, 1)
    fleet.stop("r0", False)
    assert fleet.run(120) and outcome(fleet, "t0") == "done" and true_level(fleet, "r0") == "upper"
    assert_all_is_let_go(fleet)


def test_a_robot_and_the_server_that_all_restart_in_a_ride_find_each_other(start):
    fleet = start(ALONE, UP)
    come_to(fleet, "moving")
    wait(fleet, 4)
    restart(fleet, "r0", SCHEDULER, TRAFFIC)
    assert fleet.run(120) and outcome(fleet, "t0") == "done"
    assert_all_is_let_go(fleet)


@pytest.mark.parametrize(
    ("mode", "broken", "words"),
    [
        (DeviceMode.FIRE, False, "is in fire mode"),
        (DeviceMode.OFFLINE, False, "is offline"),
        (DeviceMode.BUSY, False, "is in use by people"),
        (DeviceMode.READY, True, "does not answer"),
    ],
)
def test_the_other_lift_takes_the_work_of_one_that_must_not_be_entered(start, mode, broken, words):
    fleet = start(ALONE, UP)
    fleet.world.devices.set_mode("A", mode, broken)
    assert fleet.run(90) and rides(fleet) == {"A": 0, "B": 1} and is_unharmed(fleet)
    assert device(fleet, "A").activity == words


def test_with_no_lift_a_task_waits_and_says_why(start):
    fleet = start(ALONE, UP, building("A"))
    fleet.world.devices.set_mode("A", DeviceMode.FIRE)
    assert not fleet.run(60)
    assert "A" in outcome(fleet, "t0") and "fire mode" in outcome(fleet, "t0")
    assert any("fire mode" in alert.text for alert in shown(fleet).alerts)
    fleet.world.devices.set_mode("A", DeviceMode.READY)
    assert fleet.run(90) and outcome(fleet, "t0") == "done"


def test_a_robot_stays_in_a_lift_that_a_fire_takes_back_and_goes_on_after_it(start):
    fleet = start(ALONE, UP, building("A"))
    come_to(fleet, "moving")
    fleet.world.devices.set_mode("A", DeviceMode.FIRE)
    wait(fleet, 30)
    assert fleet.agents["r0"].cabin.aboard and device(fleet, "A").holders == ("r0",)
    fleet.world.devices.set_mode("A", DeviceMode.READY)
    assert fleet.run(90) and outcome(fleet, "t0") == "done"
    assert_all_is_let_go(fleet)


def test_the_operator_releases_a_lift_that_a_dead_robot_holds(start):
    fleet = start(ALONE, UP)
    come_to(fleet, "moving")
    fleet.kill("r0")
    wait(fleet, 20)
    lift = fleet.world.devices.lifts["A"]
    assert device(fleet, "A").holders == ("r0",) and lift.request.wanted
    fleet.scheduler.operator.obey(OperatorCommand.RELEASE, device="A")
    wait(fleet, 3)
    assert device(fleet, "A").released and not lift.request.wanted


def test_a_robot_that_is_driven_by_hand_in_a_cabin_is_lost_and_no_longer_aboard(start):
    fleet = start(ALONE, UP, building("A"))
    come_to(fleet, "moving")
    fleet.world.devices.set_mode("A", DeviceMode.READY, broken=True)
    fleet.without_safety.add("r0")
    fleet.world.command(0, 0.0, 0.5)
    wait(fleet, 2)
    assert "lost" in str(fleet.agents["r0"].fault) and not fleet.agents["r0"].cabin.aboard


def test_an_edit_that_moves_a_level_keeps_the_tasks_the_cells_and_the_lift(start, tmp_path):
    fleet = start([*ALONE, "10.5,3.5,upper"], UP, building("A"))
    come_to(fleet, "on the sill")
    for robot in fleet.names:
        fleet.kill(robot)
    wider = building("A")
    wider["levels"]["ground"] = level("ground", [row + "@" * 15 for row in ROWS])
    site = problem_in(tmp_path, ALONE, [], wider).site
    fleet.change_site(site)
    wait(fleet, 5)
    assert fleet.scheduler.find("t0").state != "failed"
    assert fleet.world.devices.lifts["A"].request.wanted and is_unharmed(fleet)
    [cell] = map(site.floor.cell, fleet.traffic._roster.queues.held("r1"))
    assert (site.level_of(cell).name, site.own_cell(cell)) == ("upper", (10, 4))


def test_an_area_is_closed_only_on_a_level_that_is_named(start):
    operator = start(ALONE, []).scheduler.operator
    with pytest.raises(InputError, match="its level must be given"):
        operator.obey(OperatorCommand.CLOSE, area=(1, 3, 1, 3))
    operator.obey(OperatorCommand.CLOSE, area=(1, 3, 1, 3), level="upper")
    assert len(operator.controls.closed) == 1


@pytest.mark.parametrize(
    ("moment", "lifts"),
    [
        pytest.param(moment, lifts, marks=[pytest.mark.slow] * (moment != "moving"))
        for moment in MOMENTS
        for lifts in ("A", "BA")
    ],
)
def test_a_site_that_is_saved_during_a_ride_loses_nothing(start, tmp_path, moment, lifts):
    """It gains a station, and perhaps a lift, which changes the number of the one in use."""
    fleet = start(ALONE, UP, building("A"))
    come_to(fleet, moment)
    edited = building(lifts)
    edited["levels"]["upper"]["stations"]["new"] = {"x": 6.5, "y": 4.5}
    fleet.change_site(problem_in(tmp_path, ALONE, [], edited).site)
    assert fleet.run(120) and outcome(fleet, "t0") == "done" and true_level(fleet, "r0") == "upper"
    assert_all_is_let_go(fleet)
