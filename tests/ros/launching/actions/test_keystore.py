"""The launch files with `keystore:=`, and programs that are not ours on the keys made for them."""

import os
import subprocess
import time
from contextlib import ExitStack

import pytest

from warehouse.resources import CONFIG
from warehouse.ros.security.startup import environment, security_variables


def need(*packages):
    from warehouse.ros.launching.actions.processes import installed

    if not installed(*packages):
        pytest.skip(f"needs {' and '.join(packages)}")


@pytest.fixture
def watcher(keys, ros_domain):
    """A probe with the simulation's key, which may do anything."""
    from tests.probe import Probe

    with ExitStack() as stack:
        with environment(security_variables(keys / "simulation")):
            probe = stack.enter_context(Probe(ros_domain))
        yield probe


@pytest.fixture
def run_with(keys):
    """run_with(key, package, executable, *arguments) starts a program, as the manual has it."""
    with ExitStack() as stack:

        def start(key, package, executable, *arguments):
            from ament_index_python import get_package_prefix

            file = f"{get_package_prefix(package)}/lib/{package}/{executable}"
            variables = {**os.environ, **security_variables(keys / key)}
            process = stack.enter_context(subprocess.Popen([file, *arguments], env=variables))
            stack.callback(process.kill)
            return process

        yield start


@pytest.mark.parametrize(
    ("file", "arguments"),
    [
        ("sim", {"simulator": "builtin"}),
        ("server", {"map": "demo"}),
        ("robot", {"name": "a"}),
        ("vda5050", {"broker": "127.0.0.1:1", "vehicles": "acme/agv"}),
    ],
)
def test_no_node_starts_without_the_key_that_is_asked_for(launch, file, arguments):
    run = launch(file, keystore="/nowhere", **arguments)
    assert run.process.wait(120) == 1 and "no such keystore" in run.output.splitlines()[-1]
    assert "process started" not in run.output


def test_a_misspelt_keystore_does_not_start_an_open_fleet(launch):
    run = launch("server", map="demo", key_store="server")
    assert run.process.wait(120) == 1 and "did you mean keystore:=" in run.output.splitlines()[-1]
    assert "process started" not in run.output


def test_a_simulated_run_ends_its_tasks_unseen_by_a_node_with_no_key(launch, keys, probe):
    from warehouse.ros.wire import topics

    heard = probe.record(topics.FLEET_STATE)
    arguments = {"simulator": "builtin", "robots": 2, "tasks": 2, "rate": 4, "exit_when_done": True}
    run = launch("sim", keystore=keys / "simulation", **arguments)
    probe.wait(lambda: run.process.poll() is not None, 600)
    assert run.report()["tasks_done"] == 2 and not heard
    launch("sim", **arguments)
    probe.wait(lambda: heard)


def test_a_robot_on_real_amcl_does_a_task_for_the_ros2_command(
    launch, keys, watcher, start_node, tmp_path
):
    need("nav2_amcl", "nav2_lifecycle_manager")
    from warehouse.ros.wire import topics

    (robots := tmp_path / "robots.csv").write_text("name,x,y\na,1.2,1.2\n")
    (profile := tmp_path / "profile.yaml").write_text(
        "frames: {tf: own}\nbase: {pose_source: tf}\n"
    )
    with environment(security_variables(keys / "simulation")):
        start_node(
            "simulator", robots=str(robots), hardware=str(profile), localised=False, rate=1.0
        )
    fleet, poses = watcher.record(topics.FLEET_STATE), watcher.record(topics.AMCL_POSE.of("a"))
    clock = {"use_sim_time": True, "hardware": profile}
    runs = [
        launch("server", map="demo", web=False, keystore=keys / "server", **clock),
        launch("robot", name="a", x=1.2, y=1.2, amcl=True, keystore=keys / "robots/a", **clock),
    ]
    watcher.wait(lambda: fleet and fleet[-1].robots and not fleet[-1].robots[0].fault)
    call = "ros2", "service", "call", "/fleet/submit_tasks", "warehouse_msgs/srv/SubmitTasks"
    variables = {**os.environ, **security_variables(keys / "clients/operator")}
    task = "{tasks: [{id: t, stops: [{x: 1.2, y: 3.6}]}]}"
    subprocess.run([*call, task], env=variables, check=True, timeout=120)
    watcher.wait(lambda: fleet[-1].done)
    assert poses[-1].pose.pose.position.y > 3
    assert not any("died" in run.output or "ended with" in run.output for run in runs)


def test_nav2s_controller_comes_up_on_its_robots_key(prefix, keys, watcher, run_with, start_node):
    need("nav2_controller", "nav2_lifecycle_manager")
    from lifecycle_msgs.srv import GetState

    (robots := keys.parent / "robots.csv").write_text("name,x,y\na,1.2,1.2\n")
    with environment(security_variables(keys / "simulation")):
        start_node("simulator", robots=str(robots), rate=1.0, **{"frames.tf": "own"})
    own = [
        "--ros-args",
        "-r",
        "__ns:=/a",
        "-r",
        "/tf:=tf",
        "-r",
        "/tf_static:=tf_static",
        "-p",
        "use_sim_time:=true",
    ]
    frames = ["-p", "global_frame:=a/odom", "-p", "robot_base_frame:=a/base_link"]
    file = "--params-file", CONFIG / "nav2.yaml"
    managed = [
        "-p",
        "autostart:=true",
        "-p",
        "node_names:=[controller_server]",
        "-p",
        "bond_timeout:=0.0",
    ]
    programs = [
        run_with("robots/a", "nav2_controller", "controller_server", *own, *file, *frames),
        run_with("robots/a", "nav2_lifecycle_manager", "lifecycle_manager", *own, *managed),
    ]
    client = watcher.node.create_client(GetState, "/a/controller_server/get_state")
    answers, started = [], time.monotonic()

    def is_active():
        assert [program.poll() for program in programs] == [None, None]
        # All clients of a service share its queues, where a flood would oust the manager's call.
        if len(answers) < time.monotonic() - started:
            answers.append(client.call_async(GetState.Request()))
        return any(a.done() and a.result().current_state.label == "active" for a in answers)

    watcher.wait(is_active)


def test_open_rmfs_supervisor_gets_a_request_on_the_devices_key(prefix, keys, watcher, run_with):
    need("rmf_fleet_adapter")
    from rmf_door_msgs.msg import DoorRequest, DoorState

    from warehouse.protocol import DeviceRequest
    from warehouse.ros.wire import topics

    programs = [
        run_with("devices", "rmf_fleet_adapter", f"{kind}_supervisor") for kind in ("door", "lift")
    ]
    with environment({"AMENT_PREFIX_PATH": f"{prefix}:{os.environ['AMENT_PREFIX_PATH']}"}):
        programs.append(run_with("devices", "warehouse", "rmf"))
    asked = watcher.record(topics.Topic("/door_requests", DoorRequest, topics.RELIABLE))
    door = watcher.outlet(topics.Topic("/door_states", DoorState, topics.RELIABLE))
    states, requests = (
        watcher.record(topics.device_states()),
        watcher.outlet(topics.device_requests()),
    )

    def is_passed_on():
        assert [program.poll() for program in programs] == [None] * 3
        door.send(DoorState(door_name="gate"))
        requests.send(DeviceRequest("gate", 1, wanted=True))
        return states and any(request.door_name == "gate" for request in asked)

    watcher.wait(is_passed_on)
