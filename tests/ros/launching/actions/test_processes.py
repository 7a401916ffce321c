"""However a launch ends, it prints no error and leaves nothing behind."""

import os
import shlex
import signal
import subprocess
import sys
import time

import pytest


def assert_clean(run, tmp_path):
    assert run.process.wait(600) == 0
    assert not [line for line in run.output.splitlines() if "error" in line.lower()]
    assert "Traceback" not in run.output
    assert not list((tmp_path / "tmp").iterdir())


@pytest.fixture(params=["builtin", "gazebo"])
def simulator(request):
    if request.param == "gazebo":
        request.getfixturevalue("gazebo")
    return request.param


def test_at_its_own_end(launch, simulator, tmp_path):
    assert_clean(
        launch("sim", simulator=simulator, robots=1, tasks=1, exit_when_done=True), tmp_path
    )


@pytest.mark.parametrize("moment", ["[web-", "tasks done"])
def test_at_a_terminals_ctrl_c(launch, simulator, tmp_path, moment):
    """The first moment is while the nodes are starting."""
    run = launch("sim", simulator=simulator, robots=2, tasks=50)
    while moment not in run.output:
        assert run.process.poll() is None
        time.sleep(0.1)
    time.sleep(1)
    os.killpg(run.process.pid, signal.SIGINT)
    assert_clean(run, tmp_path)


STUBBORN = """
import os, signal, time
signal.signal(signal.SIGINT, lambda *_: os.write(1, b"asked\\n"))
os.write(1, b"ready\\n")
time.sleep(60)
"""


def test_a_second_signal_does_not_restart_the_wait_for_a_program_that_will_not_end():
    pytest.importorskip("launch_ros", reason="needs a full ROS 2, with launch_ros")
    from warehouse.ros.launching.actions.processes import quietly_ended

    command = ["env", "--default-signal=INT", *shlex.split(quietly_ended())]
    with subprocess.Popen(
        [*command, sys.executable, "-c", STUBBORN], stdout=subprocess.PIPE
    ) as run:
        for line in b"ready\n", b"asked\n":
            assert run.stdout.readline() == line
            run.send_signal(signal.SIGINT)
        assert (run.stdout.read(), run.wait()) == (b"", 0)
