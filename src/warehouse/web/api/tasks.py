"""The routes that add, list, cancel and confirm tasks, and read order files."""

import asyncio
import re
import tempfile
from datetime import tzinfo
from pathlib import Path
from urllib.parse import quote
from zoneinfo import ZoneInfo

from aiohttp import web

from warehouse.errors import InputError
from warehouse.inputs.tasks import TaskFile, check_tasks, read_tasks
from warehouse.protocol import TaskStatus, user_data
from warehouse.protocol.logs import Query, Receipt
from warehouse.protocol.requests import Place, TaskRequest, checked_time, new_id
from warehouse.scheduler.storage.archive import PAGE
from warehouse.web.access import link
from warehouse.web.api import schemas, views
from warehouse.web.api.routing import BYTES, PREFIX, ApiRoute, CheckedRequest, Json
from warehouse.web.fleet import FleetGateway, is_passing_fault

_USUAL_PAGE = 100
_UNKNOWN = {404: "No task has this id"}


def _place(stop: Json) -> Place:
    data = user_data.normalise(stop.get("data") or {})
    return Place(**stop | {"data": data, "own_dwell": "dwell" in stop})


def task_request(body: Json) -> TaskRequest:
    """Of a body that fits `NEW_TASK`."""
    name = body.get("id") or new_id()
    try:
        moments = {
            key: checked_time(name, key, body[key])
            for key in ("release", "due")
            if body.get(key) is not None
        }
        data, stops = user_data.normalise(body.get("data") or {}), tuple(map(_place, body["stops"]))
    except InputError as error:
        raise web.HTTPBadRequest(text=str(error)) from None
    after = body.get("after") or ()
    return TaskRequest(
        id=name,
        stops=stops,
        any_order=body.get("any_order", False),
        after=(after,) if isinstance(after, str) else tuple(after),
        data=data,
        priority=body.get("priority", 0),
        load=body.get("load", 0.0),
        robot=body.get("robot") or "",
        needs=body.get("needs") or "",
        **moments,
    )


def _status(receipt: Receipt) -> int:
    if not receipt.refusal:
        return 200 if receipt.known else 201
    return 503 if is_passing_fault(receipt.refusal) else 409 if receipt.known else 400


def _result(receipt: Receipt) -> Json:
    return {"id": receipt.id, "status": _status(receipt), "error": receipt.refusal or None}


def _zone(name: str) -> tzinfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        raise web.HTTPBadRequest(text=f"The server knows no time zone {name!r}") from None


