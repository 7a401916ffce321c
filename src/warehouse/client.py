"""A small blocking client for a running fleet.

    with Client() as fleet:
        task_id = fleet.submit(Place("dock"), Place(col=3, row=4, dwell=5.0), load=12.0)
        print(fleet.wait(task_id).state)

A refusal raises InputError. ConnectionError means that no scheduler answered in time.
"""

from __future__ import annotations

import math
import os
import socket
import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path

from warehouse.errors import InputError
from warehouse.protocol import FINISHED, EmergencyStop, OperatorCommand, user_data
from warehouse.protocol.logs import Query
from warehouse.protocol.precedence import forerunners_first
from warehouse.protocol.requests import Place, TaskRequest, checked_time, new_id
from warehouse.protocol.state import FleetState, TaskChange, TaskState
from warehouse.protocol.times import When
from warehouse.ros.link.connection import Connection
from warehouse.ros.wire import topics
from warehouse.ros.wire.convert import initial_pose
from warehouse.ros.wire.ports import Outlet, listen
from warehouse.scheduler.ledger.task_record import check
from warehouse.scheduler.storage.backup import copy_state, refuse_target
from warehouse.site.site import Site

__all__ = ["Client", "FleetState", "InputError", "Place", "TaskChange", "TaskRequest", "TaskState"]

_BATCH = 500
_RECHECK = 2.0


