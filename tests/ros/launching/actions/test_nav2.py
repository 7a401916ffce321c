"""Robots on Nav2's real controller server and docking server, in the built-in simulator."""

import subprocess
import sys
from contextlib import ExitStack
from dataclasses import replace

import pytest

from tests.fleets import grid

WAREHOUSE = [sys.executable, "-m", "warehouse"]
PROFILE = "base: {max_speed: 0.5}\n"


def need(*packages):
    from warehouse.ros.launching.actions.processes import installed

    if not installed(*packages, "nav2_lifecycle_manager"):
        pytest.skip(f"needs Nav2's {' and '.join(packages)}")


class Run:
    """One robot, `r`, at the left end of a hall of 16 m."""

    def __init__(self, launch, probe, folder, task, profile=PROFILE, places="", **arguments):
        from warehouse.ros.wire import topics

        files = {
            "map": ("site.yaml", grid(["." * 20] * 3, places).replace("format: 2", "format: 3")),
            "robots": ("robots.csv", "name,x,y\nr,2.0,1.2\n"),
            "tasks": ("tasks.csv", f"id,x,y\nt,{task}\n"),
            "hardware": ("profile.yaml", profile),
        }
        for key, (name, text) in files.items():
            (folder / name).write_text(text)
            arguments[key] = folder / name
        self.profile, self.states = arguments["hardware"], probe.record(topics.FLEET_STATE)
        self.truth = probe.record(replace(topics.SIMULATOR_STATE, qos=topics.RELIABLE))
        self.odometry = probe.record(replace(topics.ODOM.of("r"), qos=topics.REPEATED))
        self.launch = launch("sim", simulator="builtin", web=False, **arguments)
        probe.wait(lambda: self.truth and self.states and self.states[-1].robots)

    @property
    def robot(self):
        return self.states[-1].robots[0]

    @property
    def x(self):
        return self.truth[-1].x[0]

    @property
    def speed(self):
        return self.odometry[-1].twist.twist.linear.x

    def process(self, *words):
        children = self.launch.process.children(recursive=True)
        return next(c for c in children if all(w in " ".join(c.cmdline()) for w in words))


def test_on_a_free_run_it_keeps_its_speed_and_the_doctor_finds_no_fault(launch, probe, tmp_path):
    need("nav2_controller", "nav2_regulated_pure_pursuit_controller")
    run = Run(launch, probe, tmp_path, "14.8,1.2", driver="nav2")
    probe.wait(lambda: run.states[-1].done)
    cruise = [m.twist.twist.linear.x for m in run.odometry if 1.5 < m.pose.pose.position.x < 11]
    assert min(cruise) > 0.49 and run.x == pytest.approx(14.8, abs=0.05)
    assert run.launch.output.count("Passing new path to controller") > 1
    assert "incompatible QoS" not in run.launch.output
    doctor = [*WAREHOUSE, "doctor", "r", "--hardware", run.profile, "--set", "base.driver=nav2"]
    found = subprocess.run(doctor, capture_output=True, text=True)
    assert found.returncode == 0 and "/r/controller_server serves it" in found.stdout, found.stdout
    found = subprocess.run(
        [*doctor, "--set", "nav2.controller=Mppi"], capture_output=True, text=True
    )
    assert found.returncode == 1 and "one of FollowPath" in found.stdout


def test_it_is_stopped_and_nav2_is_killed_and_the_task_is_done_once(launch, probe, tmp_path):
    from warehouse.ros.wire import topics

    need("nav2_controller", "nav2_regulated_pure_pursuit_controller")
    events = probe.record(topics.TASK_EVENTS)
    run = Run(launch, probe, tmp_path, "14.8,1.2", driver="nav2")
    probe.wait(lambda: run.x > 4)
    subprocess.run([*WAREHOUSE, "fleet", "stop"], check=True)
    probe.wait(lambda: run.robot.activity == "stopped: emergency stop" and run.speed == 0)
    stopped = run.x, run.truth[-1].seconds
    probe.wait(lambda: run.truth[-1].seconds > stopped[1] + 3)
    assert run.x == pytest.approx(stopped[0], abs=0.01)
    subprocess.run([*WAREHOUSE, "fleet", "clear"], check=True)
    probe.wait(lambda: run.x > stopped[0] + 1)

    run.process("lib/warehouse/host", "robot_0").kill()
    killed = run.x
    probe.wait(lambda: run.speed == 0)
    assert run.x < killed + 0.7
    probe.wait(lambda: run.x > killed + 1.5)

    server = run.process("nav2_controller/controller_server")
    manager = run.process("controller_server_manager")
    commands = [server.cmdline(), manager.cmdline()]
    server.kill()
    manager.kill()
    probe.wait(lambda: run.robot.fault.startswith("its Nav2") and run.speed == 0)
    with ExitStack() as running:
        for command in commands:
            running.callback(running.enter_context(subprocess.Popen(command)).kill)
        probe.wait(lambda: run.states[-1].done and not run.robot.fault)
    probe.wait(lambda: events[-1].state == "done")  # It may come after the state that counts it.
    assert [event.state for event in events].count("done") == 1 and run.truth[-1].contacts == 0


def test_it_docks_charges_undocks_and_works_on(launch, probe, tmp_path):
    need("nav2_controller", "nav2_regulated_pure_pursuit_controller", "opennav_docking")
    profile = PROFILE + "docking: {kind: nav2}\nsimulator: {battery_start: 0.12, charge_time: 15}"
    charger = "chargers: [{x: 1.1, y: 0.4, yaw: 3.1416, dock: true}]"
    run = Run(launch, probe, tmp_path, "4.4,1.2", profile, charger, driver="nav2")
    probe.wait(lambda: run.robot.activity == "charging")
    assert run.x == pytest.approx(0.4, abs=0.1)
    probe.wait(lambda: run.states[-1].done)
    seen = [state.robots[0].activity for state in run.states if state.robots]
    assert seen.index("docking") < seen.index("charging") < seen.index("undocking")
    assert run.robot.battery > 0.5 and run.truth[-1].contacts == 0
    assert "Robot is charging" in run.launch.output and "has undocked" in run.launch.output
    assert "incompatible QoS" not in run.launch.output


def test_a_real_robot_whose_nav2_does_not_run_says_so(launch, probe, start_node, tmp_path):
    from warehouse.ros.wire import topics

    pytest.importorskip("nav2_msgs", reason="needs nav2_msgs")
    (tmp_path / "robots.csv").write_text("name,x,y\na,1.2,1.2\n")
    fleet = probe.record(topics.FLEET_STATE)
    start_node("simulator", robots=str(tmp_path / "robots.csv"), rate=1.0)
    launch("server", map="demo", web=False)
    launch("robot", name="a", x=1.2, y=1.2, driver="nav2")
    fault = "its Nav2 controller server is not running"
    probe.wait(lambda: fleet and [robot.fault for robot in fleet[-1].robots] == [fault])
