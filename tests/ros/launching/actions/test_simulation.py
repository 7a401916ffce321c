"""`sim.launch.py`, in the ways that need no Gazebo."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.fleets import grid, mixed_run
from warehouse.cli.main import main
from warehouse.inputs.sites.loader import load_site
from warehouse.settings.hardware import BaseSettings

BUILDING = Path(__file__).resolve().parents[4] / "examples" / "building"


def test_every_promised_argument_is_described(launch):
    command = ["ros2", "launch", "warehouse", "sim.launch.py", "--show-args"]
    shown = subprocess.check_output(command, text=True)
    promised = "map robots tasks seed planner simulator gui rviz exit_when_done report"
    assert all(f"'{name}':" in shown for name in promised.split())
    assert "no description given" not in shown


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("robots", "5000"),
        ("seed", "x"),
        ("planner", "papr"),
        ("simulator", "webots"),
        ("gui", "maybe"),
        ("report", "/nowhere/report.json"),
    ],
)
def test_a_wrong_value_is_named_before_anything_starts(launch, name, value):
    run = launch("sim", **{name: value})
    assert run.process.wait(120) == 1
    assert f"{name}:=" in run.output.splitlines()[-1]
    assert "process started" not in run.output and "Traceback" not in run.output


def test_without_gazebo_it_says_so_and_uses_the_built_in_simulator(launch, monkeypatch, tmp_path):
    (tmp_path / "bin").mkdir()
    for folder in reversed(os.environ["PATH"].split(os.pathsep)):
        for name in ("env", "ros2", "python3"):
            if (program := Path(folder, name)).exists():
                (tmp_path / "bin" / name).write_text(f'#!/bin/sh\nexec {program} "$@"\n')
                (tmp_path / "bin" / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    run = launch("sim", robots=2, tasks=4, rate="max", exit_when_done=True)
    assert [run.report()[key] for key in ("tasks_done", "contacts")] == [4, 0]
    assert run.output.count("so using the built-in simulator") == 1


@pytest.mark.parametrize("hardware", ["default", "rough", "turtlebot3_jazzy", "turtlebot4_jazzy"])
def test_robots_take_their_pose_and_lidar_mounting_from_tf2(launch, tmp_path, hardware):
    from warehouse.inputs.config import dump_settings, load_settings

    settings = load_settings(None, hardware, {"base.pose_source": "tf"})
    (profile := tmp_path / "tf.yaml").write_text(dump_settings(settings))
    problem = {"robots": 2, "tasks": 4, "hardware": profile}
    report = launch("sim", simulator="builtin", rate="max", exit_when_done=True, **problem).report()
    assert (report["tasks_done"], report["contacts"]) == (4, 0)


def test_each_robot_of_a_mixed_fleet_runs_with_its_own_profile(launch, tmp_path):
    robots = ["mover,2,2,0,mover", "tote,6,0.4,0,tote"]
    mixed_run(tmp_path, grid(["." * 9] * 5), robots, "x,y,needs\n5,2,pallet\n1,3.5,tote")
    files = {"map": "site.yaml", "robots": "robots.csv", "tasks": "tasks.csv"}
    files = {name: tmp_path / file for name, file in files.items()}
    run = launch("sim", **files, simulator="builtin", rate="max", exit_when_done=True)
    assert [run.report()[key] for key in ("tasks_done", "contacts")] == [2, 0]


def test_real_amcl_finds_a_robot_on_the_level_that_it_has_ridden_to(launch, probe, tmp_path):
    from warehouse.ros.launching.actions.processes import installed
    from warehouse.ros.wire import topics

    if not installed("nav2_amcl", "nav2_lifecycle_manager"):
        pytest.skip("needs Nav2's AMCL")
    site, tasks = tmp_path / "site.yaml", tmp_path / "tasks.csv"
    assert main(["site", str(BUILDING / "site.yaml"), "--out", str(site)]) == 0
    tasks.write_text("id,station\n1,store\n")
    (robots := tmp_path / "robots.csv").write_text("name,x,y,level\nr,7,2,ground\n")
    fixes, truth = probe.record(topics.AMCL_POSE.of("r")), probe.record(topics.SIMULATOR_STATE)
    fleet = probe.record(topics.FLEET_STATE)
    run = launch("sim", simulator="builtin", amcl=True, map=site, robots=robots, tasks=tasks)
    probe.wait(lambda: fleet and fleet[-1].done)
    upper = load_site(str(site), BaseSettings()).building.level_called("upper")
    found = fixes[-1].pose.pose.position
    assert upper.to_own((truth[-1].x[0], truth[-1].y[0])) == pytest.approx((-8.5, -1.2), abs=0.15)
    assert (found.x, found.y) == pytest.approx((-8.5, -1.2), abs=0.15)
    assert truth[-1].contacts == 0 and "lost" not in run.output
