"""Doors open ahead of robots, stay open for those that follow, and are let go."""

from dataclasses import replace

import pytest

from tests.buildings import ROWS, building, device, is_unharmed, level
from tests.fleets import outcome, restart, shown, until, wait
from warehouse.protocol import DeviceMode, OperatorCommand
from warehouse.simulation.fleet import DEVICES, TRAFFIC

DOOR = "ground_door"


def alerts(fleet):
    return [alert.text for alert in shown(fleet).alerts]


def beyond(fleet, robot=0):
    return fleet.world.pose(robot)[1] < 2.5


def seconds_to_the_room(start, site):
    fleet = start(["11.5,5.5,ground"], ["r0,ground_room"], site)
    assert fleet.run(60) and is_unharmed(fleet)
    return fleet.world.time


def test_a_door_opens_ahead_so_that_a_lone_robot_loses_under_a_second(start, tmp_path):
    doorless = building()
    del doorless["levels"]["ground"]["doors"]
    without = seconds_to_the_room(start, doorless)
    (tmp_path / "state").rename(tmp_path / "used")
    assert seconds_to_the_room(start, building()) - without < 1.0


def test_a_door_opens_once_for_a_file_of_robots_and_then_shuts(start):
    robots = ["5.5,4.5,ground", "5.5,5.5,ground"]
    fleet = start(robots, ["r0,ground_room", "r1,ground_store"])
    assert fleet.run(60)
    wait(fleet, 6)
    assert len(fleet.world.devices.openings[DOOR]) == 1 and is_unharmed(fleet)
    assert (device(fleet, DOOR).activity, device(fleet, DOOR).holders) == ("shut", ())


def test_a_robot_that_only_drives_by_leaves_the_door_shut(start):
    fleet = start(["0.5,3.5,ground"], ["r0,ground_east"])
    assert fleet.run(60)
    assert fleet.world.devices.openings[DOOR] == []


def test_a_door_that_does_not_answer_is_an_alert_and_is_waited_for(start):
    fleet = start(["11.5,5.5,ground"], ["r0,ground_room"])
    fleet.world.devices.set_mode(DOOR, DeviceMode.READY, broken=True)
    assert not fleet.run(40) and not beyond(fleet)
    assert any(DOOR in text and "does not answer" in text for text in alerts(fleet))
    assert DOOR in outcome(fleet, "t0")
    fleet.world.devices.set_mode(DOOR, DeviceMode.READY)
    assert fleet.run(60) and outcome(fleet, "t0") == "done" and is_unharmed(fleet)
    assert alerts(fleet) == []


def test_a_door_that_says_it_is_busy_has_failed(start):
    fleet = start(["5.5,5.5,ground"], ["r0,ground_room"])
    fleet.world.devices.set_mode(DOOR, DeviceMode.BUSY)
    assert not fleet.run(20) and device(fleet, DOOR).fault == "does not open"


def test_a_broken_door_is_driven_round_if_there_is_a_way(start):
    site = building()
    site["levels"]["ground"] = level("ground", [*ROWS[:5], "@@@@@.@@@@@.", *ROWS[6:]])
    fleet = start(["4.5,4.5,ground"], ["r0,ground_room"], site)
    fleet.world.devices.set_mode(DOOR, DeviceMode.READY, broken=True)
    assert fleet.run(90) and outcome(fleet, "t0") == "done" and is_unharmed(fleet)
    assert fleet.world.devices.openings[DOOR] == []


def test_an_old_word_that_a_door_is_open_lets_nobody_in(start):
    fleet = start(["5.5,4.5,ground", "11.5,5.5,ground"], ["r0,ground_room"])
    until(fleet, lambda: beyond(fleet))
    fleet.network.cut_off.add(DEVICES)
    wait(fleet, 3)
    again = replace(fleet.scheduler.ledger.find("t0").task, id="again", robot="r1")
    fleet.scheduler.submit(again, fleet.world.time)
    assert not fleet.run(30) and not beyond(fleet, 1)


@pytest.mark.parametrize("fault", ["stop", "robot", TRAFFIC])
def test_a_door_stays_open_for_a_robot_that_is_held_up_in_it(start, fault):
    fleet = start(["5.5,5.5,ground"], ["r0,ground_room"])
    until(fleet, lambda: fleet.world.pose(0)[1] < (3.3 if fault == "robot" else 2.9))
    if fault == "stop":
        fleet.stop("r0", True)
    elif fault == "robot":
        fleet.kill("r0")
    else:
        fleet.stop("r0", True)
        restart(fleet, TRAFFIC)
    wait(fleet, 20)
    assert abs(fleet.world.pose(0)[1] - 2.5) < 0.4
    assert (device(fleet, DOOR).activity, device(fleet, DOOR).holders) == ("open", ("r0",))
    if fault == "robot":
        fleet.start("r0")
    fleet.stop("r0", False)
    assert fleet.run(60) and is_unharmed(fleet)


def test_the_operator_takes_a_door_from_the_fleet_and_gives_it_back(start):
    fleet = start(["11.5,5.5,ground"], ["r0,ground_room"])
    fleet.scheduler.operator.obey(OperatorCommand.RELEASE, device=DOOR)
    assert not fleet.run(25) and not beyond(fleet)
    assert device(fleet, DOOR).released and fleet.world.devices.openings[DOOR] == []
    fleet.scheduler.operator.obey(OperatorCommand.RECLAIM, device=DOOR)
    assert fleet.run(60) and outcome(fleet, "t0") == "done"
