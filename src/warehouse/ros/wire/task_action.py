"""A task as a ROS action, with feedback and cancel."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.node import Node
from warehouse_msgs.action import RunTask

from warehouse.errors import InputError
from warehouse.protocol import FINISHED, TaskStatus
from warehouse.protocol.requests import TaskRequest
from warehouse.protocol.state import TaskState
from warehouse.ros.wire.convert import from_message, to_message

NAME = "/fleet/run_task"


class TaskActions:
    """Offers a task as a ROS action, with feedback and cancel.

    Every goal is accepted, since a rejection cannot say why. A goal is executed only once its
    result is known, so that nothing waits in the executor.
    """

    def __init__(
        self,
        node: Node,
        submit: Callable[[TaskRequest], TaskState],
        cancel: Callable[[str], TaskState],
    ) -> None:
        self._submit, self._cancel = submit, cancel
        self._goals: dict[str, list[Any]] = defaultdict(list)
        self._results: dict[bytes, Any] = {}
        self._changes: list[TaskState] = []
        self._server = ActionServer(
            node,
            RunTask,
            NAME,
            execute_callback=self._conclude,
            handle_accepted_callback=self._begin,
            cancel_callback=self._on_cancel,
        )

    def _begin(self, goal: Any) -> None:
        try:
            task = self._submit(from_message(TaskRequest, goal.request.task))
        except InputError as error:
            self._end(goal, RunTask.Result(refusal=str(error)))
        else:
            self._goals[task.id].append(goal)
            self.on_change(task)

    def _on_cancel(self, goal: Any) -> CancelResponse:
        for task_id in [task_id for task_id, goals in self._goals.items() if goal in goals]:
            try:
                self.on_change(self._cancel(task_id))
            except InputError:
                return CancelResponse.REJECT
        return CancelResponse.ACCEPT

    def on_change(self, task: TaskState) -> None:
        if task.id in self._goals:
            self._changes.append(task)

    def poll(self) -> None:
        """Apart from the callbacks, as a goal is marked for cancelling only after its callback."""
        changes, self._changes = self._changes, []
        for task in changes:
            for goal in self._goals.get(task.id, ()):
                goal.publish_feedback(RunTask.Feedback(task=to_message(task)))
            for goal in self._goals.pop(task.id, ()) if task.state in FINISHED else ():
                self._end(goal, RunTask.Result(task=to_message(task)))

    def _end(self, goal: Any, result: Any) -> None:
        self._results[bytes(goal.goal_id.uuid)] = result
        goal.execute()

    def _conclude(self, goal: Any) -> Any:
        result = self._results.pop(bytes(goal.goal_id.uuid))
        if result.task.state == TaskStatus.DONE:
            goal.succeed()
        elif result.task.state == TaskStatus.CANCELLED and goal.is_cancel_requested:
            goal.canceled()
        else:
            goal.abort()
        return result

    def close(self) -> None:
        self._server.destroy()