class Client:
    """Submits and follows tasks, and commands a running fleet, with blocking calls.

    Each call is repeated for up to `timeout` seconds. Use one client in one thread.
    """

    def __init__(
        self,
        timeout: float = 15.0,
        *,
        explain_waits: bool = False,
        keystore: str | Path | None = None,
    ) -> None:
        """With `explain_waits`, a call that takes long says so on standard error.

        `keystore` is a client's folder from `warehouse keys`.
        """
        self._ros = Connection(timeout, explain_waits, keystore)
        self._stops = Outlet(self._ros.node, topics.EMERGENCY_STOP)

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._ros.close()

    def submit(
        self,
        *stops: Place,
        id: str = "",
        priority: int = 0,
        load: float = 0.0,
        robot: str = "",
        release: When = "",
        due: When = "",
        needs: str = "",
        any_order: bool = False,
        after: str | Sequence[str] = (),
        data: str | Mapping[str, object] = "",
    ) -> str:
        """Add a task, and return its id once it is on disk.

        `release` and `due` are seconds from now, a `datetime`, or text in ISO 8601.
        `needs` is a skill that its robot must have. With `any_order`, the stops before the last
        may be served in any order. `after` has the ids of the tasks that must be done first, and
        `data` is your own.
        """
        name = id or new_id()
        release, due = checked_time(name, "release", release), checked_time(name, "due", due)
        request = TaskRequest(
            id=name,
            stops=stops,
            priority=priority,
            load=load,
            robot=robot,
            release=release,
            due=due,
            needs=needs,
            any_order=any_order,
            after=(after,) if isinstance(after, str) and after else tuple(after),
            data=user_data.normalise(data),
        )
        [(task_id, refusal)] = self.submit_all([request])
        if refusal:
            raise InputError(refusal)
        return task_id

    def submit_all(self, tasks: Sequence[TaskRequest]) -> list[tuple[str, str]]:
        """Add many. For each: its id, and why it was refused, or an empty text if it is on disk."""
        named = [task if task.id else replace(task, id=new_id()) for task in tasks]
        for number, request in enumerate(named):
            # What would not fit in a message cannot be left to the scheduler, nor a local time.
            stops = tuple(place.stop((place.col, place.row)) for place in request.stops)
            check(task := request.as_task(request.id, stops))
            named[number] = replace(request, release=task.release, due=task.due)
        order, answers = forerunners_first([r.id for r in named], [r.after for r in named]), []
        for first in range(0, len(named), _BATCH):
            batch = [named[number] for number in order[first : first + _BATCH]]
            answers += self._ros.call(self._ros.link.submit, batch)
        return [(answer.id, answer.refusal) for _, answer in sorted(zip(order, answers))]

    def task(self, task_id: str) -> TaskState:
        return self._ros.call(self._ros.link.task, task_id)

    def tasks(self, states: Sequence[str] = ()) -> Iterator[TaskState]:
        """All tasks, or those in the given states, in order of arrival."""
        page, after = self._ros.call(self._ros.link.page, Query(tuple(states)))
        while page:
            yield from page
            page, after = self._ros.call(self._ros.link.page, Query(tuple(states), after))

    def cancel(self, task_id: str) -> TaskState:
        """Cancel an open task. A finished one is returned as it is."""
        return self._ros.call(self._ros.link.cancel, task_id)

    def confirm(self, task_id: str) -> TaskState:
        """Let the robot go on from the stop at which it waits for that."""
        stop = self.task(task_id).stops_done + 1
        return self._ros.call(self._ros.link.confirm, task_id, stop)

    def history(self, task_id: str) -> list[TaskChange]:
        """Each change to a task with its time, the oldest first."""
        return self._ros.call(self._ros.link.history, task_id)

    def follow(self, task_id: str = "", timeout: float = math.inf) -> Iterator[TaskState]:
        """Yield a task now and as it changes, until it ends; with no id, every change to any."""
        deadline = time.monotonic() + timeout
        events: deque[TaskState] = deque()

        def hear(event: TaskState) -> None:
            if task_id in ("", event.id):
                events.append(event)

        subscription = listen(self._ros.node, topics.TASK_EVENTS, hear)
        try:
            last = None
            if not task_id:
                self.state()
            while True:
                if task_id:  # Ask, because an event is lost if the scheduler dies just then.
                    events.clear()
                    task = self.task(task_id)
                    if last != (last := replace(task, late=float(task.late > 0))):
                        yield task
                    if task.state in FINISHED:
                        return
                while events and not task_id:
                    yield events.popleft()
                if time.monotonic() >= deadline:
                    raise TimeoutError(f"still following after {timeout:g} s")
                self._ros.spin(lambda: events, min(_RECHECK, deadline - time.monotonic()))
        finally:
            self._ros.node.destroy_subscription(subscription)

    def wait(self, task_id: str, timeout: float = math.inf) -> TaskState:
        """The task once it is done, failed or cancelled. Raises TimeoutError before that."""
        self.task(task_id)
        return deque(self.follow(task_id, timeout), maxlen=1)[0]

    def state(self) -> FleetState:
        return self._ros.receive(topics.FLEET_STATE)

    def site(self) -> Site:
        return self._ros.call(self._ros.link.site)

    def backup(self, target: Path | str) -> list[str]:
        """Copy the server's state into a new folder, and return notes on what is missing.

        It must run on the server's computer.
        """
        refuse_target(target := Path(target).expanduser())
        folder, name = self.state_folder(), new_id()
        while not self._ros.call(self._ros.link.copy_state, name)[2]:
            self._ros.spin(lambda: False, 0.02)
        return copy_state(folder, target)

    def state_folder(self) -> Path:
        """Return the server's state folder. It is refused unless this program can read it."""
        folder, host, _ = self._ros.call(self._ros.link.copy_state, "")
        if host != socket.gethostname() or not os.access(folder, os.R_OK | os.X_OK):
            raise InputError(f"the state is in {folder} on {host}: run this there, as its owner")
        return Path(folder)

    def locate(self, robot: str, x: float, y: float, yaw: float, level: str = "") -> None:
        """Tell a robot, and its AMCL, where it stands: metres and radians in `map`.

        With no `level`, it is on the one that it was on.
        """
        if not math.isfinite(x + y) or not abs(yaw) <= 6.3:
            raise InputError("x and y must be metres, and yaw radians")
        if robot not in (known.name for known in self.state().robots):
            raise InputError(f"no robot is called {robot!r}")
        message = initial_pose((x, y, yaw), level and self.site().building.level_called(level).name)
        self._ros.deliver(topics.INITIAL_POSE.of(robot), message, f"{robot}'s node")

    def correct_stock(self, station: str, loads: int) -> None:
        """Say how many loads lie at a station that `holds` only so many."""
        self._ros.call(self._ros.link.correct_stock, station, loads)

    def operate(
        self,
        order: str,
        robot: str = "",
        area: Sequence[int] = (),
        *,
        task: str = "",
        device: str = "",
        level: str = "",
    ) -> None:
        """Give an order of `warehouse fleet`. An area is col, row, col, row, of a `level`.

        With a `task`, `unload` writes off only that task's load, and `dismiss` ends only
        its alert. `release` and `reclaim` take a
        `device`, which is a door or a lift.
        """

        def send() -> Future[str]:
            if (
                order == OperatorCommand.STOP
            ):  # The safety nodes hear this even if the scheduler is down.
                self._stops.send(EmergencyStop(robot, True))
            return self._ros.link.operate(order, robot, area, task=task, device=device, level=level)

        try:
            futile = self._ros.call(send)
        except ConnectionError as error:
            if order != OperatorCommand.STOP:
                raise
            told = f"the stop went straight to {self._stops.listeners} listening nodes"
            raise ConnectionError(f"{error}; {told}") from None
        if futile and task:
            raise InputError(futile)
