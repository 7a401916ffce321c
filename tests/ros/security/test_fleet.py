"""A server and two robots with their own keys, on a ROS 2 that has DDS Security.

The built-in simulator is the hardware. Each attempt that must fail is also made with the right key.
"""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import urllib.request
from contextlib import ExitStack
from pathlib import Path

import pytest

from warehouse.cli.main import main
from warehouse.errors import InputError
from warehouse.protocol.requests import Place
from warehouse.resources import WORLDS
from warehouse.ros.security.startup import environment, security_variables

ROOT = Path(__file__).resolve().parents[3]
WAREHOUSE = [sys.executable, "-m", "warehouse"]
VISITOR = [sys.executable, "-m", "tests.ros.security.visitor"]
TRYING = 10.0
"""Seconds for which an attempt goes on before it counts as having had no effect."""


class Fleet:
    def __init__(self, keys, stack, start_node, domain):
        from tests.probe import Probe
        from warehouse.client import Client
        from warehouse.ros.wire import topics

        self.keys, self._stack, self.logs = keys, stack, {}
        (robots := keys.parent / "robots.csv").write_text("name,x,y\na,1.2,1.2\nb,2.8,1.2\n")
        with environment(security_variables(keys / "simulation")):
            start_node("simulator", robots=str(robots), rate=1.0)
            self.probe = stack.enter_context(Probe(domain))
        self.truth = self.probe.record(topics.SIMULATOR_STATE)
        self._states = self.probe.record(topics.FLEET_STATE)
        self.site = Path(shutil.copy(WORLDS / "demo.yaml", keys.parent))
        self.start("server", f"server --map {self.site} --web-port 0")
        self.start("robots/a", "robot a --x 1.2 --y 1.2")
        self.start("robots/b", "robot b --x 2.8 --y 1.2")
        # Cyclone DDS knows one key a process, so the commands are what tries a client's.
        self.client = stack.enter_context(Client(120, keystore=keys / "simulation"))
        self.wait(lambda: self._states and sum(not r.fault for r in self.state.robots) == 2)

    @property
    def state(self):
        return self._states[-1]

    @property
    def stopped(self):
        return {robot.name for robot in self.state.robots if robot.stopped}

    def wait(self, condition):
        return self.probe.wait(condition)

    def linger(self):
        until = time.monotonic() + TRYING
        self.wait(lambda: time.monotonic() > until)

    def _spawn(self, name, command, **variables):
        self.logs[name] = self.keys.parent / f"{len(self.logs)}.log"
        with self.logs[name].open("w") as log:
            process = subprocess.Popen(
                command, cwd=ROOT, env={**os.environ, **variables}, stdout=log, stderr=log
            )
        self._stack.callback(lambda: print(name, self.said(name)))
        self._stack.callback(process.wait, 60)
        self._stack.callback(process.send_signal, signal.SIGTERM)
        return process

    def said(self, name):
        return self.logs[name].read_text()

    def start(self, key, command):
        return self._spawn(key, [*WAREHOUSE, *command.split(), "--keystore", self.keys / key])

    def run(self, key, command):
        line = [*WAREHOUSE, *command.split(), "--keystore", self.keys / key]
        return subprocess.run(line, capture_output=True, text=True, timeout=240)

    def visit(self, key, job):
        """Return once the visitor is at its job, or has ended."""
        name, variables = f"{key} {job}", security_variables(key and self.keys / key)
        process = self._spawn(name, [*VISITOR, *job.split()], **variables)
        self.wait(lambda: "trying" in self.said(name) or process.poll() is not None)
        return process

    def survey(self, key, robot):
        self.visit(key, f"survey {robot}")
        found = json.loads(re.search(r'\{"tried".*\}', self.said(f"{key} survey {robot}"))[0])
        return {what: set(names) for what, names in found.items()}


@pytest.fixture
def fleet(keys, start_node, ros_domain, monkeypatch, tmp_path):
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    with ExitStack() as stack:
        fleet = Fleet(keys, stack, start_node, ros_domain)
        yield fleet
        assert not any("ended with status" in fleet.said(name) for name in fleet.logs)


