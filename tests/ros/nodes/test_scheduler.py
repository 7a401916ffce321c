"""The scheduler as a real process, used through its topics, the client and the commands."""

import json

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")
pytest.importorskip("warehouse_msgs", reason="needs the built messages")

from geometry_msgs.msg import Point, PointStamped

from warehouse.cli.main import main
from warehouse.client import Client, InputError, Place, TaskRequest
from warehouse.protocol import EmergencyStop, Holding, Progress, RobotStatus, Stop, TrafficState
from warehouse.ros.wire import topics

CELL = 1 * 20 + 1


@pytest.fixture
def fleet(start_node, tmp_path):
    with Client(timeout=240) as client:
        client.process = start_node("scheduler", state=str(tmp_path / "state"))
        client.state()
        yield client


def test_acknowledged_tasks_and_commands_outlive_a_kill(fleet, start_node, tmp_path):
    name = fleet.submit(Place("inbound"), Place(x=2.0, y=2.0, dwell=3.0), load=2.0)
    with pytest.raises(InputError, match="other content"):
        fleet.submit(Place("outbound"), id=name)
    with pytest.raises(InputError, match="no station 'nowhere'"):
        fleet.submit(Place("nowhere"))
    many = [TaskRequest(str(number), (Place(col=1, row=1),)) for number in range(600)]
    assert not any(refusal for _, refusal in fleet.submit_all(many))
    assert fleet.cancel("5").state == "cancelled"
    fleet.operate("pause")
    assert start_node("scheduler", state=str(tmp_path / "state")).wait(240) == 2
    fleet.process.kill()
    fleet.process.wait()
    start_node("scheduler", state=str(tmp_path / "state"))
    assert fleet.task(name).stops == (Stop(1, 2), Stop(2, 11, 3.0))
    assert [task.id for task in fleet.tasks()] == [name, *map(str, range(600))]
    assert fleet.wait("5").state == "cancelled" and fleet.state().paused
    with pytest.raises(TimeoutError):
        fleet.wait("6", timeout=0)


def test_tasks_from_the_topics_reach_a_robots_list_and_end_in_events(probe, start_node):
    start_node("scheduler", robots="1", tasks="0")
    lists, events = probe.record(topics.TASK_LIST.of("r")), probe.record(topics.TASK_EVENTS)
    states, diagnostics = probe.record(topics.FLEET_STATE), probe.record(topics.DIAGNOSTICS)
    inputs = topics.NEW_TASKS, topics.CLICKED_POINT, topics.STATUS, topics.TRAFFIC_STATE
    requests, clicks, statuses, traffic = outlets = [probe.outlet(topic) for topic in inputs]
    probe.wait(lambda: states and diagnostics and all(outlet.listeners for outlet in outlets))
    requests.send(TaskRequest("malformed"))
    requests.send(TaskRequest("t", (Place("inbound"),)))
    clicks.send(PointStamped(point=Point(x=2.0, y=2.0)))
    sent = []

    def answer_until(condition, progress=()):
        def step():
            if len(sent) < len(states):
                sent.append(None)
                traffic.send(TrafficState(len(sent), (Holding("r", 1, (CELL,), False, 0, ()),)))
                statuses.send(RobotStatus("r", 1, len(sent), 0, CELL, 0, 0, 0, "", progress))
            return condition()

        probe.wait(step)

    answer_until(lambda: lists and len(lists[-1].tasks) == 2)
    assert [task.stops for task in lists[-1].tasks] == [(Stop(1, 2),), (Stop(2, 11),)]
    answer_until(lambda: states[-1].done and lists[-1].closed, (Progress("t", 1),))
    probe.wait(lambda: events[-1].state == "done" and len(diagnostics[-1].status) == 2)
    assert [event.state for event in events if event.id == "t"] == ["queued", "assigned", "done"]


def test_the_commands_drive_a_running_scheduler(fleet, tmp_path, capsys):
    def run(*words, status=0):
        assert main([*map(str, words), "--timeout", "240"]) == status
        captured = capsys.readouterr()
        return captured.out + captured.err

    (tmp_path / "tasks.csv").write_text("id,pickup,delivery\n007,inbound,packing\n")
    assert run("task", "add", "--file", tmp_path / "tasks.csv") == "007\n"
    assert "other content" in run("task", "add", "1,1", "--id", "007", status=2)
    assert "blocked" in run("task", "add", "0,0", "--id", "wall", status=1)
    assert "cancelled" in run("task", "cancel", "007")
    assert "no task" in run("task", "cancel", "7", status=2)
    assert "blocked" in run("task", "follow", "wall", status=1)
    listed = json.loads(run("task", "list", "--json"))
    assert [(t["id"], t["state"]) for t in listed] == [("007", "cancelled"), ("wall", "failed")]
    assert "no robot" in run("fleet", "retire", "nobody", status=2)
    run("fleet", "close", "1,1", "2,2")
    run("fleet", "stop")
    shown = run("fleet", "status")
    assert "EMERGENCY STOP" in shown and "4 cells closed" in shown


def test_with_no_scheduler_a_command_says_so(ros_domain, capsys):
    assert main(["task", "list", "--timeout", "0.1"]) == 1
    assert f"ROS_DOMAIN_ID {ros_domain}" in capsys.readouterr().err


def test_a_stop_reaches_the_robots_with_no_scheduler_and_a_later_one_clears_it(probe, start_node):
    heard = probe.record(topics.EMERGENCY_STOP)
    with Client(timeout=0.2) as hasty:

        def stop():
            with pytest.raises(ConnectionError, match="went straight to"):
                hasty.operate("stop")
            return heard

        probe.wait(stop)
    assert heard[0] == EmergencyStop("", True)
    start_node("scheduler")
    with Client(timeout=240) as fleet:
        probe.wait(lambda: fleet.operate("clear") or EmergencyStop("", False) in heard)
