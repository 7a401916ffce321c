"""What the routes ask of the fleet, and how its failures become answers."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Protocol, TypeVar

from aiohttp import web

from warehouse.errors import InputError
from warehouse.protocol.logs import EXPIRED, History, LoggedCommand, Query, Receipt
from warehouse.protocol.requests import TaskRequest
from warehouse.protocol.state import SECOND_SERVER, FleetState, TaskChange, TaskState
from warehouse.scheduler.storage.store import FILE, UNWRITABLE
from warehouse.site.grid.floor import Pose
from warehouse.site.site import Site
from warehouse.web.live_feed import LiveFeed

PATIENCE = 5.0
_Result = TypeVar("_Result")


class Calls(Protocol):
    """Lists the scheduler's services that the routes use.

    InputError is a refusal, and ConnectionError means that no scheduler answers.
    """

    def until(self, expires: float) -> "Calls": ...
    def submit(
        self, tasks: Sequence[TaskRequest], by: str, trial: bool = False
    ) -> Future[list[Receipt]]: ...
    def task(self, task_id: str) -> Future[TaskState]: ...
    def page(self, query: Query) -> Future[tuple[list[TaskState], int]]: ...
    def cancel(self, task_id: str, by: str) -> Future[TaskState]: ...
    def confirm(self, task_id: str, stop: int, by: str) -> Future[TaskState]: ...
    def operate(
        self,
        order: str,
        robot: str,
        area: Sequence[int],
        by: str,
        task: str = "",
        device: str = "",
        level: str = "",
    ) -> Future[str]: ...
    def correct_stock(self, station: str, loads: int, by: str) -> Future[str]: ...
    def changes(self, after: int) -> Future[tuple[list[TaskChange], int]]: ...
    def commands(self, before: int) -> Future[list[LoggedCommand]]: ...
    def period(self, period: str | tuple[float, float]) -> Future[History]: ...
    def coming(self) -> Future[dict[str, int]]: ...


class FleetSource(Protocol):
    """Lists what the routes need of the web node."""

    folder: Path | None
    """The server's state folder."""

    async def call(self, call: Callable[[Calls], Future[_Result]]) -> _Result: ...

    async def state(self) -> FleetState:
        """ConnectionError if the scheduler is silent."""

    async def stop(self, robot: str, by: str) -> bool:
        """Send an emergency stop past the scheduler. Return whether anyone listens."""

    async def locate(self, robot: str, pose: Pose, by: str, level: str) -> bool:
        """Return whether the robot has heard it."""


class FleetGateway:
    """Asks the fleet on behalf of a route, and turns each failure into an HTTP error."""

    def __init__(self, fleet: FleetSource, feed: LiveFeed) -> None:
        self.fleet, self._feed = fleet, feed

    @property
    def site(self) -> Site:
        """The one in force."""
        return self._feed.site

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
    return any(sign in refusal for sign in (f"{FILE}: {UNWRITABLE}", SECOND_SERVER, EXPIRED))