def test_the_fleet_works_with_every_part_on_its_own_key(fleet, tmp_path):
    assert fleet.run("clients/operator", "task add --id one 6,12").returncode == 0
    fleet.client.submit(Place(x=1.2, y=3.6), id="two")
    fleet.wait(lambda: fleet.state.done == 2 == fleet.state.distance_reports)
    assert {task.id: task.robot for task in fleet.state.recent} == {"one": "b", "two": "a"}
    assert fleet.truth[-1].contacts == 0

    assert fleet.visit("clients/operator", "watch").returncode == 0

    address = fleet.wait(lambda: re.search(r"http://\S+/", fleet.said("server")))[0]
    order = json.dumps({"order": "stop", "robot": "a"}).encode()
    post = urllib.request.Request(
        f"{address}api/order", order, {"Content-Type": "application/json"}
    )
    urllib.request.build_opener(urllib.request.ProxyHandler({})).open(post, timeout=60).close()
    fleet.wait(lambda: fleet.stopped == {"a"})
    assert fleet.run("clients/operator", "fleet clear a").returncode == 0
    fleet.wait(lambda: not fleet.stopped)

    assert fleet.run("clients/operator", f"fleet backup {tmp_path}/copy").returncode == 0
    assert (tmp_path / "copy" / "tasks.sqlite").exists()
    dock = "stations:\n  dock: {col: 3, row: 10}\n"
    fleet.site.write_text(fleet.site.read_text().replace("stations:\n", dock))
    fleet.wait(lambda: "has taken the site" in fleet.said("server"))
    assert fleet.run("clients/operator", "task add dock").returncode == 0
    fleet.wait(lambda: fleet.state.done == 3)

    doctor = fleet.run("robots/a", "doctor a")
    assert "it has cells of" in doctor.stdout and "/a/scan" in doctor.stdout, doctor
    assert fleet.run("clients/operator", "fleet locate a -7 -7 0").returncode == 0
    fleet.wait(lambda: fleet.state.robots[0].x < -6)

    assert main(["keys", str(fleet.keys), "--robot", "late"]) == 0
    fleet.start("robots/late", "robot late")
    fleet.start("vehicles", "vda5050 --broker 127.0.0.1:1 --vehicle acme/agv")
    fleet.wait(lambda: {r.name for r in fleet.state.robots} == {"a", "b", "late", "agv"})
    assert "refused" not in fleet.said("server")


def test_a_node_with_no_key_or_another_fleets_neither_adds_a_task_nor_clears_a_stop(fleet):
    assert main(["keys", str(fleet.keys.parent / "other")]) == 0
    fleet.client.operate("stop")
    fleet.wait(lambda: fleet.state.stop_all)
    fleet.client.submit(Place(x=1.2, y=3.6), id="waiting")
    outsiders = [fleet.visit("", "command none"), fleet.visit("../other/server", "command other")]
    fleet.linger()
    assert [outsider.poll() for outsider in outsiders] == [None, None]
    assert fleet.state.stop_all and [task.id for task in fleet.client.tasks()] == ["waiting"]
    assert fleet.truth[-1].y == pytest.approx([1.2, 1.2], abs=0.01)

    fleet.visit("clients/operator", "command keyed")
    fleet.wait(lambda: not fleet.state.stop_all and fleet.state.done == 3)
    assert {task.id for task in fleet.client.tasks()} == {"waiting", "keyed-topic", "keyed-service"}


def test_one_robots_key_commands_neither_another_robot_nor_the_fleet(fleet):
    from warehouse.client import Client

    stranger, owner = fleet.survey("robots/a", "b"), fleet.survey("robots/b", "b")
    assert not stranger["opened"]
    assert owner["reached"] == {name for name in owner["tried"] if name.startswith("/b/")}
    assert owner["reached"] | fleet.survey("server", "b")["reached"] == stranger["tried"]
    with pytest.raises(InputError, match="cannot command the fleet"):
        Client(keystore=fleet.keys / "robots/a")

    # What it can write on are its own topics, where the gate reads whose name a report bears.
    fleet.client.operate("stop", "a")
    fleet.wait(lambda: fleet.stopped == {"a"})
    visitor = fleet.visit("robots/a", "report a b=1 =1 a=0")
    fleet.wait(lambda: "refused: a " in fleet.said("server"))
    fleet.client.submit(Place(x=1.2, y=3.6), robot="a")
    fleet.client.submit(Place(x=5.2, y=3.6), robot="b")
    fleet.linger()
    fleet.wait(lambda: fleet.state.done)
    assert fleet.stopped == {"a"} and not fleet.state.stop_all
    assert fleet.truth[-1].y[0] == pytest.approx(1.2, abs=0.01)
    visitor.terminate()
    assert not any("all robots" in alert.text for alert in fleet.state.alerts)

    visitor = fleet.visit("robots/b", "report b b=1")
    fleet.wait(lambda: fleet.stopped == {"a", "b"})
    visitor.terminate()
    fleet.visit("robots/a", "report a b=0")
    fleet.linger()
    assert fleet.stopped == {"a", "b"}
    fleet.client.operate("clear", "b")
    fleet.wait(lambda: fleet.stopped == {"a"})


def test_the_markers_outlast_a_lidar_that_the_servers_key_may_not_read(
    keys, start_node, ros_domain
):
    from tests.probe import Probe
    from warehouse.protocol.state import FleetState, RobotState
    from warehouse.ros.wire import topics

    with environment(security_variables(keys / "server")):
        markers = start_node("markers", **{"lidar.topic": "laser"})
    with environment(security_variables(keys / "simulation")), Probe(ros_domain) as probe:
        probe.outlet(topics.FLEET_STATE).send(FleetState(robots=(RobotState("a", 2.0, 3.0),)))
        robots, scans = (probe.record(topics.markers(layer)) for layer in ("robots", "scans"))
        probe.wait(lambda: markers.poll() or (robots and robots[-1].markers))
        scans.clear()
        probe.wait(lambda: markers.poll() or len(scans) > 3)
        assert markers.poll() is None
