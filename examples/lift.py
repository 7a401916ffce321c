"""A handler for a stop's `action`: a lift that takes two seconds to go up or down.

Run one for each robot, in its namespace:

    python examples/lift.py --ros-args -r __ns:=/tb1
"""

import time
from contextlib import suppress

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from warehouse_msgs.srv import PerformAction

RAISED_AFTER = {"pick": True, "drop": False}


class Lift(Node):
    def __init__(self) -> None:
        super().__init__("lift")
        self._raised = False
        self.create_service(PerformAction, "perform", self._perform)

    def _perform(
        self, request: PerformAction.Request, response: PerformAction.Response
    ) -> PerformAction.Response:
        """A call may come twice, so go by where the lift is, and not by what was asked before."""
        if request.action not in RAISED_AFTER:
            response.message = f"this lift knows {' and '.join(RAISED_AFTER)}"
            return response
        if self._raised != RAISED_AFTER[request.action]:
            time.sleep(2)  # A real handler drives its motor here, until the end switch closes.
            self._raised = not self._raised
        self.get_logger().info(f"{request.action} for task {request.task_id}")
        response.success = True
        return response


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Lift())
