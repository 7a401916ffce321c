"""The adapter with a real server, a real Mosquitto, and the virtual vehicles of vda-5050-lib."""

from contextlib import closing

import pytest


@pytest.fixture
def rig(ros_domain, tmp_path):
    pytest.importorskip("paho.mqtt", reason="needs paho-mqtt")
    from benchmarks.vehicles.door import SITE
    from benchmarks.vehicles.rig import Rig, missing

    if reason := missing():
        pytest.skip(reason)
    with closing(Rig(tmp_path, SITE)) as rig:
        yield rig


@pytest.mark.slow
def test_vehicles_deliver_through_a_door_while_each_part_is_killed(rig):
    from benchmarks.vehicles import door, judge

    for number, start in enumerate(door.STARTS[:3]):
        rig.add_vehicle(f"agv{number}", start, modern=number == 2, loss=0.1)
    rig.add_vehicle("lost", (9.2, 0.4), mapId="cellar")
    rig.start_adapter("--set", "base.max_speed=2")
    working = rig.serials[:3]
    rig.wait(lambda: all(map(rig.is_ready, working)) and "'cellar'" in rig.robot("lost").fault)
    door.add_deliveries(rig, 4)
    for payload in b"{", b"[]", b" " * 2_000_000:
        rig.mqtt.publish("uagv/v2/acme/agv0/state", payload)
    rig.wait(lambda: any(robot.carrying for robot in rig.fleet.robots))
    for name in next(robot.name for robot in rig.fleet.robots if robot.carrying), "broker":
        rig.kill(name)
        rig.start(name)
    rig.wait(lambda: rig.fleet.done)
    rig.kill("adapter")
    rig.start("adapter")
    rig.wait(lambda: rig.fleet.done + rig.fleet.failed == 4)
    tracks = list(map(rig.track, working))
    assert (rig.fleet.done, *judge.picks_and_drops(tracks)) == (4, 4, 4)
    assert judge.least_distance(tracks) > 0.5
    assert "agv0: its state message cannot be read" in (rig.folder / "adapter.log").read_text()
    assert not any(topic.endswith("lost/order") for topic, _ in rig.said)


@pytest.mark.slow
def test_a_vehicle_charges_is_stopped_by_the_operator_and_is_located(rig):
    rig.add_vehicle("agv", (9.2, 4.4), battery=35)
    rig.start_adapter()

    def reported(find):
        rig.said.clear()
        rig.wait(lambda: any(find(state) for topic, state in rig.said if topic.endswith("/state")))

    reported(lambda state: state["batteryState"]["charging"])
    rig.command("task", "add", "out_1")
    reported(lambda state: state["driving"] and state["batteryState"]["batteryCharge"] > 40)
    rig.command("fleet", "stop")
    rig.wait(lambda: rig.robot("agv").activity == "stopped: emergency stop")
    rig.wait(lambda: any(state.get("paused") for _, state in rig.said))
    rig.command("fleet", "clear")
    rig.wait(lambda: rig.fleet.done == 1 and rig.robot("agv").activity == "idle")
    rig.change("agv", operatingMode="MANUAL")
    rig.wait(lambda: rig.robot("agv").fault == "it is in MANUAL mode")
    rig.command("fleet", "locate", "agv", 2.0, 2.0, 0)
    rig.wait(lambda: rig.robot("agv").cells == (62,))
