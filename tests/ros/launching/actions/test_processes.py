"""However a launch ends, it prints no error and leaves nothing behind."""

import os
import signal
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
