from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.adapters.vda5050.bench import IDLE, SITE, Bench, at
from tests.scheduler.conftest import Desk
from warehouse.adapters.vda5050.vehicle import agreed_map
from warehouse.protocol import Controls, EmergencyStop, Removal, Stop, Task
from warehouse.scheduler.reporting.overview import Overview
from warehouse.web.api import views

FATAL = {"errorType": "laser", "errorDescription": "dirty", "errorLevel": "FATAL"}


@pytest.mark.parametrize(
    ("state", "factsheet", "cause"),
    [
        ({"agvPosition": None}, {}, "no position"),
        ({"agvPosition": at(0.4, positionInitialized=False)}, {}, "no position"),
        ({"agvPosition": at(0.4, mapId="cellar")}, {}, "on the map 'cellar', not on 'hall'"),
        ({"agvPosition": at(40.0)}, {}, "no free cell"),
        ({}, {"physicalParameters": {"length": 1.2, "width": 0.5}}, "a radius of 0.65 m"),
        ({"version": "1.1.0"}, {}, "its version is '1.1.0'"),
        ({"driving": "no"}, {}, "driving must be true or false"),
    ],
)
def test_a_vehicle_that_does_not_fit_gets_no_order_and_the_status_says_why(
    bench, state, factsheet, cause
):
    bench.say("factsheet", factsheet)
    bench.run(12, **state)
    assert cause in bench.status.fault and not bench.orders


@pytest.mark.parametrize(
    ("state", "cause"),
    [
        ({"operatingMode": "MANUAL"}, "it is in MANUAL mode"),
        ({"errors": [FATAL]}, "it reports laser: dirty"),
        ({"safetyState": {"eStop": "MANUAL", "fieldViolation": False}}, "own emergency stop"),
        ({"paused": True}, "paused on the vehicle"),
        ({"loads": [{}]}, "no task accounts for"),
    ],
)
def test_what_keeps_it_from_work_is_a_fault_while_it_lasts(bench, state, cause):
    bench.admit()
    before = dict(bench.state)
    bench.run(**state)
    assert cause in bench.status.fault and not bench.asked("stopPause")
    bench.state = before
    bench.run()
    assert (bench.status.fault, bench.status.battery) == ("", 0.8)


def test_its_cells_follow_a_vehicle_that_is_driven_by_hand(bench):
    bench.admit()
    bench.run(3, operatingMode="MANUAL", driving=True, agvPosition=at(4.4))
    assert bench.held == [5]


def test_our_stop_is_a_pause_that_outlasts_a_restart_and_ends_when_it_is_cleared(bench):
    bench.admit()
    bench.vehicle.latch.apply(EmergencyStop("", True))
    bench.run(0.1)
    assert len(bench.asked("startPause")) == 1
    bench.restart()
    bench.run(12, paused=True)
    assert bench.status.activity == "stopped: emergency stop" and not bench.asked("stopPause")
    bench.vehicle.latch.apply(EmergencyStop("", False))
    bench.run()
    assert bench.asked("stopPause")


def test_a_vehicle_that_was_removed_joins_again_when_it_is_back(bench):
    bench.admit()
    bench.heard = False
    bench.run(50)
    controls = Controls(1, removed=(Removal("v", bench.vehicle.core.session),))
    bench.traffic.on_controls(controls)
    bench.vehicle.on_controls(controls)
    bench.status = None
    bench.run(10)
    assert bench.status is None
    bench.heard = True
    bench.run(5, agvPosition=at(5.2))
    assert bench.held == [6]

    bench.heard = False
    bench.run(50)
    bench.vehicle.on_site(SITE)
    bench.status = None
    bench.run(10)
    assert bench.status.fault, "it is in the fleet again, so its silence is told"


JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from("xy"), inner),
    max_leaves=4,
)
KEYS = [*IDLE, "loads", "paused", "timestamp", "physicalParameters", "connectionState"]


@given(st.sampled_from(["state", "visualization", "factsheet", "connection"]), st.data())
def test_no_message_raises_and_a_sound_state_mends_all(tmp_path_factory, topic, data):
    bench = Bench(tmp_path_factory.mktemp("vehicle"))
    bench.admit(Task("t", (Stop(7, 0),)))
    for _ in range(5):
        changes = data.draw(st.dictionaries(st.sampled_from(KEYS), JSON, max_size=2))
        bench.say(topic, data.draw(st.just(bench.state | changes) | st.binary(max_size=9) | JSON))
        bench.vehicle.tick("hall", bench.now)
    bench.run(2)
    assert not bench.status.fault


def test_a_message_that_is_too_large_is_reported_once(bench):
    for _ in range(3):
        bench.say("state", IDLE | {"information": "x" * 1_000_000})
    assert bench.warnings == ["its state message cannot be read: it has more than 1,000,000 bytes"]


def test_the_map_is_what_most_report_and_then_stays(tmp_path_factory):
    benches = [Bench(tmp_path_factory.mktemp("vehicle")) for _ in range(3)]
    vehicles = [bench.vehicle for bench in benches]
    for bench, name in zip(benches, ("cellar", "hall")):
        bench.say("state", IDLE | {"agvPosition": at(0.4, mapId=name)})
    assert agreed_map(vehicles[:1], False) == "cellar" and not agreed_map(vehicles, False)
    benches[2].admit()
    benches[2].restart()
    assert agreed_map([vehicles[0], benches[2].vehicle], True) == "hall"


def test_a_vehicle_that_refuses_the_pause_is_a_fault_and_is_not_shown_as_stopped(bench):
    def shown():
        desk = Desk(None)
        desk.join("v", (0, 0))
        desk.statuses["v"] = replace(bench.status, session=1, revision=0)
        desk.scheduler.operator.obey("stop")
        desk.run()
        state = Overview(desk.scheduler, desk.site, 0.0).state(desk.now)
        return views.robot(state.robots[0], state.stop_all), [a.text for a in state.alerts]

    bench.admit(Task("t", (Stop(7, 0),)))
    bench.take(driving=True)
    bench.vehicle.latch.apply(EmergencyStop("", True))
    bench.run()
    robot, alerts = shown()
    assert not robot["stopped"] and not robot["activity"].startswith("stopped")
    assert "v has not confirmed the emergency stop, and may be driving" in alerts
    bench.run(6, errors=[{"errorType": "noPause", "errorLevel": "WARNING"}])
    assert bench.status.fault == "it does not pause for the emergency stop: noPause"

    bench.run(paused=True, driving=False, errors=[])
    robot, alerts = shown()
    assert robot["stopped"] and alerts == ["emergency stop: every robot stands"]
    bench.vehicle.latch.apply(EmergencyStop("", False))
    bench.run()
    bench.vehicle.core._halt()
    bench.run(paused=False)
    for kind in "startPause", "stopPause", "cancelOrder":
        assert {action["blockingType"] for action in bench.asked(kind)} == {"HARD"}


@pytest.mark.parametrize("kind", ["vehicle", "journal"])
def test_a_damaged_file_is_the_vehicles_fault_until_it_is_deleted(bench, tmp_path, kind):
    (file := tmp_path / f"v.{kind}.json").write_text("{")
    bench.restart()
    bench.run(12)
    assert "delete the file" in bench.status.fault and file.read_text() == "{"
    file.unlink()
    bench.run(3)
    assert bench.status.fault == ""