class TaskRoutes:
    """Serves the routes that add, list, cancel and confirm tasks, and read order files."""

    def __init__(self, ask: FleetGateway) -> None:
        self._ask = ask

    def routes(self) -> list[ApiRoute]:
        task = schemas.TASK
        added = {200: "It was there", 201: "It is new", 409: "The id has other content"}
        pages = {
            "state": schemas.listed(schemas.STATE),
            "search": schemas.NAME | {"description": "In the id, state, robot, reason or stops"},
            "newest_first": schemas.FLAG,
            "limit": schemas.within("integer", 1, PAGE, f"{_USUAL_PAGE} if left out"),
            "after": schemas.CURSOR,
        }
        files = {
            "name": schemas.NAME,
            "column": schemas.listed(schemas.NAME, "HEADING=FIELD"),
            "zone": schemas.NAME | {"description": "Such as Europe/Oslo; by default the server's"},
            "partial": schemas.FLAG | {"description": "Leave wrong rows out, and list them"},
        }
        return [
            ApiRoute("POST", "tasks", self.add_task, task, added, body=schemas.NEW_TASK),
            ApiRoute("GET", "tasks", self.list_tasks, schemas.TASKS, query=pages),
            ApiRoute("GET", "tasks/{id}", self.get_task, task, _UNKNOWN),
            ApiRoute(
                "POST",
                "tasks/{id}/cancel",
                self.cancel_task,
                task,
                _UNKNOWN | {409: "It has ended otherwise"},
                body=schemas.given(),
            ),
            ApiRoute(
                "POST",
                "tasks/{id}/confirm",
                self.confirm_task,
                task,
                _UNKNOWN | {409: "It does not wait for that"},
                body=schemas.CONFIRMATION,
            ),
            ApiRoute("POST", "batches", self.add_tasks, schemas.RECEIPTS, body=schemas.NEW_TASKS),
            ApiRoute("POST", "trials", self.try_tasks, schemas.FORECASTS, body=schemas.NEW_TASKS),
            ApiRoute(
                "POST",
                "previews",
                self.preview_file,
                schemas.PREVIEW,
                body=schemas.of("string", format="binary"),
                query=files,
                takes=BYTES,
            ),
        ]

    async def _find(self, task_id: str) -> Json:
        state = await self._ask(lambda calls: calls.task(task_id), web.HTTPNotFound)
        return views.task(self._ask.site, state)

    async def add_task(self, call: CheckedRequest) -> web.Response:
        """Add a task.

        The answer comes once it is on disk. One that no robot can reach is stored as failed.
        """
        request = task_request(call.body)
        [receipt] = await self._ask(
            lambda calls: calls.until(call.expires).submit([request], call.by)
        )
        if receipt.refusal:
            return web.json_response({"error": receipt.refusal}, status=_status(receipt))
        where = {"Location": link(call.request, f"{PREFIX}/tasks/{quote(receipt.id, safe='')}")}
        task = await self._find(receipt.id)
        return web.json_response(task, status=_status(receipt), headers=where)

    async def add_tasks(self, call: CheckedRequest) -> Json:
        """Add many tasks with one write. Each is accepted or refused on its own."""
        requests = list(map(task_request, call.body["tasks"]))
        receipts = await self._ask(
            lambda calls: calls.until(call.expires).submit(requests, call.by)
        )
        return {"results": list(map(_result, receipts))}

    async def try_tasks(self, call: CheckedRequest) -> Json:
        """Say what would become of a batch. Nothing is added."""
        requests = list(map(task_request, call.body["tasks"]))
        receipts = await self._ask(lambda calls: calls.submit(requests, call.by, trial=True))
        return {"results": [_result(r) | {"warning": r.warning or None} for r in receipts]}

    async def list_tasks(self, call: CheckedRequest) -> Json:
        """A page of tasks, in order of arrival.

        A search reads 20,000 tasks for each page, so a page may be empty and have a next one.
        """
        given = {"limit": _USUAL_PAGE, **call.parameters}
        query = Query(states=tuple(given.pop("state", ())), **given)
        tasks, after = await self._ask(lambda calls: calls.page(query))
        more = after != query.after if query.search else len(tasks) == query.limit
        more &= not (query.newest_first and after == 1)
        return {
            "tasks": [views.task(self._ask.site, task) for task in tasks],
            "next": call.next_page(after) if more else None,
        }

    async def get_task(self, call: CheckedRequest) -> Json:
        """One task."""
        return await self._find(call.parameters["id"])

    async def cancel_task(self, call: CheckedRequest) -> Json:
        """Cancel a task. A load that is on board stays there."""
        task_id = call.parameters["id"]
        task = await self._ask(
            lambda calls: calls.until(call.expires).cancel(task_id, call.by), web.HTTPNotFound
        )
        if task.state != TaskStatus.CANCELLED:
            raise web.HTTPConflict(text=f"task {task_id} has ended as {task.state}")
        return views.task(self._ask.site, task)

    async def confirm_task(self, call: CheckedRequest) -> Json:
        """Let the robot go on from the stop at which it waits."""
        task_id, stop = call.parameters["id"], int(call.body.get("stop", 0))
        await self._find(task_id)
        task = await self._ask(
            lambda calls: calls.until(call.expires).confirm(task_id, stop, call.by),
            web.HTTPConflict,
        )
        return views.task(self._ask.site, task)

    async def preview_file(self, call: CheckedRequest) -> Json:
        """Read an order file: CSV, .xlsx, YAML or JSON.

        Nothing is added. The tasks of the answer can be sent as a batch.
        """
        file = await asyncio.to_thread(self._read, call.body, call.parameters)
        return {
            "tasks": [views.new_task(self._ask.site, task) for task in file.tasks],
            "columns": {heading: field or None for heading, field in file.fields.items()},
            "notes": file.notes,
            "faults": [{"line": f.line, "id": f.id, "text": f.text} for f in file.faults],
            "zone": file.zone or None,
        }

    def _read(self, data: bytes, given: Json) -> TaskFile:
        name = re.sub(r"[^\w .-]|^\.", "_", given.get("name", "orders"))[-50:]
        read, zone = check_tasks if given.get("partial") else read_tasks, _zone(given.get("zone"))
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, name).write_bytes(data)
            try:
                return read(Path(folder, name), self._ask.site, given.get("column", ()), zone)
            except InputError as error:
                raise web.HTTPBadRequest(text=str(error).replace(f"{folder}/", "")) from None
