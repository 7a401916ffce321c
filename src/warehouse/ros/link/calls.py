"""Calls to the scheduler from any node. Nothing here waits; the node's executor must be spinning.

Each call returns a `concurrent.futures.Future`, so another thread can wait for it, or wrap it for
asyncio. It fails with InputError if the scheduler refuses, and with ConnectionError at once if
there is none. A scheduler that dies leaves it pending: cancel it. Every call is safe to repeat,
but for submitting a task with no id.
"""

import copy
from collections.abc import Callable, Sequence
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from dataclasses import replace
from itertools import repeat
from typing import Any, TypeVar

from rclpy.node import Node

from warehouse.errors import InputError
from warehouse.protocol import OperatorCommand
from warehouse.protocol.logs import History, LoggedCommand, Query, Receipt
from warehouse.protocol.requests import ANY_YAW, TaskRequest
from warehouse.protocol.state import TaskChange, TaskState
from warehouse.ros.wire import services
from warehouse.ros.wire.convert import from_message, to_message
from warehouse.site.building import Building, Level
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site, StationRules

_Result = TypeVar("_Result")
_SERVICES = (
    services.SUBMIT,
    services.LIST,
    services.CANCEL,
    services.CONFIRM,
    services.OPERATE,
    services.SITE,
    services.READ_LOG,
    services.LOG_ORDER,
    services.COPY_STATE,
)


def _task(response: Any) -> TaskState:
    return from_message(TaskState, response.task)


def _tasks(response: Any) -> list[TaskState]:
    return [from_message(TaskState, task) for task in response.tasks]


def _level(message: Any) -> Level:
    x, y, yaw = message.frame
    return Level(message.name, (x, y, yaw), tuple(zip(message.extent[::2], message.extent[1::2])))


def _site(response: Any) -> Site:
    lines = tuple(response.column_lines), tuple(response.row_lines)
    floor = Floor.from_rows(response.rows, response.cell_size)
    floor = replace(floor, origin=tuple(response.origin), lines=lines if all(lines) else None)
    exact = {p.station: (p.x, p.y, p.yaw)[: 2 + (p.yaw != ANY_YAW)] for p in response.stations}
    return Site(
        floor=floor,
        walls=floor,
        stations={place.station: (place.col, place.row) for place in response.stations},
        exact={name: place for name, place in exact.items() if place != (0, 0)},
        rules={place.station: StationRules(place.dwell) for place in response.stations},
        groups={group.name: tuple(group.stations) for group in response.groups},
        building=Building(tuple(map(_level, response.levels))),
    )


