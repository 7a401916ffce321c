import json
import signal
import subprocess
import sys

import psutil
import pytest

from tests.gazebo import gz_sim_or_skip
from tests.processes import ended

UP = [sys.executable, "-m", "warehouse", "up", "--no-web", "--rate", "max"]


def up(*options):
    return subprocess.run([*UP, *options], capture_output=True, text=True, timeout=600)


@pytest.mark.parametrize(
    ("planner", "processes", "hardware"),
    [("default", "3", "default"), ("paper", "1", "diff_drive_controller")],
)
def test_a_fleet_finishes_over_dds(ros_domain, planner, processes, hardware):
    """With 3, the scheduler, traffic, each robot and each safety node are separate processes."""
    problem = "--robots", "3", "--tasks", "6", "--planner", planner, "--processes", processes
    result = up(*problem, "--hardware", hardware, "--exit-when-done", "--json")
    assert result.returncode == 0, result.stderr
    report = json.loads(result.stdout)
    figures = "tasks_done", "tasks_failed", "contacts", "distance_reports"
    assert [report[name] for name in figures] == [6, 0, 0, 6]
    assert report["simulator"] == "builtin"


def test_a_fleet_finishes_in_gz_sim_and_leaves_no_process(ros_domain, monkeypatch):
    gazebo, children = gz_sim_or_skip(monkeypatch), set()
    options = "--simulator", "gazebo", "--robots", "3", "--tasks", "6", "--exit-when-done", "--json"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with psutil.Popen([*UP, *options], **pipes) as run:
        told = []
        for line in run.stderr:  # A line of progress comes every few seconds.
            told.append(line)
            children |= set(run.children(recursive=True))
        assert run.wait() == 0, told
        report = json.load(run.stdout)
    figures = "tasks_done", "tasks_failed", "contacts", "distance_reports", "simulator"
    assert [report[name] for name in figures] == [6, 0, 0, 6, gazebo.title]
    assert len(children) > 5 and all(map(ended, children))
    # Fast DDS logs an error when it loses a race for a shared-memory port, and takes the next.
    assert not [line for line in told if "error" in line.lower() and "init_port" not in line]


@pytest.mark.slow
def test_a_gazebo_that_cannot_render_ends_the_run_with_the_cause(ros_domain, monkeypatch):
    gz_sim_or_skip(monkeypatch)
    monkeypatch.setenv("__EGL_VENDOR_LIBRARY_FILENAMES", "/nowhere")
    result = up("--simulator", "gazebo", "--robots", "1")
    assert result.returncode == 1
    assert "warehouse: Gazebo " in result.stderr and "libegl-mesa0" in result.stderr


def test_without_gazebo_one_line_says_how_to_get_it(ros_domain, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    result = up("--simulator", "gazebo")
    assert result.returncode == 2
    assert result.stderr.count("\n") == 1 and "-c conda-forge gz-sim" in result.stderr


def test_a_blocked_task_fails_with_its_reason_and_the_others_go_on(ros_domain, tmp_path):
    (tmp_path / "tasks.csv").write_text("id,col,row\nshelf,4,3\naisle,2,2\n")
    result = up("--robots", "1", "--tasks", str(tmp_path / "tasks.csv"), "--exit-when-done")
    assert result.returncode == 1
    assert "1 tasks done, 1 failed" in result.stdout and "shelf failed: " in result.stdout


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_process_is_left_behind(probe, number):
    from warehouse.ros.wire import topics

    states = probe.record(topics.SIMULATOR_STATE)
    with subprocess.Popen([*UP, "--robots", "1", "--tasks", "0"]) as process:
        try:
            probe.wait(lambda: states)
            children = psutil.Process(process.pid).children(recursive=True)
        finally:
            process.send_signal(number)
    assert len(children) == 5
    assert probe.wait(lambda: all(map(ended, children)))


@pytest.mark.parametrize(
    "options",
    [("--rate", "0"), ("--rate", "fast"), ("--gamma", "1"), ("--alpha", "1"), ("--robots", "999")],
)
def test_bad_input_gets_one_line_that_names_the_option(ros_domain, options):
    result = up(*options)
    assert result.returncode == 2
    assert result.stderr.count("\n") == 1 and options[0] in result.stderr
