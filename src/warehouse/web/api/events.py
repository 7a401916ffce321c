"""Every change to every task, in pages or as a stream. The numbers are the store's own."""

import asyncio
import json
import re
from contextlib import suppress

from aiohttp import web

from warehouse.protocol.state import TaskChange
from warehouse.web.api import schemas, views
from warehouse.web.api.routing import JSON, ApiRoute, CheckedRequest, Json
from warehouse.web.fleet import FleetGateway

_STREAM = "text/event-stream"
_POLL, _HEARTBEAT = 0.25, 20
"""Seconds between looks at the store, and looks between signs of life."""


class EventRoutes:
    """Serves every change to every task, in pages or as a stream."""

    def __init__(self, ask: FleetGateway) -> None:
        self._ask = ask

    def routes(self) -> list[ApiRoute]:
        return [
            ApiRoute(
                "GET",
                "events",
                self.follow_events,
                schemas.EVENTS,
                {409: "The number is from another store"},
                query={"after": schemas.CURSOR},
                gives=(JSON, _STREAM),
            )
        ]

    async def _after(self, number: int) -> tuple[list[TaskChange], int]:
        changes, newest = await self._ask(lambda calls: calls.changes(number))
        if number > newest:
            raise web.HTTPConflict(text=f"The last event is {newest}: this is another store")
        return changes, newest

    async def follow_events(self, call: CheckedRequest) -> Json:
        """The changes to tasks after a number, the oldest first.

        With `Accept: text/event-stream` they come as server-sent events: from `Last-Event-ID` or
        `after`, or else from now on. Otherwise the answer is one page.
        """
        resumed = call.request.headers.get("Last-Event-ID", "")
        if resumed and not re.fullmatch(r"[0-9]{1,15}", resumed):
            raise web.HTTPBadRequest(text="Last-Event-ID must be an event's number")
        after = int(resumed) if resumed else call.parameters.get("after")
        changes, newest = await self._after(after or 0)
        if _STREAM in call.request.headers.get("Accept", ""):
            return await self._stream(call.request, newest if after is None else after)
        last = changes[-1].number if changes else after or 0
        return {"events": list(map(views.event, changes)), "next": call.next_page(last)}

    async def _stream(self, request: web.Request, after: int) -> web.StreamResponse:
        """It outlasts a restart of the scheduler."""
        unbuffered = {"Content-Type": _STREAM, "X-Accel-Buffering": "no"}  # For nginx.
        stream, quiet = web.StreamResponse(headers=unbuffered), 0
        await stream.prepare(request)
        with suppress(ConnectionError, web.HTTPConflict):
            await stream.write(f"retry: 1000\nid: {after}\n\n".encode())
            while True:
                changes: list[TaskChange] = []
                with suppress(web.HTTPServerError):
                    changes, _ = await self._after(after)
                for change in changes:
                    data, after = json.dumps(views.event(change)), change.number
                    await stream.write(f"id: {after}\ndata: {data}\n\n".encode())
                if not changes:
                    if (quiet := quiet + 1) % _HEARTBEAT == 0:
                        await stream.write(b": still here\n\n")
                    await asyncio.sleep(_POLL)
        return stream
