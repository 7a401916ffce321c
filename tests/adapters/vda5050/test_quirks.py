"""Vehicles that do not follow the standard to the letter work on, or are a fault with its cause."""

from dataclasses import replace

import pytest

from tests.adapters.vda5050.bench import ScriptedBench
from tests.buildings import SETTINGS, building, problem_in
from warehouse.protocol import DeviceRequest, DeviceState, EmergencyStop, Stop, Task
from warehouse.protocol.requests import Place

DELIVERY = Task("t", (Stop(7, 0, action="pick"), Stop(2, 0, action="drop")))


def delivers(bench, seconds=40):
    bench.admit(DELIVERY)
    bench.run(seconds)
    return bench.agv.done == ["pick", "drop"] and bench.stops_done == 2 and not bench.status.fault


@pytest.mark.parametrize("version", ["2.1.0", "3.0.0"])
@pytest.mark.parametrize("quirks", [(), ("own node ids",), ("clears order",)])
def test_it_arrives_however_it_says_so(tmp_path, version, quirks):
    bench = ScriptedBench(tmp_path, *quirks, version=version)
    assert delivers(bench, 22) and not bench.faults and not bench.warnings
    assert {order["version"] for order in bench.orders} == {version}


@pytest.mark.parametrize("version", ["2.1.0", "3.0.0"])
def test_in_manual_mode_it_is_asked_nothing_and_its_cells_follow_it(tmp_path, version):
    bench = ScriptedBench(tmp_path, version=version)
    bench.admit()
    bench.agv.mode, bench.agv.x = "MANUAL", 4.4
    bench.run(1)
    bench.instants.clear()
    bench.run(200)
    assert not bench.instants and bench.held == [5]
    assert set(bench.faults[-1900:]) == {"it is in MANUAL mode"}
    bench.agv.mode = "AUTOMATIC"
    assert delivers(bench)


def test_one_that_is_first_heard_in_manual_mode_has_cells_and_later_works(tmp_path):
    bench = ScriptedBench(tmp_path)
    bench.agv.mode = "MANUAL"
    bench.run(10)
    assert bench.held == [0] and not bench.instants
    bench.agv.mode = "AUTOMATIC"
    assert delivers(bench)


def test_requests_back_off_while_nothing_changes(tmp_path):
    bench = ScriptedBench(tmp_path)
    bench.admit()
    bench.agv.paused = True
    bench.run(100)
    bench.instants.clear()
    bench.run(300)
    assert not bench.instants and "paused on the vehicle" in bench.status.fault


def test_a_vehicle_of_version_3_is_told_to_clear_its_instant_actions(tmp_path):
    bench = ScriptedBench(tmp_path, version="3.0.0")
    bench.agv.instants = [{"actionId": str(n), "actionStatus": "FINISHED"} for n in range(50)]
    assert delivers(bench) and len(bench.agv.instants) <= 20


def test_one_that_fails_to_stop_charging_gets_its_order(tmp_path):
    bench = ScriptedBench(tmp_path, "keeps charging")
    bench.agv.charging = True
    assert delivers(bench, 30)


def test_one_that_then_still_charges_is_a_fault(tmp_path):
    bench = ScriptedBench(tmp_path, "tethered")
    bench.agv.charging = True
    assert not delivers(bench, 30) and bench.status.fault.startswith("it does not stop charging")
    bench.agv.charging = False
    bench.run(30)
    assert bench.stops_done == 2 and not bench.status.fault


def test_no_action_is_ordered_outside_the_tolerance(tmp_path):
    bench = ScriptedBench(tmp_path, "sloppy")
    assert not delivers(bench) and not bench.action_records and bench.stops_done == 0
    assert "it stops 0.25 m" in bench.status.fault and len(bench.orders) < 25
    (tmp_path / "again").mkdir()
    assert delivers(ScriptedBench(tmp_path / "again", "sloppy", tolerance=0.3))


def test_after_a_refused_update_it_gets_a_fresh_order_and_no_more_horizons(tmp_path):
    bench = ScriptedBench(tmp_path, "no update after horizon")
    bench.run(8)
    trip = bench.vehicle.core.follower
    push = trip.push
    trip.push = lambda outbox, aim, now: (
        trip.trip.push(outbox, (trip.trip.nodes[-1]._replace(x=6.0),), now)
        if trip.trip and not trip.trip.complete
        else push(outbox, aim, now)
    )
    assert delivers(bench, 50) and len(bench.asked("cancelOrder")) == 1
    assert all(node["released"] for order in bench.orders[-6:] for node in order["nodes"])


def test_one_that_takes_no_update_and_would_drive_a_horizon_gets_neither(tmp_path):
    bench = ScriptedBench(tmp_path, "no updates", "drives horizon", updates=False)
    assert delivers(bench) and not bench.faults
    assert all(node["released"] for order in bench.orders for node in order["nodes"])


