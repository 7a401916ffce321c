from tests.fleets import cell_of, rehearsal
from warehouse.inputs.events import Event, EventKind
from warehouse.protocol import Stop, Task

ROOM, CHARGERS = ["." * 9] * 3, ((0, 0), (8, 0))
TASK = Task("t", (Stop(4, 2),))
LOW = {
    "simulator.battery_start": 0.3,
    "simulator.charge_time": 200,
    "scheduler.charge_patience": 30,
}


def test_a_battery_that_stops_rising_releases_its_robot_and_blames_no_charger():
    settings = LOW | {"simulator.battery_ceiling": 0.6}
    run = rehearsal(ROOM, [(1, 0)], [TASK], settings=settings, chargers=CHARGERS)
    run.run(150)
    assert run.tasks()[0].state == "done" and not run.warnings
    assert 0.59 < run.fleet.world.battery(0) <= 0.6


def test_a_charger_that_dies_in_mid_charge_is_reported():
    events = [Event(30, EventKind.BREAK, cell=(0, 0))]
    run = rehearsal(
        ROOM, [(1, 0)], [TASK], events, LOW | {"simulator.battery_life": 3600}, chargers=CHARGERS
    )
    run.run(100)
    assert list(run.warnings) == ["the charger at (0, 0) gives no charge"]
    assert cell_of(run, 0) == (8, 0) or run.tasks()[0].state == "done"


def test_a_robot_deep_in_its_reserve_does_not_run_flat_beside_a_charger_that_was_mended():
    settings = LOW | {"simulator.battery_start": 0.14, "simulator.battery_life": 2400}
    events = [Event(0, EventKind.BREAK, cell=(0, 0)), Event(100, EventKind.MEND, cell=(0, 0))]
    run = rehearsal(ROOM, [(1, 0)], [TASK], events, settings, chargers=CHARGERS[:1])
    run.run(400)
    assert run.tasks()[0].state == "done"
