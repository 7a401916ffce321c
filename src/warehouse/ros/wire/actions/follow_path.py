"""Nav2's controller server: its action `FollowPath`, and its speed limit."""

from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node

from warehouse.adapters.nav2.handover import Handover
from warehouse.compiled import Array
from warehouse.robot.control.remote_goal import GoalOutcome
from warehouse.ros.wire import topics
from warehouse.ros.wire.actions.goal_link import GoalLink, action_type, error_words
from warehouse.ros.wire.convert import write_pose
from warehouse.ros.wire.ports import Outlet
from warehouse.settings.delegates import Nav2Settings
from warehouse.site.building import Building

_OBSTRUCTED = 0, 104, 105, 106
"""No code, as on Humble; PATIENCE_EXCEEDED, FAILED_TO_MAKE_PROGRESS and NO_VALID_CONTROL."""
_CHANGE = 0.02
"""Metres a second by which a speed limit must differ from the last, to be sent."""


def _outcome(succeeded: bool, result: Any) -> GoalOutcome:
    if result is None:
        return GoalOutcome(False, "rejects its path; is the controller server active?")
    obstructed = getattr(result, "error_code", 0) in _OBSTRUCTED
    return GoalOutcome(succeeded, f"fails: {error_words(result)}", obstructed)


class ControllerLink:
    """Carries a `Handover`'s paths and speed limits to Nav2, in the frame of the robot's level."""

    def __init__(self, node: Node, settings: Nav2Settings, now: Callable[[], float]) -> None:
        self._action = action_type("nav2_msgs", "FollowPath", "base.driver: nav2")
        from nav2_msgs.msg import SpeedLimit

        self._settings, self._building = settings, Building()
        self._link = GoalLink(node, (self._action, settings.action), self._goal, _outcome, now)
        topic = topics.Topic(settings.speed_limit_topic, SpeedLimit, topics.RELIABLE_NEWEST)
        self._limits, self._limit = Outlet(node, topic), SpeedLimit(percentage=False)

    def _goal(self, poses: Array) -> Any:
        """The path has no stamp, which tf2 takes as the latest time."""
        goal, own = self._action.Goal(), self._settings
        goal.controller_id, goal.goal_checker_id = own.controller, own.goal_checker
        if hasattr(goal, "progress_checker_id"):
            goal.progress_checker_id = own.progress_checker
        goal.path.header.frame_id, level = "map", self._building.level_at(*poses[0, :2])
        for pose in poses.tolist():
            goal.path.poses.append(point := PoseStamped(header=goal.path.header))
            write_pose(point.pose, level.own_pose(pose))
        return goal

    def tick(self, handover: Handover | None, building: Building) -> None:
        self._building, limit = building, float(handover.speed_limit) if handover else 0.0
        goal = handover.goal if handover else None
        # A server that has been restarted knows no limit, and needs a new goal to drive.
        if abs(limit - self._limit.speed_limit) >= _CHANGE or (limit and goal and not goal.heard):
            self._limit.speed_limit = limit
            self._limits.send(self._limit)
        self._link.pursue(goal)
        if handover:
            handover.on_server(self._link.is_ready)
