"""The Create 3's actions, with their real types. A small server stands in for the robot."""

import pytest

from warehouse.robot.control.remote_goal import GoalOutcome, RemoteGoal
from warehouse.robot.executive.docking import DockOrder
from warehouse.settings.delegates import DockingSettings
from warehouse.site.building import Building
from warehouse.site.docks import Dock


def test_a_create_3_docks_and_undocks_and_its_failures_are_named(probe):
    actions = pytest.importorskip("irobot_create_msgs.action", reason="needs irobot_create_msgs")
    from irobot_create_msgs.msg import DockStatus
    from rclpy.action import ActionServer, GoalResponse

    from warehouse.ros.wire.actions.docks import DockLink

    status, works = DockStatus(), [False]
    statuses = probe.node.create_publisher(DockStatus, "dock_status", 1)

    def serve(kind, name, docks):
        def execute(goal):
            status.is_docked = docks and works[0]
            goal.succeed() if status.is_docked == docks else goal.abort()
            return kind.Result(is_docked=status.is_docked)

        def admit(_):
            return GoalResponse.REJECT if status.is_docked == docks else GoalResponse.ACCEPT

        return ActionServer(probe.node, kind, name, execute, goal_callback=admit)

    link = DockLink(probe.node, DockingSettings(kind="create3"), lambda: 0.0)

    def tried(onto):
        goal = RemoteGoal(DockOrder(Dock((0.0, 0.0, 0.0)), onto), 0.0)
        return probe.wait(lambda: link.tick(goal, Building()) or goal.outcome)

    assert tried(True) == GoalOutcome(False, "finds no server for the action dock")
    servers = serve(actions.Dock, "dock", True), serve(actions.Undock, "undock", False)
    probe.wait(lambda: statuses.publish(status) or link._is_docked is False)
    probe.wait(lambda: all(each.is_ready for each in link._links.values()))
    assert tried(False).success
    assert tried(True) == GoalOutcome(False, "the Create 3 ends off its dock")
    works[0] = True
    assert tried(True).success and status.is_docked
    assert tried(False).success and not status.is_docked
    for server in servers:
        server.destroy()
