"""`server.launch.py` and `robot.launch.py`, with the built-in simulator as the hardware."""

import socket
import subprocess
import sys

import pytest


def test_robots_join_a_running_server_and_do_its_tasks(launch, probe, start_node, tmp_path):
    from warehouse.ros.wire import topics

    (tmp_path / "robots.csv").write_text("name,x,y\na,1.2,1.2\nb,2.8,1.2\n")
    (tmp_path / "tasks.csv").write_text("id,x,y\n1,1.2,3.6\n2,5.2,1.2\n")
    fleet, truth = probe.record(topics.FLEET_STATE), probe.record(topics.SIMULATOR_STATE)
    start_node("simulator", robots=str(tmp_path / "robots.csv"), rate=1.0)
    launch("server", map="demo", web_port=0)
    probe.wait(lambda: fleet)
    add = [sys.executable, "-m", "warehouse", "task", "add", "--file", tmp_path / "tasks.csv"]
    subprocess.run(add, check=True)
    launch("robot", name="a", x=1.2, y=1.2)
    launch("robot", name="b", x=2.8, y=1.2)
    probe.wait(lambda: fleet[-1].done == 2 and len(fleet[-1].robots) == 2)
    assert truth[-1].contacts == 0
    assert (tmp_path / "ros" / "warehouse" / "server-demo" / "tasks.sqlite").exists()


def test_a_vehicle_whose_broker_is_down_is_listed_with_that_cause(launch, probe):
    pytest.importorskip("paho.mqtt", reason="needs paho-mqtt")
    from warehouse.ros.wire import topics

    fleet = probe.record(topics.FLEET_STATE)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        launch("server", map="demo", web=False)
        launch("vda5050", broker=f"127.0.0.1:{unused.getsockname()[1]}", vehicles="acme/agv")
        [robot] = probe.wait(lambda: fleet and fleet[-1].robots)
    assert robot.name == "agv" and "cannot be reached" in robot.fault


@pytest.mark.parametrize(
    ("file", "arguments", "named"),
    [
        ("server", {}, "map:="),
        ("robot", {"name": "tb-1"}, "name:="),
        ("robot", {"name": "a", "x": "left"}, "x:="),
        ("vda5050", {"broker": "127.0.0.1:1", "vehicles": "agv"}, "MANUFACTURER/SERIAL"),
    ],
)
def test_a_missing_or_wrong_value_is_named(launch, file, arguments, named):
    run = launch(file, **arguments)
    assert run.process.wait(120) == 1 and named in run.output.splitlines()[-1]
