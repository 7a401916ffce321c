"""Batteries, chargers and parking."""

import pytest

from warehouse.protocol import Progress, RobotStatus
from warehouse.scheduler.charging.energy import EnergyModel

CHARGER, PARKING = (0, 2), (10, 2)


@pytest.fixture
def desk(open_desk):
    """One charger, one parking place, and batteries that last for 100 cells."""
    settings = {"scheduler.battery_range": 100}
    return open_desk(chargers=(CHARGER,), parking=(PARKING,), settings=settings)


def test_a_list_ends_where_the_charger_can_still_be_reached_with_the_reserve(desk):
    desk.join("a", (0, 2), battery=0.45)
    desk.submit("near", (5, 1))
    desk.submit("far", (19, 1))
    desk.run(2)
    assert desk.listed("a") == ["near"]
    desk.say("a", progress=(Progress("near", 1),))
    desk.run(10)
    assert desk.rest("a") == (CHARGER, True)
    desk.say("a", battery=0.7)
    desk.run(35)
    assert (desk.listed("a"), desk.rest("a")) == (["far"], (None, False))


def test_a_low_robot_ends_its_task_and_charges_before_it_works_again(desk):
    desk.join("a", (1, 0), battery=0.9)
    desk.submit("current", (2, 0))
    desk.submit("next", (4, 0))
    desk.run()
    desk.say("a", task_id="current", battery=0.39)
    desk.run()
    assert (desk.listed("a"), desk.rest("a")) == (["current"], (CHARGER, True))
    desk.say("a", progress=(Progress("current", 1),), battery=0.79)
    desk.restart()
    desk.run(40)
    assert (desk.listed("a"), desk.rest("a")) == ([], (CHARGER, True))
    desk.say("a", battery=0.8)
    desk.run()
    assert desk.listed("a") == ["next"]


def test_the_emptier_robot_charges_first_and_the_other_waits_at_a_parking_place(desk):
    desk.join("a", (1, 0), battery=0.3)
    desk.join("b", (5, 0), battery=0.25)
    desk.run(10)
    assert (desk.rest("a"), desk.rest("b")) == ((PARKING, False), (CHARGER, True))
    desk.say("b", battery=0.85)
    desk.run()
    assert (desk.rest("a"), desk.rest("b")) == ((CHARGER, True), (PARKING, False))


def test_a_robot_deep_in_its_reserve_takes_over_a_charger(desk):
    desk.join("a", (1, 0), battery=0.3)
    desk.run()
    desk.say("a", battery=0.5)
    desk.join("b", (5, 0), battery=0.18)
    desk.run()
    assert desk.rest("a") == (CHARGER, True)
    desk.say("b", battery=0.1)
    desk.run()
    assert desk.rest("b") == (CHARGER, True) and not desk.rest("a")[1]


@pytest.mark.parametrize("cell, passed_on", [(CHARGER, False), ((5, 0), True)])
def test_a_silent_robots_charger_is_passed_on_unless_it_stands_there(desk, cell, passed_on):
    desk.join("a", cell, battery=0.25)
    desk.join("b", (9, 0), battery=0.3)
    desk.run()
    desk.silence("a")
    desk.run(15)
    assert desk.rest("b")[1] == passed_on


def test_a_task_beyond_one_charge_fails(desk):
    desk.join("a", (1, 0), battery=1.0)
    desk.submit("tour", (19, 0), (0, 0), (19, 0))
    desk.run(15)
    assert desk.task("tour").state == "failed" and "one charge" in desk.task("tour").reason


@pytest.mark.parametrize("chargers, battery", [((), 0.01), ((CHARGER,), -1.0)])
def test_with_no_charger_or_no_reading_the_battery_is_ignored(open_desk, chargers, battery):
    desk = open_desk(chargers=chargers)
    desk.join("a", (1, 0), battery=battery)
    desk.submit("t", (19, 0))
    desk.run()
    assert (desk.listed("a"), desk.rest("a")) == (["t"], (None, False))


def test_a_robots_measured_use_replaces_the_configured_range(desk):
    energy = EnergyModel(desk.site, desk.settings, desk.scheduler.types)
    assert energy.per_cell(RobotStatus("a", 1, 0, 0, 0, 0, 0, 0)) == pytest.approx(0.01)
    statuses = [
        RobotStatus("a", 1, n, 0, n % 2, 0, 0, 0, "t", battery=1 - 0.003 * n) for n in range(300)
    ]
    for before, after in zip(statuses, statuses[1:]):
        energy.observe(before, after, 0.5)
    assert energy.per_cell(statuses[-1]) == pytest.approx(0.003, rel=0.02)


def test_a_robot_that_is_nearly_flat_takes_the_charger_of_one_that_is_merely_low(desk):
    desk.join("a", (1, 0), battery=0.15)
    desk.run()
    desk.join("b", (5, 0), battery=0.1)
    desk.run()
    assert desk.rest("a") == (CHARGER, True)
    desk.say("b", battery=0.07)
    desk.run()
    assert desk.rest("b") == (CHARGER, True) and not desk.rest("a")[1]


def test_robots_that_would_cross_on_their_way_to_park_exchange_places(open_desk):
    desk = open_desk(parking=((5, 2), (12, 2)))
    desk.join("a", (4, 0))
    desk.join("b", (13, 0))
    desk.run(10)
    assert (desk.rest("a")[0], desk.rest("b")[0]) == ((5, 2), (12, 2))
    desk.say("a", cell=desk.floor.index((11, 1)))
    desk.say("b", cell=desk.floor.index((6, 1)))
    desk.run()
    assert (desk.rest("a")[0], desk.rest("b")[0]) == ((12, 2), (5, 2))
