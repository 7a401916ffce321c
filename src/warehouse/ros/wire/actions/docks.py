"""The actions that dock and undock a robot: Nav2's docking server's, or the Create 3's."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node

from warehouse.robot.control.remote_goal import GoalOutcome, RemoteGoal
from warehouse.robot.executive.docking import DockOrder
from warehouse.ros.wire import topics
from warehouse.ros.wire.actions.goal_link import GoalLink, action_type, error_words
from warehouse.ros.wire.convert import write_pose
from warehouse.ros.wire.ports import listen
from warehouse.settings.delegates import DockingSettings
from warehouse.site.building import Building

_TYPES = {
    "nav2": ("nav2_msgs", "DockRobot", "UndockRobot"),
    "create3": ("irobot_create_msgs", "Dock", "Undock"),
}


def dock_types(kind: str) -> list[Any]:
    """Return the types that dock and undock. InputError says which is not installed."""
    package, *names = _TYPES[kind]
    return [action_type(package, name, f"docking.kind: {kind}") for name in names]


class DockLink:
    """Carries a robot's `Docking` goals to the actions that `docking.kind` names."""

    def __init__(self, node: Node, settings: DockingSettings, now: Callable[[], float]) -> None:
        self._types, self._building = dock_types(settings.kind), Building()
        self._by_nav2 = settings.kind == "nav2"
        self._is_docked: bool | None = None
        read = self._nav2_outcome if self._by_nav2 else self._create3_outcome
        self._links = {
            onto: GoalLink(node, action, self._goal, partial(read, onto), now)
            for onto, action in zip((True, False), zip(self._types, settings.actions))
        }
        if not self._by_nav2:
            from irobot_create_msgs.msg import DockStatus

            listen(node, topics.Topic("dock_status", DockStatus, topics.NEWEST), self._on_status)

    def _on_status(self, status: Any) -> None:
        self._is_docked = status.is_docked

    def _goal(self, order: DockOrder) -> Any:
        goal, dock = self._types[not order.onto].Goal(), order.dock
        if self._by_nav2:
            goal.dock_type = dock.type
        if self._by_nav2 and order.onto:
            goal.use_dock_id, goal.dock_id = bool(dock.id), dock.id
            goal.navigate_to_staging_pose, goal.dock_pose.header.frame_id = False, "map"
            level = self._building.level_at(*dock.staging[:2])
            write_pose(goal.dock_pose.pose, level.own_pose(dock.pose))
        return goal

    def _nav2_outcome(self, onto: bool, succeeded: bool, result: Any) -> GoalOutcome:
        """It aborts with no error if a robot that is to undock is not on a dock."""
        if result is None:
            return GoalOutcome(False, "Nav2 rejects the goal; is its docking server active?")
        return GoalOutcome(succeeded or not (onto or result.error_code), error_words(result))

    def _create3_outcome(self, onto: bool, _: bool, result: Any) -> GoalOutcome:
        """It rejects a goal that is already met."""
        is_docked = self._is_docked if result is None else result.is_docked
        said = "rejects the goal" if result is None else f"ends {'off' if onto else 'on'} its dock"
        return GoalOutcome(is_docked == onto, f"the Create 3 {said}")

    def tick(self, goal: RemoteGoal[DockOrder] | None, building: Building) -> None:
        self._building = building
        for onto, link in self._links.items():
            link.pursue(goal if goal and goal.content.onto == onto else None)
