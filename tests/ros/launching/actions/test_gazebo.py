"""`sim.launch.py` in real Gazebo, be it gz-sim or Classic."""

import re
import signal
import subprocess
from itertools import groupby
from pathlib import Path

import pytest

from tests.processes import ended

pytestmark = pytest.mark.usefixtures("gazebo")

RUNS = [{"robots": n, "tasks": 5 * n, "seed": seed} for n in (4, 10) for seed in range(3)]
RUNS += [{"robots": 4, "tasks": 20, **more} for more in ({"map": "aisles"}, {"planner": "paper"})]


@pytest.mark.parametrize("problem", RUNS, ids=lambda run: "-".join(map(str, run.values())))
def test_a_fleet_finishes_with_no_contact(launch, gazebo, problem):
    report = launch("sim", exit_when_done=True, **problem).report()
    print(report)
    assert report["simulator"].startswith("gazebo 11." if gazebo == "classic" else "gz-sim ")
    assert (report["tasks_done"], report["contacts"]) == (problem["tasks"], 0)
    assert report["distance_reports"] == problem["tasks"]


@pytest.mark.parametrize("hardware", ["default", "turtlebot3_humble", "turtlebot4_humble"])
def test_real_amcl_leads_robots_whose_odometry_drifts(launch, hardware):
    from warehouse.ros.launching.actions.processes import installed

    if not installed("nav2_amcl", "nav2_lifecycle_manager"):
        pytest.skip("needs Nav2's AMCL")
    run = launch("sim", amcl=True, hardware=hardware, robots=2, tasks=4, exit_when_done=True)
    assert [run.report()[key] for key in ("tasks_done", "contacts")] == [4, 0]
    assert "[amcl-" in run.output and "[setpriv" not in run.output and "lost" not in run.output


@pytest.mark.parametrize("hardware", ["default", "turtlebot3"])
def test_a_parked_robot_stays_where_it_is(launch, probe, hardware):
    from warehouse.ros.wire import topics

    states = probe.record(topics.SIMULATOR_STATE)
    launch("sim", hardware=hardware, robots=1, tasks=0, map="aisles", rate=3)
    probe.wait(lambda: states and states[-1].seconds > 60)
    before, after = next(state for state in states if state.seconds > 40), states[-1]
    assert [after.x[0], after.y[0], after.yaw[0]] == pytest.approx(
        [before.x[0], before.y[0], before.yaw[0]], abs=1e-4
    )


def test_a_door_is_opened_for_a_robot_on_its_only_way(launch, probe, tmp_path):
    from warehouse.ros.wire import topics

    grid = "grid: |\n  ....@....\n  .........\n  ....@....\n"
    door = "doors: {gate: {between: [[3.6, 0.8], [3.6, 1.6]]}}"
    (site := tmp_path / "site.yaml").write_text(f"format: 3\n{grid}{door}")
    (robots := tmp_path / "robots.csv").write_text("col,row\n0,1\n")
    (tasks := tmp_path / "tasks.csv").write_text("id,col,row\nbeyond,8,1\n")
    states = probe.record(topics.device_states())
    run = launch("sim", map=site, robots=robots, tasks=tasks, exit_when_done=True)
    probe.wait(lambda: run.process.poll() is not None, 1800)
    assert [run.report()[key] for key in ("tasks_done", "contacts")] == [1, 0]
    assert [is_open for is_open, _ in groupby(each.open for each in states)][:2] == [False, True]


class Run:
    """One robot at the left end of the upper of two aisles."""

    def __init__(self, launch, probe, folder):
        from warehouse.ros.wire import topics

        (folder / "map.txt").write_text(".........\n.@@@@@@@.\n.........\n")
        (folder / "robots.csv").write_text("col,row\n0,0\n")
        self.probe, self.fleet = probe, probe.record(topics.FLEET_STATE)
        self.states = probe.record(topics.SIMULATOR_STATE)
        self.tasks, self.boxes = probe.outlet(topics.NEW_TASKS), probe.outlet(topics.BOX)
        self.launch = launch("sim", map=folder / "map.txt", robots=folder / "robots.csv", tasks=0)
        probe.wait(lambda: self.states and self.fleet and self.fleet[-1].robots)
        probe.wait(lambda: self.tasks.listeners and self.boxes.listeners)

    def go(self, col, on_the_way=lambda: None):
        """Return whether the robot took the lower aisle."""
        from warehouse.client import Place, TaskRequest

        done = self.fleet[-1].done
        self.states.clear()
        self.tasks.send(TaskRequest(stops=(Place(col=col, row=0),)))
        on_the_way()
        self.probe.wait(lambda: self.fleet[-1].done > done or self.fleet[-1].failed)
        assert not self.fleet[-1].failed and self.states[-1].contacts == 0
        return min(state.y[0] for state in self.states) < 0.8


@pytest.fixture
def run(launch, probe, tmp_path):
    return Run(launch, probe, tmp_path)


def test_a_box_dropped_into_an_aisle_is_driven_round_and_the_aisle_is_used_again(run):
    from warehouse_msgs.msg import Box

    def drop():
        run.probe.wait(lambda: run.states and run.states[-1].x[0] > 0.8)
        run.boxes.send(Box(col=6, row=0))

    assert run.go(8, drop)
    run.boxes.send(Box(col=6, row=0, present=False))
    removed = run.states[-1].seconds
    run.probe.wait(lambda: run.states[-1].seconds > removed + 3)
    assert not run.go(0)


