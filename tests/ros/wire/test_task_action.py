"""A task as a ROS action, against a real fleet."""

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")
pytest.importorskip("warehouse_msgs", reason="needs the built messages")

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionClient
from warehouse_msgs.action import RunTask

from warehouse.client import Place, TaskRequest
from warehouse.ros.wire import topics
from warehouse.ros.wire.convert import to_message, yaw_of


@pytest.fixture
def lane(probe, start_node, tmp_path):
    """One robot, at the left end of a lane of eight cells."""
    (tmp_path / "lane.txt").write_text("." * 8 + "\n")
    (tmp_path / "robots.csv").write_text("name,col,row\nr,0,0\n")
    run = {"map": str(tmp_path / "lane.txt"), "robots": str(tmp_path / "robots.csv"), "tasks": "0"}
    start_node("simulator", rate=3.0, processes="scheduler traffic safety robot", **run)
    start_node("scheduler", process="scheduler", **run)
    start_node("traffic", process="traffic", **run)
    start_node("safety", "r", process="safety", after="robot")
    start_node("robot", "r", process="robot", x=0.4, y=0.4)
    states = probe.record(topics.FLEET_STATE)
    probe.wait(lambda: states and states[-1].robots)
    return states


def test_a_goal_is_followed_to_its_end_cancelled_or_refused_with_the_reason(probe, lane):
    client, feedback = ActionClient(probe.node, RunTask, "/fleet/run_task"), []
    probe.wait(client.server_is_ready)

    def answer(future):
        probe.wait(future.done)
        return future.result()

    def send(name, *places):
        goal = RunTask.Goal(task=to_message(TaskRequest(name, places)))
        return probe.ask(
            lambda: client.send_goal_async(goal, lambda m: feedback.append(m.feedback.task))
        )

    places = Place(col=2, row=0), Place(col=4, row=0)
    for _ in range(2):  # The second goal finds the task done.
        end = answer(send("a", *places).get_result_async())
        assert (end.status, end.result.task.state) == (GoalStatus.STATUS_SUCCEEDED, "done")
    assert ("active", 1) in [(task.state, task.stops_done) for task in feedback]

    goal = send("b", Place(col=0, row=0, dwell=3000.0))
    probe.wait(lambda: feedback[-1].id == "b" and feedback[-1].state != "queued")
    assert answer(goal.cancel_goal_async()).goals_canceling
    end = answer(goal.get_result_async())
    assert (end.status, end.result.task.state) == (GoalStatus.STATUS_CANCELED, "cancelled")

    end = answer(send("c", Place("nowhere")).get_result_async())
    assert end.status == GoalStatus.STATUS_ABORTED and "no station 'nowhere'" in end.result.refusal
    client.destroy()


def test_a_goal_pose_adds_a_task_and_the_granted_route_is_a_path(probe, lane):
    paths, goals = probe.record(topics.PATH.of("r")), probe.outlet(topics.GOAL_POSE)
    probe.wait(lambda: paths and goals.listeners)
    goal = PoseStamped()
    goal.header.frame_id, goal.pose.position.x, goal.pose.position.y = "map", 6.0, 0.4
    goals.send(goal)
    probe.wait(lambda: lane[-1].recent)
    assert [stop.pose for stop in lane[-1].recent[0].stops] == [(6.0, 0.4, 0.0)]
    longest = max(paths, key=lambda path: len(path.poses))
    xs = [pose.pose.position.x for pose in longest.poses]
    assert len(xs) > 1 and xs == sorted(set(xs))
    assert [x % 0.8 for x in xs] == pytest.approx([0.4] * len(xs))
    assert longest.header.frame_id == "map"
    assert {yaw_of(pose.pose.orientation) for pose in longest.poses} == {0}
