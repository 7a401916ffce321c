"""The web page's server, in a thread of its own."""

import asyncio
import os
import socket
import threading
import time
from collections.abc import Awaitable, Sequence
from contextlib import suppress
from typing import Protocol, TypeGuard, TypeVar

from aiohttp import WSMsgType, web

from warehouse.errors import InputError
from warehouse.fleet import records
from warehouse.protocol import Order
from warehouse.protocol.requests import Place, TaskRequest
from warehouse.protocol.state import TaskState
from warehouse.resources import STATIC
from warehouse.web import export
from warehouse.web.access import Access, Handler
from warehouse.web.board import Board

_PERIOD, _PATIENCE = 0.2, 5.0
_FILES = {
    "/": "live.html",
    **{f"/{name}": name for name in ("style.css", "camera.js", "floor.js", "panel.js", "live.js")},
}
_Result = TypeVar("_Result")


class Fleet(Protocol):
    """What the page asks of the fleet. InputError is a refusal; ConnectionError, no scheduler."""

    def stop(self, robot: str) -> bool:
        """Send an emergency stop past the scheduler. Return whether anyone listens."""

    async def submit(self, tasks: Sequence[TaskRequest]) -> list[tuple[str, str]]: ...
    async def cancel(self, task_id: str) -> TaskState: ...
    async def operate(self, order: str, robot: str) -> None: ...
    async def page(self, after: int) -> tuple[list[TaskState], int]: ...


async def _answer(call: Awaitable[_Result]) -> _Result:
    try:
        return await asyncio.wait_for(call, _PATIENCE)
    except InputError as error:
        raise web.HTTPBadRequest(text=str(error)) from None
    except ConnectionError:
        raise web.HTTPServiceUnavailable(text="No scheduler is running") from None
    except asyncio.TimeoutError:
        text = "The scheduler has not answered; it may still carry this out"
        raise web.HTTPGatewayTimeout(text=text) from None


async def _body(request: web.Request) -> dict[str, object]:
    """A form on another page cannot send this content type."""
    if request.content_type == "application/json":
        with suppress(ValueError, LookupError, RecursionError):
            if isinstance(body := await request.json(), dict):
                return body
    raise web.HTTPBadRequest(text="The body must be a JSON object, sent as application/json")


def _name(body: dict[str, object], key: str) -> str:
    value = body.get(key, "")
    if not isinstance(value, str) or len(value) > records.MAX_ID or not value.isprintable():
        raise web.HTTPBadRequest(text=f"{key} must be a short, printable text")
    return value


def _is_cell(stop: object) -> TypeGuard[list[int]]:
    if not isinstance(stop, list) or len(stop) != 2:
        return False
    return all(type(number) is int and 0 <= number < 2**31 for number in stop)


def _file(name: str) -> Handler:
    kind = {"html": "text/html", "css": "text/css", "js": "text/javascript"}[name.split(".")[1]]

    async def serve(_: web.Request) -> web.Response:
        return web.Response(text=(STATIC / name).read_text("utf-8"), content_type=kind)

    return serve


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port < 2**16:
        raise InputError(f"the web page's port must be from 0 to 65535, not {port}")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise InputError(f"the web page cannot listen on {host}, port {port}: {cause}") from None


class Server:
    def __init__(self, board: Board, fleet: Fleet, host: str, port: int, token: str = "") -> None:
        self._board, self._fleet = board, fleet
        self._viewers: set[web.WebSocketResponse] = set()
        app = web.Application()
        Access(host, token).install(app)
        app.add_routes(web.get(path, _file(name)) for path, name in _FILES.items())
        app.add_routes([web.get("/api/live", self._live), web.get("/tasks.csv", self._export)])
        for name, handler in ("add", self._add), ("cancel", self._cancel), ("order", self._order):
            app.router.add_post(f"/api/{name}", handler)
        listener = _listen(host, port)
        name = socket.gethostname() if host in ("", "0.0.0.0", "::") else host
        self.address = f"http://{f'[{name}]' if ':' in name else name}:{listener.getsockname()[1]}/"
        """It never holds the token."""
        self._closing = threading.Event()
        self._thread = threading.Thread(
            target=asyncio.run, args=(self._serve(app, listener),), name="web", daemon=True
        )
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(_PATIENCE)

    async def _serve(self, app: web.Application, listener: socket.socket) -> None:
        runner = web.AppRunner(app, access_log=None)
        await runner.setup()
        await web.SockSite(runner, listener).start()
        while not self._closing.is_set():
            await asyncio.sleep(_PERIOD)
        await asyncio.gather(*(viewer.close() for viewer in self._viewers))
        await runner.cleanup()

    async def _live(self, request: web.Request) -> web.WebSocketResponse:
        """A viewer sends only the name of the robot whose field it wants."""
        viewer = web.WebSocketResponse(timeout=1, heartbeat=30, max_msg_size=4096, compress=False)
        await viewer.prepare(request)
        self._viewers.add(viewer)
        key = object()
        self._board.watched[key] = ""
        pushing = asyncio.create_task(self._push(viewer, key))
        try:
            async for message in viewer:
                if message.type == WSMsgType.TEXT:
                    self._board.watched[key] = message.data
        finally:
            pushing.cancel()
            self._viewers.discard(viewer)
            del self._board.watched[key]
        return viewer

    async def _push(self, viewer: web.WebSocketResponse, key: object) -> None:
        """A slow viewer skips states; nothing queues up for it."""
        board, seen = self._board, None
        with suppress(ConnectionError):
            await viewer.send_str(board.greeting())
            while True:
                seen, news = board.state, board.news(board.watched[key], seen, time.monotonic())
                await viewer.send_str(news)
                for _ in range(20):  # Pass the next state on at once, so that robots glide evenly.
                    await asyncio.sleep(_PERIOD / 8)
                    if board.state is not seen:
                        break

    async def _add(self, request: web.Request) -> web.Response:
        stops = (await _body(request)).get("stops")
        if not isinstance(stops, list) or not all(map(_is_cell, stops)):
            raise web.HTTPBadRequest(text="stops must be a list of [col, row]")
        task = TaskRequest(stops=tuple(Place(col=col, row=row) for col, row in stops))
        [(task_id, refusal)] = await _answer(self._fleet.submit([task]))
        if refusal:
            raise web.HTTPBadRequest(text=refusal)
        return web.json_response({"id": task_id})

    async def _cancel(self, request: web.Request) -> web.Response:
        task_id = _name(await _body(request), "id")
        task = await _answer(self._fleet.cancel(task_id))
        return web.json_response({"state": task.state})

    async def _order(self, request: web.Request) -> web.Response:
        body = await _body(request)
        order, robot = _name(body, "order"), _name(body, "robot")
        if order == Order.STOP:
            if not self._fleet.stop(robot):
                raise web.HTTPServiceUnavailable(text="No robot is in reach: nothing was stopped")
        elif order in (Order.CLEAR, Order.PAUSE, Order.RESUME):
            await _answer(self._fleet.operate(order, robot))
        else:
            raise web.HTTPBadRequest(text="order must be stop, clear, pause or resume")
        return web.json_response({})

    async def _export(self, _: web.Request) -> web.Response:
        """Gathered first, so that a fault gives an error and never half a file."""
        parts, after = [export.HEADER], 0
        while (page := await _answer(self._fleet.page(after)))[0]:
            parts.append(export.csv_rows(page[0]))
            after = page[1]
        saved = {"Content-Disposition": 'attachment; filename="tasks.csv"'}
        return web.Response(text="".join(parts), content_type="text/csv", headers=saved)
