"""The services of the scheduler node."""

import socket
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from warehouse.errors import InputError
from warehouse.protocol import EmergencyStop, OperatorCommand
from warehouse.protocol.logs import EXPIRED, LoggedCommand, Query
from warehouse.protocol.requests import Place, TaskRequest
from warehouse.protocol.state import LevelFrame, StationGroup
from warehouse.ros.runtime.server_node import ServerNode
from warehouse.ros.wire import services
from warehouse.ros.wire.convert import from_message, to_message
from warehouse.scheduler.scheduler import Scheduler
from warehouse.scheduler.storage.backup import Snapshots
from warehouse.scheduler.storage.store import Store


class SchedulerServices:
    """Answers the clients' requests. An InputError becomes the answer's refusal."""

    def __init__(
        self,
        node: ServerNode,
        store: Store,
        scheduler: Scheduler,
        now: Callable[[], float],
        tell_robots: Callable[[EmergencyStop], None],
        on_command: Callable[[], None],
    ) -> None:
        self._node, self._store, self.scheduler, self._now = node, store, scheduler, now
        self._tell_robots, self._on_command = tell_robots, on_command
        self.snapshots = Snapshots(store, store.directory) if store.directory else None
        self._serve(services.SUBMIT, self._submit)
        self._serve(services.LIST, self._list)
        self._serve(services.CANCEL, self._cancel)
        self._serve(services.CONFIRM, self._confirm)
        self._serve(services.OPERATE, self._operate)
        self._serve(services.READ_LOG, self._read_log)
        self._serve(services.LOG_ORDER, self._log_order)
        self._serve(services.SITE, self._describe_site)
        self._serve(services.COPY_STATE, self._copy_state)

    def follow(self, scheduler: Scheduler) -> None:
        """Go on with the scheduler of an edited site."""
        self.scheduler = scheduler

    def _serve(self, service: tuple[Any, str], handler: Callable[[Any, Any], None]) -> None:
        def answer(request: Any, response: Any) -> Any:
            try:
                if 0 < getattr(request, "expires", 0) < time.monotonic():
                    raise InputError(EXPIRED)
                handler(request, response)
            except InputError as error:
                if hasattr(response, "refusals"):
                    response.ids = [task.id for task in request.tasks]
                    response.refusals = [str(error)] * len(request.tasks)
                    response.known = [False] * len(request.tasks)
                else:
                    response.refusal = str(error)
            return response

        self._node.create_service(*service, answer)

    def _submit(self, request: Any, response: Any) -> None:
        ids, tasks = [message.id for message in request.tasks], {}
        refusals, warnings, known = [""] * len(ids), [""] * len(ids), [False] * len(ids)
        for number, message in enumerate(request.tasks):
            try:
                tasks[number] = from_message(TaskRequest, message).resolve(self._node.site)
            except InputError as error:
                refusals[number] = str(error)
        seen = set()
        for number, task in tasks.items():
            ids[number] = task.id
            known[number] = task.id in seen or bool(self.scheduler.ledger.find(task.id))
            seen.add(task.id)
        if request.trial:
            answers = self.scheduler.foresee(list(tasks.values()))
        else:
            answers = [(r, "") for r in self.scheduler.submit_all(list(tasks.values()), request.by)]
        for number, answer in zip(tasks, answers):
            refusals[number], warnings[number] = answer
        response.ids, response.refusals, response.known = ids, refusals, known
        response.warnings = warnings if request.trial else []

    def _list(self, request: Any, response: Any) -> None:
        if request.id:
            response.tasks = [to_message(self.scheduler.find(request.id))]
            response.history = list(map(to_message, self._store.archive.changes_of(request.id)))
        else:
            page, response.next = self.scheduler.page(from_message(Query, request))
            response.tasks = list(map(to_message, page))

    def _read_log(self, request: Any, response: Any) -> None:
        if request.what == "changes":
            changes, response.newest = self._store.archive.changes(request.after)
            response.changes = list(map(to_message, changes))
        elif request.what == "orders":
            response.orders = list(map(to_message, self._store.archive.commands(request.after)))
        elif request.what == "coming":
            counts = self.scheduler.demand.counts()
            response.stations, response.coming = list(counts), list(counts.values())
        else:
            period = (request.start, request.end) if request.what == "between" else request.what
            response.history = to_message(self.scheduler.history(period))

    def _log_order(self, request: Any, _: Any) -> None:
        order, ledger = from_message(LoggedCommand, request.order), self.scheduler.ledger
        ledger.log(order.order, order.subject, order.by, order.at * (not self._node.simulated))
        ledger.commit()

    def _cancel(self, request: Any, response: Any) -> None:
        response.task = to_message(self.scheduler.cancel(request.id, self._now(), request.by))

    def _confirm(self, request: Any, response: Any) -> None:
        task = self.scheduler.confirm(request.id, self._now(), request.stop, request.by)
        response.task = to_message(task)

    def _operate(self, request: Any, response: Any) -> None:
        operator = self.scheduler.operator
        known = not request.robot or request.robot in self.scheduler.ledger.members
        if request.order == OperatorCommand.STOP and known:  # Brake before the disk is waited for.
            self._tell_robots(EmergencyStop(request.robot, True))
        try:
            order = request.order, request.robot, list(request.area)
            if request.order == OperatorCommand.STOCK:
                operator.correct_stock(request.station, request.loads, request.by)
            else:
                more = request.task, request.device, request.level
                response.futile = operator.obey(*order, request.by, *more)
        finally:
            self._on_command()
        for clear in operator.take_clears():
            self._tell_robots(clear)

    def _copy_state(self, request: Any, response: Any) -> None:
        if not (self.snapshots and self._store.directory):
            raise InputError("the scheduler has no state folder")
        response.folder, response.host = str(self._store.directory.resolve()), socket.gethostname()
        response.ready = not request.name or self.snapshots.is_ready(request.name)

    def _describe_site(self, _: Any, response: Any) -> None:
        site = self._node.site
        response.rows, response.cell_size = site.floor.rows(), float(site.floor.cell_size)
        response.origin = [float(value) for value in site.floor.origin]
        response.column_lines, response.row_lines = map(list, site.floor.lines or ((), ()))
        for name, (col, row) in site.stations.items():
            place = Place.at((col, row), site.exact.get(name, ()))
            place = replace(place, dwell=site.rules_of(name).dwell)
            response.stations.append(to_message(replace(place, station=name, col=col, row=row)))
        for level in site.building.levels:
            extent = tuple(at for corner in level.extent for at in corner)
            response.levels.append(to_message(LevelFrame(level.name, level.frame, extent)))
        for name, members in site.groups.items():
            response.groups.append(to_message(StationGroup(name, members)))
