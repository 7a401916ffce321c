"""What the routes ask of the fleet, and how its failures become answers."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from concurrent.futures import Future
from typing import Protocol, TypeVar

from aiohttp import web

from warehouse.errors import InputError
from warehouse.fleet.store import FILE, UNWRITABLE
from warehouse.floor.grid import Pose
from warehouse.protocol.logs import History, LoggedOrder, Query, Receipt
from warehouse.protocol.requests import TaskRequest
from warehouse.protocol.state import SECOND_SERVER, FleetState, TaskChange, TaskState

PATIENCE = 5.0
_Result = TypeVar("_Result")


class Calls(Protocol):
    """The scheduler's services. InputError is a refusal; ConnectionError, no scheduler."""

    def submit(self, tasks: Sequence[TaskRequest], by: str) -> Future[list[Receipt]]: ...
    def task(self, task_id: str) -> Future[TaskState]: ...
    def page(self, query: Query) -> Future[tuple[list[TaskState], int]]: ...
    def cancel(self, task_id: str, by: str) -> Future[TaskState]: ...
    def confirm(self, task_id: str, stop: int, by: str) -> Future[TaskState]: ...
    def operate(
        self, order: str, robot: str, area: Sequence[int], by: str, task: str = ""
    ) -> Future[str]: ...
    def changes(self, after: int) -> Future[tuple[list[TaskChange], int]]: ...
    def orders(self, before: int) -> Future[list[LoggedOrder]]: ...
    def period(self, name: str) -> Future[History]: ...


class Fleet(Protocol):
    """The web node."""

    async def call(self, call: Callable[[Calls], Future[_Result]]) -> _Result: ...

    async def state(self) -> FleetState:
        """ConnectionError if the scheduler is silent."""

    async def stop(self, robot: str, by: str) -> bool:
        """Send an emergency stop past the scheduler. Return whether anyone listens."""

    async def locate(self, robot: str, pose: Pose, by: str) -> bool:
        """Return whether the robot has heard it."""


class Asker:
    """Asks the fleet, and turns each failure into an HTTP error."""

    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet

    async def __call__(
        self,
        call: Callable[[Calls], Future[_Result]],
        refused: type[web.HTTPClientError] = web.HTTPBadRequest,
    ) -> _Result:
        return await answer(self.fleet.call(call), refused)

    async def state(self) -> FleetState:
        return await answer(self.fleet.state())

    async def stop(self, robot: str, by: str, refused: type[web.HTTPClientError]) -> None:
        if not await answer(self.fleet.stop(robot, by), refused):
            raise web.HTTPServiceUnavailable(text="No robot is in reach: nothing was stopped")


async def answer(
    call: Awaitable[_Result], refused: type[web.HTTPClientError] = web.HTTPBadRequest
) -> _Result:
    try:
        return await asyncio.wait_for(call, PATIENCE)
    except InputError as error:
        raise (web.HTTPServiceUnavailable if is_passing_fault(str(error)) else refused)(
            text=str(error)
        ) from None
    except ConnectionError:
        raise web.HTTPServiceUnavailable(text="No scheduler is running") from None
    except asyncio.TimeoutError:
        text = "The scheduler has not answered; it may still carry this out"
        raise web.HTTPGatewayTimeout(text=text) from None


def is_passing_fault(refusal: str) -> bool:
    """The request was sound, and may be sent again. A refusal crosses ROS as mere text."""
    return f"{FILE}: {UNWRITABLE}" in refusal or SECOND_SERVER in refusal
