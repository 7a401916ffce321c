"""`warehouse server` and `warehouse robot`, with the built-in simulator as the hardware."""

import signal
import subprocess
import sys

import psutil
import pytest

from tests.processes import ended

WAREHOUSE = [sys.executable, "-m", "warehouse"]


@pytest.fixture
def start(ros_domain, tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    started = []

    def command(text):
        started.append(psutil.Popen([*WAREHOUSE, *text.split()]))
        return started[-1]

    yield command
    for process in started:
        if process.poll() is None:
            process.kill()


def test_two_robots_do_a_servers_tasks_and_all_end_on_a_signal(start, probe, start_node, tmp_path):
    from warehouse.ros.wire import topics

    (tmp_path / "robots.csv").write_text("name,x,y\na,1.2,1.2\nb,2.8,1.2\n")
    (tmp_path / "tasks.csv").write_text("id,x,y\n1,1.2,3.6\n2,5.2,1.2\n")
    fleet, truth = probe.record(topics.FLEET_STATE), probe.record(topics.SIMULATOR_STATE)
    start_node("simulator", robots=str(tmp_path / "robots.csv"), rate=1.0)
    commands = (
        "server --map demo --web-port 0",
        "robot a --x 1.2 --y 1.2",
        "robot b --x 2.8 --y 1.2",
    )
    processes = list(map(start, commands))
    probe.wait(lambda: fleet and len(fleet[-1].robots) == 2)
    subprocess.run([*WAREHOUSE, "task", "add", "--file", tmp_path / "tasks.csv"], check=True)
    probe.wait(lambda: fleet[-1].done == 2)
    assert truth[-1].contacts == 0
    assert {task.id: task.robot for task in fleet[-1].recent} == {"1": "a", "2": "b"}
    assert (tmp_path / "warehouse" / "server-demo" / "tasks.sqlite").exists()

    assert subprocess.run([*WAREHOUSE, "fleet", "locate", "c", "1", "1", "0"]).returncode == 2
    subprocess.run([*WAREHOUSE, "fleet", "locate", "a", "-7", "-7", "0"], check=True)
    probe.wait(lambda: fleet[-1].robots[0].fault and fleet[-1].robots[0].x < -6)  # It may brake.
    probe.wait(lambda: truth[-1].x[0] == truth[-30].x[0] and truth[-1].y[0] == truth[-30].y[0])
    pose = [f"{values[0]:f}" for values in (truth[-1].x, truth[-1].y, truth[-1].yaw)]
    subprocess.run([*WAREHOUSE, "fleet", "locate", "a", *pose], check=True)
    probe.wait(lambda: not fleet[-1].robots[0].fault)

    children = [child for process in processes for child in process.children()]
    for process, number in zip(processes, (signal.SIGINT, signal.SIGTERM, signal.SIGINT)):
        process.send_signal(number)
    assert [process.wait(120) for process in processes] == [0, 0, 0]
    assert len(children) == 8 and all(map(ended, children))


@pytest.mark.parametrize(
    "command",
    ["server", "server --map demo --web-port 70000", "robot tb-1", "robot a --x nan"],
)
def test_bad_input_gets_one_line(ros_domain, command):
    result = subprocess.run([*WAREHOUSE, *command.split()], capture_output=True, text=True)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