def test_the_contact_sensor_counts_a_robot_driven_into_a_wall(run):
    from geometry_msgs.msg import Twist

    from warehouse.inputs.config import load_settings
    from warehouse.ros.wire import topics

    backwards, base = Twist(), run.probe.outlet(topics.cmd_vel(load_settings().base).of("robot_0"))
    backwards.linear.x = -0.3
    run.probe.wait(lambda: base.send(backwards) or run.states[-1].contacts)
    run.launch.interrupt()
    assert "contact between robot_0 and walls" in run.launch.output


def test_a_base_stops_when_its_commands_end(run):
    from warehouse.client import Place, TaskRequest

    run.tasks.send(TaskRequest(stops=(Place(col=8, row=0),)))
    run.probe.wait(lambda: run.states[-1].x[0] > 1.5)
    children = run.launch.process.children()
    [safety] = [each for each in children if each.cmdline()[-2].endswith("safety_0.nodes")]
    safety.suspend()
    try:
        silenced = run.states[-1]
        run.probe.wait(lambda: run.states[-1].seconds > silenced.seconds + 4)
    finally:
        safety.resume()
    assert run.states[-1].x[0] < silenced.x[0] + 1.5


def test_a_classic_that_cannot_load_a_plugin_ends_the_launch_with_the_cause(
    launch, gazebo, monkeypatch, tmp_path
):
    if gazebo != "classic":
        pytest.skip("gz-sim prefers its installed plugins to a damaged copy")
    (tmp_path / "libgazebo_ros_diff_drive.so").write_text("damaged")
    monkeypatch.setenv("LD_LIBRARY_PATH", str(tmp_path), prepend=":")
    run = launch("sim", robots=1)
    assert run.process.wait(600) == 1
    assert re.search("Gazebo could not load .*libgazebo_ros_diff_drive.so", run.output)


def test_a_gz_sim_that_cannot_render_ends_the_launch_with_the_cause(launch, gazebo, monkeypatch):
    if gazebo == "classic":
        pytest.skip("Classic's lidar needs no renderer")
    monkeypatch.setenv("__EGL_VENDOR_LIBRARY_FILENAMES", "/nowhere")
    run = launch("sim", robots=1)
    assert run.process.wait(600) == 1 and "libegl-mesa0" in run.output


def test_a_pause_longer_than_every_timeout_trips_none(run):
    import time

    from std_srvs.srv import Empty

    from warehouse.ros.wire import topics

    halt, resume = (run.probe.node.create_client(Empty, f"/{n}pause_physics") for n in ("", "un"))
    run.probe.wait(lambda: halt.service_is_ready() and resume.service_is_ready())
    reasons = run.probe.record(topics.SAFETY_REASON.of("robot_0"))

    def pause():
        run.probe.wait(lambda: run.states and run.states[-1].x[0] > 1.5)
        reasons.clear()
        run.probe.ask(lambda: halt.call_async(Empty.Request()))
        until = time.monotonic() + 12
        run.probe.wait(lambda: time.monotonic() > until)
        assert run.states[-1].x[0] < 6.7
        run.fleet[:-1] = []
        run.probe.ask(lambda: resume.call_async(Empty.Request()))

    assert not run.go(8, pause)
    assert not any(robot.silent or robot.fault for state in run.fleet for robot in state.robots)
    assert not any("fresh" in reason.data for reason in reasons)


def test_one_tf2_tree_leads_from_the_map_to_the_lidar(run):
    from rclpy.time import Time
    from tf2_ros import Buffer, TransformListener

    listener = TransformListener(Buffer(), run.probe.node)
    frames = "map", "robot_0/laser", Time()
    run.probe.wait(lambda: listener.buffer.can_transform(*frames))
    place = listener.buffer.lookup_transform(*frames).transform.translation
    assert (place.x, place.y) == pytest.approx((0.4, 2.0), abs=0.02)


def test_a_robot_is_described_on_its_own_topic(run):
    from warehouse.ros.wire import topics

    descriptions = run.probe.record(topics.DESCRIPTION.of("robot_0"))
    assert '<link name="robot_0/base_link">' in run.probe.wait(lambda: descriptions)[0].data


def test_the_manuals_lines_add_a_task_and_show_its_list_and_its_distance(launch, probe, tmp_path):
    from warehouse.ros.wire import topics

    manual = (Path(__file__).parents[4] / "docs" / "gazebo.md").read_text()
    *echoes, publish = re.findall(r"^ros2 topic (?:echo|pub --once /fleet).*", manual, re.M)
    files = [tmp_path / f"echo-{number}.txt" for number in range(len(echoes))]
    fleet = probe.record(topics.FLEET_STATE)
    launch("sim", robots=1, tasks=0)
    probe.wait(lambda: fleet and fleet[-1].robots)
    readers = [
        subprocess.Popen(f"PYTHONUNBUFFERED=1 exec {line} --no-daemon > {file}", shell=True)
        for line, file in zip(echoes, files)
    ]
    try:
        probe.wait(lambda: probe.node.count_subscribers(topics.DISTANCES.name) == 2)
        probe.wait(lambda: probe.node.count_subscribers("/robot_0/task_list") == 2)
        subprocess.run(publish, shell=True, check=True, timeout=120)
        probe.wait(lambda: "id: order-1" in files[0].read_text())
        probe.wait(lambda: "distance: " in files[1].read_text())
    finally:
        for reader in readers:
            reader.terminate()
            reader.wait()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_no_gazebo_and_no_node_is_left_behind(run, number):
    children = run.launch.process.children(recursive=True)
    assert any(re.search("gzserver|gz.sim", " ".join(child.cmdline())) for child in children)
    run.launch.process.send_signal(number)
    assert run.probe.wait(lambda: all(map(ended, children)))
