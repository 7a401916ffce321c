"""Levels, doors and lifts in the editor, the console and the API, on a real `warehouse up`."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.serving import serving, until
from tests.web.hands import Hands
from warehouse.cli.main import main

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "building"


def draw_devices(page, hands):
    hands.sees("#levels button", "upper")
    hands.press("Door")
    hands.point(4.5, 3.0, "ground")
    hands.point(4.5, 4.4, "ground")
    hands.press("Lift")
    for corner in (9.05, 7.35, "ground"), (10.55, 9.15, "ground"):
        hands.point(*corner)
    for corner in (-0.95, 2.35, "upper"), (0.55, 4.15, "upper"):
        hands.point(*corner)
    hands.press("Save")
    hands.sees("#verdict", "Saved in")


def test_a_door_and_a_lift_are_drawn_used_and_released(ros_domain, page, tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    content, hands = yaml.safe_load((site := tmp_path / "site.yaml").read_text()), Hands(page)
    del content["lifts"], content["levels"]["ground"]["doors"]
    site.write_text(yaml.safe_dump(content))
    with serving(tmp_path, "site site.yaml --out fitted.yaml --edit") as editor:
        page.goto(editor.address)
        draw_devices(page, hands)

    with serving(tmp_path, "up --map fitted.yaml --robots robots.csv --tasks 0 --rate 8") as fleet:
        page.goto(fleet.address)
        hands.sees("#devices li", "free")
        assert main(["fleet", "release", "lift_1", "--timeout", "240"]) == 0
        stops = [{"station": "goods_in"}, {"x": -8.5, "y": -1.2, "level": "upper"}]
        until(lambda: fleet.api("tasks", {"id": "t", "robot": "r1", "stops": stops}).status < 300)
        assert fleet.api("tasks", {"id": "u", "stops": [{"x": 1.5, "y": 5.5}]}).status == 400
        until(lambda: "released by the operator" in fleet.api("tasks/t").json["reason"])
        hands.press("Give back", "#devices")
        until(lambda: fleet.api("tasks/t").json["state"] == "done")
        until(lambda: fleet.api("robots/r1").json["x"] == pytest.approx(-8.5, abs=0.1))
        devices = fleet.api("devices").json["devices"]
        assert fleet.api("robots/r1").json["level"] == "upper"
        assert [each["name"] for each in devices] == ["lift_1", "door_1"]
        hands.sees("#robots li", "upper")


def test_the_example_driver_opens_a_door_for_the_fleet(probe, tmp_path):
    from warehouse.protocol import DeviceRequest
    from warehouse.ros.wire import topics

    (command := tmp_path / "open").write_text("0")
    states, requests = probe.record(topics.device_states()), probe.outlet(topics.device_requests())
    driver = [sys.executable, EXAMPLE.parent / "door_driver.py", "d", command, tmp_path / "is_open"]
    with subprocess.Popen(driver) as process:
        try:
            probe.wait(lambda: states and states[-1].mode == "offline")
            (tmp_path / "is_open").symlink_to(command)
            probe.wait(lambda: states[-1].mode == "ready" and not states[-1].open)
            probe.wait(lambda: requests.send(DeviceRequest("d", 7, True)) or states[-1].open)
        finally:
            process.kill()
    assert states[-1].answered == 7
