"""What a task can ask, on real nodes, with the example's lift as the robot's handler."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

from warehouse.cli.main import main

LIFT = Path(__file__).resolve().parents[2] / "examples" / "lift.py"
UP = [sys.executable, "-m", "warehouse", "up", "--no-web", "--robots", "2", "--tasks", "0"]


@pytest.fixture
def fleet(ros_domain):
    from warehouse.client import Client

    lift = subprocess.Popen([sys.executable, LIFT, "--ros-args", "-r", "__ns:=/robot_1"])
    up = subprocess.Popen([*UP, "--rate", "4"])
    try:
        with Client(timeout=240) as client:
            yield client
    finally:
        lift.kill()  # A plain rclpy program may hang as it shuts down.
        up.send_signal(signal.SIGINT)
        for process in lift, up:
            process.wait()


@pytest.mark.slow
def test_actions_confirmations_times_and_unloading(fleet, capsys):
    from warehouse.client import Place

    asked = "--id a --robot robot_1 --release 3 --due 4 --confirm --action pick --action= --load 60"
    assert main(["task", "add", "2,2", "2,4", *asked.split(), "--timeout", "240"]) == 0
    for stop in range(2):
        next(t for t in fleet.follow("a", 240) if t.awaiting_confirmation and t.stops_done == stop)
        assert main(["task", "list", "--state", "active"]) == 0
        assert f"{stop}/2  2,2 > 2,4  " in (listed := capsys.readouterr().out)
        assert "load on board" in listed
        assert main(["task", "confirm", "a"]) == 0
    task = fleet.wait("a", 240)
    assert (task.state, task.robot, task.required_robot) == ("done", "robot_1", "robot_1")
    assert task.release_at - task.created_at == pytest.approx(3) and task.late > 0
    assert main(["task", "history", "a"]) == 0
    assert capsys.readouterr().out.count("load on board; waits for confirmation") == 2
    assert main(["task", "confirm", "a"]) == 2

    name = fleet.submit(Place(col=2, row=2, action="juggle"), load=60, robot="robot_1", due=600)
    assert "juggle at stop 1 failed: this lift knows pick and drop" in fleet.wait(name, 240).reason
    assert fleet.task(name).on_board
    assert main(["fleet", "unload", "robot_1"]) == 0
    assert not fleet.task(name).on_board
