"""Keeps an action server's goal equal to the one that the logic wants."""

import importlib
import math
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from rclpy.action import ActionClient
from rclpy.node import Node

from warehouse.errors import InputError
from warehouse.robot.control.remote_goal import GoalOutcome, RemoteGoal

_Content = TypeVar("_Content")
_REPEAT = 0.5


def action_type(package: str, name: str, needed_for: str) -> Any:
    try:
        return getattr(importlib.import_module(f"{package}.action"), name)
    except (ImportError, AttributeError):
        raise InputError(f"{needed_for} needs {package} with the action {name}") from None


def error_words(result: Any) -> str:
    """Return what a result of Nav2's says of its failure. Humble's say nothing."""
    if text := getattr(result, "error_msg", ""):
        return text[:200]
    code = getattr(result, "error_code", 0)
    names = (name for name in dir(result) if name.isupper() and getattr(result, name) == code)
    return next(names, "").lower().replace("_", " ") if code else "it gives no reason"


class Canceller:
    """Cancels every goal of an action, whoever has sent it. It needs no type of that action."""

    def __init__(self, node: Node, action: str) -> None:
        self._client: Any = node.create_client(CancelGoal, f"{action}/_action/cancel_goal")
        self._asked: Any = None
        self._sent = -math.inf

    def cancel(self) -> None:
        if self._asked:  # A server that has died would never answer it.
            self._client.remove_pending_request(self._asked)
        self._asked = self._client.call_async(CancelGoal.Request())

    def keep_cancelling(self, now: float) -> None:
        if abs(now - self._sent) >= _REPEAT:
            self._sent = now
            self.cancel()


class GoalLink(Generic[_Content]):
    """Sends each new `RemoteGoal`, cancels one that is let go of, and passes on how it goes."""

    def __init__(
        self,
        node: Node,
        action: tuple[Any, str],
        write: Callable[[_Content], Any],
        read: Callable[[bool, Any], GoalOutcome],
        now: Callable[[], float],
    ) -> None:
        """`read` takes whether the goal has succeeded, and its result; None if it was rejected."""
        self._client: Any = ActionClient(node, *action)
        self._canceller = Canceller(node, action[1])
        self._name, self._write, self._read, self._now = action[1], write, read, now
        self._goal: RemoteGoal[_Content] | None = None

    @property
    def is_ready(self) -> bool:
        return self._client.server_is_ready()

    def pursue(self, goal: RemoteGoal[_Content] | None) -> None:
        before, self._goal = self._goal, goal
        if goal and not self.is_ready:
            goal.settle(GoalOutcome(False, f"finds no server for the action {self._name}"))
        elif goal and goal is not before:
            message = self._write(goal.content)
            sent = self._client.send_goal_async(message, lambda _: self._on_feedback())
            sent.add_done_callback(lambda answer: self._on_answer(goal, answer.result()))
        elif before and not goal and not before.outcome:
            self._canceller.cancel()

    def _on_feedback(self) -> None:
        """Feedback for a goal that was replaced shows as well that the server lives."""
        if self._goal:
            self._goal.on_feedback(self._now())
        else:  # The goal has overtaken its cancellation.
            self._canceller.keep_cancelling(self._now())

    def _on_answer(self, goal: RemoteGoal[_Content], handle: Any) -> None:
        if not handle.accepted:
            goal.settle(self._read(False, None))
            return
        handle.get_result_async().add_done_callback(lambda end: self._on_end(goal, end.result()))
        if not self._goal:
            handle.cancel_goal_async()

    def _on_end(self, goal: RemoteGoal[_Content], end: Any) -> None:
        if end.status in (GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_ABORTED):
            goal.settle(self._read(end.status == GoalStatus.STATUS_SUCCEEDED, end.result))
        else:
            goal.settle(GoalOutcome(False, "was cancelled by another program"))