class SchedulerCalls:
    """Calls the scheduler's services without blocking. Each method returns a future."""

    def __init__(self, node: Node) -> None:
        self._clients: dict[Any, Any] = {entry: node.create_client(*entry) for entry in _SERVICES}
        self._expires = 0.0

    def until(self, expires: float) -> "SchedulerCalls":
        """Return calls that change nothing after this time on the clock of `FleetState`."""
        calls = copy.copy(self)
        vars(calls)["_expires"] = float(expires)
        return calls

    def submit(
        self, tasks: Sequence[TaskRequest], by: str = "", trial: bool = False
    ) -> Future[list[Receipt]]:
        def read(response: Any) -> list[Receipt]:
            warnings = response.warnings or repeat("")
            return list(map(Receipt, response.ids, response.refusals, response.known, warnings))

        messages = list(map(to_message, tasks))
        return self._call(services.SUBMIT, read, tasks=messages, by=by, trial=trial)

    def task(self, task_id: str) -> Future[TaskState]:
        if not task_id:
            raise InputError("a task's id is never empty")
        return self._call(services.LIST, lambda response: _tasks(response)[0], id=task_id)

    def page(self, query: Query) -> Future[tuple[list[TaskState], int]]:
        """Some tasks, and the `after` of the next page."""
        fields = {**vars(query), "states": list(query.states)}
        return self._call(services.LIST, lambda r: (_tasks(r), r.next), **fields)

    def cancel(self, task_id: str, by: str = "") -> Future[TaskState]:
        return self._call(services.CANCEL, _task, id=task_id, by=by)

    def history(self, task_id: str) -> Future[list[TaskChange]]:
        if not task_id:
            raise InputError("a task's id is never empty")
        return self._call(
            services.LIST, lambda r: [from_message(TaskChange, c) for c in r.history], id=task_id
        )

    def confirm(self, task_id: str, stop: int = 0, by: str = "") -> Future[TaskState]:
        """Safe to repeat if it names the stop."""
        return self._call(services.CONFIRM, _task, id=task_id, stop=stop, by=by)

    def operate(
        self,
        order: str,
        robot: str = "",
        area: Sequence[int] = (),
        by: str = "",
        task: str = "",
        device: str = "",
        level: str = "",
    ) -> Future[str]:
        """Give one of the commands that `Operate.srv` lists. The answer is its `futile`."""
        if any(abs(number) >= 2**31 for number in area):
            raise InputError(f"the area {tuple(area)} is outside the map")
        corners = [int(number) for number in area]
        return self._call(
            services.OPERATE,
            lambda r: r.futile,
            order=order,
            robot=robot,
            area=corners,
            by=by,
            task=task,
            device=device,
            level=level,
        )

    def correct_stock(self, station: str, loads: int, by: str = "") -> Future[str]:
        """Say how many loads lie at a station."""
        if not 0 <= loads < 2**31:
            raise InputError(f"a station cannot hold {loads} loads")
        order = OperatorCommand.STOCK.value
        fields = {"order": order, "station": station, "loads": int(loads), "by": by}
        return self._call(services.OPERATE, lambda response: response.futile, **fields)

    def changes(self, after: int) -> Future[tuple[list[TaskChange], int]]:
        """Of all tasks, and the number of the newest that there is."""

        def read(response: Any) -> tuple[list[TaskChange], int]:
            return [from_message(TaskChange, c) for c in response.changes], response.newest

        return self._call(services.READ_LOG, read, what="changes", after=after)

    def commands(self, before: int) -> Future[list[LoggedCommand]]:
        def read(response: Any) -> list[LoggedCommand]:
            return [from_message(LoggedCommand, order) for order in response.orders]

        return self._call(services.READ_LOG, read, what="orders", after=before)

    def period(self, period: str | tuple[float, float]) -> Future[History]:
        """Sum up a period by its name, or by its start and its end."""
        fields: dict[str, object] = {"what": period}
        if not isinstance(period, str):
            fields = {"what": "between", "start": float(period[0]), "end": float(period[1])}
        return self._call(services.READ_LOG, lambda r: from_message(History, r.history), **fields)

    def coming(self) -> Future[dict[str, int]]:
        """For each station: the number of open tasks that are yet to be served there."""
        return self._call(
            services.READ_LOG, lambda r: dict(zip(r.stations, r.coming)), what="coming"
        )

    def copy_state(self, name: str) -> Future[tuple[str, str, bool]]:
        """The state folder, its computer, and whether the snapshot of this name is ready."""
        return self._call(services.COPY_STATE, lambda r: (r.folder, r.host, r.ready), name=name)

    def log(self, order: LoggedCommand) -> Future[None]:
        return self._call(services.LOG_ORDER, lambda _: None, order=to_message(order))

    def site(self) -> Future[Site]:
        """The cells and the stations."""
        return self._call(services.SITE, _site)

    def _call(
        self, service: tuple[Any, str], read: Callable[[Any], _Result], **fields: Any
    ) -> Future[_Result]:
        client = self._clients[service]
        result: Future[_Result] = Future()
        if not client.service_is_ready():
            result.set_exception(ConnectionError("no scheduler is running"))
            return result

        def settle(answered: Any) -> None:
            response = answered.result()
            with suppress(InvalidStateError):  # The caller has given up.
                if refusal := getattr(response, "refusal", ""):
                    result.set_exception(InputError(refusal))
                else:
                    result.set_result(read(response))

        def forget(_: Future[_Result]) -> None:
            if result.cancelled():
                client.remove_pending_request(pending)

        request = service[0].Request(**fields)
        if hasattr(request, "expires"):
            request.expires = self._expires
        pending = client.call_async(request)
        pending.add_done_callback(settle)
        result.add_done_callback(forget)
        return result
