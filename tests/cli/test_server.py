"""`warehouse server` and `warehouse robot`, with the built-in simulator as the hardware."""

import signal
import subprocess
import sys
import time

import psutil
import pytest

from tests.processes import ended, suspended
from tests.serving import ask, serving, until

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


@pytest.mark.slow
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


def schedulers(heard):
    """The age of each that has spoken on `/fleet/servers`, in seconds."""
    words = [message.data.split() for message in heard]
    return {number: int(age) / 1000 for kind, number, _, age in words if kind == "scheduler"}


def test_a_second_server_refuses_to_start_and_the_first_goes_on(probe, tmp_path):
    from warehouse.ros.wire import topics

    states, traffic = probe.record(topics.FLEET_STATE), probe.record(topics.SERVERS)
    with serving(tmp_path, "server --map demo --state first") as first:
        probe.wait(lambda: len({name.data.split()[0] for name in traffic}) == 2)
        second = [*WAREHOUSE, "server", "--map", "demo", "--state", "second", "--no-web"]
        refused = subprocess.run(
            second, cwd=tmp_path, stderr=subprocess.PIPE, text=True, timeout=240
        )
        assert refused.returncode == 2 and "Traceback" not in refused.stderr
        assert "another server runs on this ROS domain" in refused.stderr
        task = {"id": "t", "stops": [{"station": "inbound"}]}
        until(lambda: first.api("tasks", task).status in (200, 201))
        probe.wait(lambda: states and states[-1].queued and not states[-1].fault)


@pytest.mark.slow
def test_a_second_server_that_finds_the_first_late_still_gives_way(probe, start_node, tmp_path):
    from warehouse.ros.wire import topics

    heard = probe.record(topics.SERVERS)
    with serving(tmp_path, "server --map demo --state first") as first:
        until(lambda: first.api("/health").status == 200)
        probe.wait(lambda: len(schedulers(heard)) == 1)
        with suspended(first.pid("scheduler")):
            second = start_node("scheduler", map="demo", state=str(tmp_path / "second"))
            probe.wait(lambda: len(schedulers(heard)) == 2)
        assert second.wait(240) == 2
        until(lambda: first.api("/health").status == 200)


@pytest.mark.slow
def test_two_servers_that_are_both_up_take_no_task_until_one_ends(probe, start_node, tmp_path):
    from warehouse.ros.wire import topics

    states, other = probe.record(topics.FLEET_STATE), {"stops": [{"station": "inbound"}]}
    heard = probe.record(topics.SERVERS)
    with serving(tmp_path, "server --map demo --state first") as first:
        until(lambda: first.api("/health").status == 200)
        probe.wait(lambda: len(schedulers(heard)) == 1)
        with suspended(first.pid("scheduler")):
            second = start_node("scheduler", map="demo", state=str(tmp_path / "second"))
            probe.wait(lambda: any(age > 8 for age in list(schedulers(heard).values())[1:]))
        probe.wait(lambda: all("another server runs" in state.fault for state in states[-10:]))
        assert first.api("/health").status == 503
        assert until(lambda: (s := first.api("tasks", other).status) != 504 and s) == 503
        second.terminate()
        second.wait()
        until(lambda: first.api("/health").status == 200)
        until(lambda: first.api("tasks", other | {"id": "t"}).status in (200, 201))


def test_a_full_disk_is_a_fault_until_there_is_room_again(ros_domain, tmp_path):
    task = {"stops": [{"station": "inbound"}] * 1000}
    with serving(tmp_path, "server --map demo --state state") as server:
        until(lambda: server.api("/health").status == 200)
        scheduler = psutil.Process(server.pid("scheduler"))
        size = (tmp_path / "state" / "tasks.sqlite").stat().st_size
        scheduler.rlimit(psutil.RLIMIT_FSIZE, (size + 40_000, psutil.RLIM_INFINITY))
        until(lambda: server.api("tasks", task).status == 503)
        until(lambda: server.api("/health").status == 503)
        for _ in range(10):
            [alert] = server.api("fleet").json["alerts"]
            assert alert["level"] == "fault" and "cannot be written" in alert["text"]
            time.sleep(0.2)
        scheduler.rlimit(psutil.RLIMIT_FSIZE, (psutil.RLIM_INFINITY,) * 2)
        until(lambda: server.api("/health").status == 200)
        assert server.api("tasks", task).status == 201


def test_a_saved_site_ends_a_blocked_task_and_a_restart_takes_no_wrong_one(probe, tmp_path):
    from warehouse.ros.wire import topics

    row, events = "  " + "." * 12 + "\n", probe.record(topics.TASK_EVENTS)
    (site := tmp_path / "site.yaml").write_text("grid: |\n" + row * 6)
    with serving(tmp_path, "server --map site.yaml --state state") as server:
        task = {"id": "walled", "stops": [{"col": 11, "row": 5}]}
        until(lambda: server.api("tasks", task).status < 300)
        late = ask(server.address, "/api/v1/batches", {"tasks": [task]}, **{"X-Expires": "1"})
        assert "too late" in late.json["results"][0]["error"]
        site.write_text("grid: |\n" + row * 5 + row[:-2] + "@\n")
        probe.wait(lambda: events and events[-1].state == "failed")

        site.write_text("stations: [")
        for node in "traffic", "scheduler":
            server.kill(node)
        until(lambda: len(server.api("log?search=scheduler+started").json["entries"]) == 2)
        until(lambda: server.api("/health").status == 200)
        until(lambda: "has not taken the site" in server.api("fleet").text)
        assert server.api("tasks", task | {"id": "again"}).json["state"] == "failed"


def test_an_empty_traffic_file_is_one_line_with_the_remedy(ros_domain, tmp_path):
    (tmp_path / "traffic.json").touch()
    command = [*WAREHOUSE, "server", "--map", "demo", "--state", tmp_path, "--no-web"]
    done = subprocess.run(command, stderr=subprocess.PIPE, text=True)
    [line] = [line for line in done.stderr.splitlines() if "traffic.json" in line]
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert line.endswith("delete the file, and start again")
