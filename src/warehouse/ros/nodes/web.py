"""The node behind the web page. It reads the fleet's state only while someone looks at it."""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from rclpy.exceptions import InvalidTopicNameException
from rclpy.subscription import Subscription
from std_msgs.msg import String

from warehouse.protocol import EmergencyStop
from warehouse.protocol.requests import TaskRequest
from warehouse.protocol.state import TaskState
from warehouse.ros.link.calls import Link
from warehouse.ros.runtime.server_node import ServerNode
from warehouse.ros.runtime.starting import Starters
from warehouse.ros.wire import topics
from warehouse.settings.section import Section, setting
from warehouse.web.board import Board
from warehouse.web.server import Server

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class PageOptions(Section):
    host: str = setting("127.0.0.1", "The page's address; any but loopback needs a token")
    port: int = setting(0, "The page's port; 0 is any free one", "[0, 65535]")
    token: str = setting("", "The page's secret, of 8 characters or more")
    announce: bool = setting(False, "Log the page's address")


class WebNode(ServerNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("web", **options)
        self._board = board = Board(self.site)
        self._starters = Starters(self)
        self._link = Link(self)
        self._calls: deque[tuple[Callable[[], Future[Any]], Future[Any]]] = deque()
        self._states: Subscription | None = None
        self._fields: dict[str, Subscription] = {}
        self._stops = self.outlet(topics.EMERGENCY_STOP)
        self.listen(topics.EMERGENCY_STOP, lambda stop: board.on_stop(stop.robot, stop.engaged))
        page = self.options(PageOptions)
        self._server = Server(board, self, page.host, page.port, page.token)
        self.outlet(topics.WEB_ADDRESS).send(String(data=self._server.address))
        if page.announce:
            self.get_logger().info(f"Live view: {self._server.address}")

    def poll(self) -> None:
        while self._calls:
            call, started = self._calls.popleft()
            if started.set_running_or_notify_cancel():
                started.set_result(call())
        self._board.scheduler_starting = bool(self._starters.namespaces("scheduler"))
        self._follow(set(self._board.watched.copy().values()))

    def _follow(self, watched: set[str]) -> None:
        board = self._board
        if watched and not self._states:
            self._states = self.listen(
                topics.FLEET_STATE, lambda state: board.on_state(state, time.monotonic())
            )
        elif self._states and not watched:
            self.destroy_subscription(self._states)
            self._states = None
        for robot in self._fields.keys() - watched:
            self.destroy_subscription(self._fields.pop(robot))
            board.fields.pop(robot, None)
        for robot in watched - self._fields.keys() - {""}:
            if board.state and any(robot == known.name for known in board.state.robots):
                with suppress(InvalidTopicNameException):
                    self._fields[robot] = self.listen(
                        topics.POTENTIAL.of(robot),
                        lambda field: board.fields.update({field.robot: field}),
                    )

    def close(self) -> None:
        self._server.close()

    # The server's thread calls the rest.

    def stop(self, robot: str) -> bool:
        self._stops.send(EmergencyStop(robot, True))
        return self._stops.listeners > 1  # One is this node.

    async def submit(self, tasks: Sequence[TaskRequest]) -> list[tuple[str, str]]:
        return await self._ask(lambda: self._link.submit(tasks))

    async def cancel(self, task_id: str) -> TaskState:
        return await self._ask(lambda: self._link.cancel(task_id))

    async def operate(self, order: str, robot: str) -> None:
        await self._ask(lambda: self._link.operate(order, robot))

    async def page(self, after: int) -> tuple[list[TaskState], int]:
        return await self._ask(lambda: self._link.page((), after))

    async def _ask(self, call: Callable[[], Future[_Result]]) -> _Result:
        """Make a service call in the node's own thread, and await its answer."""
        started: Future[Future[_Result]] = Future()
        self._calls.append((call, started))
        return await asyncio.wrap_future(await asyncio.wrap_future(started))