def test_one_that_does_not_cancel_its_order_is_a_fault(tmp_path):
    bench = ScriptedBench(tmp_path, "ignores cancel")
    bench.agv.order = "foreign"
    bench.agv.nodes = [{"nodeId": "n", "sequenceId": 2, "released": False}]
    bench.run(100)
    assert bench.status.fault == "it does not cancel its order: it gives no reason"
    assert len(bench.asked("cancelOrder")) < 12 and bench.agv.paused
    bench.agv.nodes = []
    assert delivers(bench)


def test_one_that_moves_onto_its_contacts_after_it_has_arrived_is_left_there(tmp_path):
    bench = ScriptedBench(tmp_path)
    bench.admit(Task("t", (Stop(3, 0, dwell=30.0),)))
    bench.run(8)
    orders, bench.agv.y = len(bench.orders), bench.agv.y + 0.12
    bench.run(5)
    bench.agv.charging = True
    bench.run(5)
    assert len(bench.orders) == orders and not bench.faults


def test_a_critical_error_of_version_3_is_no_obstacle_but_a_fault_in_its_words(tmp_path):
    bench = ScriptedBench(tmp_path, "tethered", version="3.0.0")
    state, bench.agv._may_drive = bench.agv.state, lambda: False
    error = {"errorType": "NODE_UNREACHABLE", "errorLevel": "CRITICAL"}
    bench.agv.state = lambda: state() | {"errors": [error]}
    assert not delivers(bench, 8) and bench.status.fault == "it reports NODE_UNREACHABLE"
    assert not bench.vehicle.core.perception.obstacles


def test_a_factsheets_size_is_read_in_any_case_and_a_missing_one_is_a_warning(bench):
    bench.say("factsheet", {"physicalParameters": {}})
    assert "its size is unknown" in bench.warnings[0]
    bench.say("factsheet", {"physicalParameters": {"Length": 1.3, "Width": 0.9}})
    bench.run(12)
    assert "a radius of 0.79 m" in bench.status.fault


def test_settings_admit_an_empty_map_id_and_an_odd_version(tmp_path):
    bench = ScriptedBench(tmp_path, version="V2")
    bench.run(12)
    assert "vda5050.version" in bench.status.fault
    bench = ScriptedBench(tmp_path, version="V2")
    bench.settings = replace(
        bench.settings, vda5050=replace(bench.settings.vda5050, version="2.1.0")
    )
    bench.restart()
    bench.agv.map_id = bench.map_id = ""
    bench.run(12)
    assert "vda5050.map_id" in bench.status.fault
    bench.map_id = "any"
    assert delivers(bench) and bench.orders[-1]["nodes"][0]["nodePosition"]["mapId"] == ""


def test_with_no_load_sensor_a_pick_that_a_restart_cuts_off_is_not_sent_again(tmp_path):
    bench = ScriptedBench(tmp_path, "no load sensor", load_sensor=False)
    bench.admit(DELIVERY)
    while not bench.agv.actions:
        bench.run(0.1)
    bench.run(0.3)
    bench.agv.restart()
    bench.run(20)
    assert len(bench.action_records) == 1 and "does not say" in bench.status.progress[0].failure


def test_a_vehicle_of_2_0_that_reads_the_older_key_is_found_out_and_can_be_stopped(tmp_path):
    bench = ScriptedBench(tmp_path, "old actions key", version="2.0.0")
    assert delivers(bench)
    bench.instants.clear()
    bench.vehicle.latch.apply(EmergencyStop("", True))
    bench.run(0.2)
    assert bench.agv.paused and len(bench.asked("startPause")) == 1


def test_a_vehicle_is_given_its_position_and_its_orders_on_the_map_of_each_level(tmp_path):
    content = building("A")
    content["levels"]["upper"]["map_id"] = "first floor"
    site = problem_in(tmp_path, ["0.5,4.5,ground"], [], content).site
    bench = ScriptedBench(tmp_path, site=site, start=(0.5, 4.5))
    bench.settings, bench.agv.map_id = SETTINGS, "ground"
    bench.restart()
    deliver = bench._deliver

    def answer(notice):
        if isinstance(notice, DeviceRequest):
            state = DeviceState(notice.device, notice.number, open=notice.wanted)
            bench.traffic.on_device(replace(state, level=notice.level, granted=notice.wanted))
        deliver(notice)

    bench._deliver = answer
    bench.admit(Task("t", (Place("upper_room").resolve(site),)))
    bench.run(60)
    assert bench.stops_done == 1 and len(bench.asked("initPosition")) == 1
    assert (bench.agv.x, bench.agv.y, bench.agv.map_id) == (1.5, 0.5, "first floor")
