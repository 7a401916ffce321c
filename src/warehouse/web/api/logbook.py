"""The routes that read the logbook. They open its file, so they work with no scheduler."""

import asyncio
import math
from collections.abc import Callable, Mapping
from datetime import timezone
from typing import TypeVar

from aiohttp import web

from warehouse.errors import InputError
from warehouse.scheduler.logbook.entries import EntryKind
from warehouse.scheduler.logbook.reader import LogbookReader, LogQuery, open_logbook, parse_moment
from warehouse.scheduler.storage.archive import PAGE
from warehouse.web.api import schemas, views
from warehouse.web.api.routing import JSON, ApiRoute, CheckedRequest, Json
from warehouse.web.fleet import FleetSource

_Result = TypeVar("_Result")
_LONGEST_REPLAY = 3600.0


def period_of(given: Mapping[str, Json]) -> tuple[float, float]:
    """Return the parameters `from` and `to`. One that is left out is without end."""
    try:
        start, end = (
            parse_moment(name, given[name], timezone.utc) if name in given else default
            for name, default in (("from", -math.inf), ("to", math.inf))
        )
    except InputError as error:
        raise web.HTTPBadRequest(text=str(error)) from None
    if start > end:
        raise web.HTTPBadRequest(text="from is after to")
    return start, end


class LogbookRoutes:
    """Serves the alerts, the log and the replay of any period."""

    def __init__(self, fleet: FleetSource) -> None:
        self._fleet = fleet

    def routes(self) -> list[ApiRoute]:
        pages = {
            **schemas.FROM_TO,
            "search": schemas.NAME | {"description": "In the text, the robot or the task"},
            "limit": schemas.within("integer", 1, PAGE, f"{PAGE} if left out"),
            "after": schemas.CURSOR,
        }
        kinds = {"kind": schemas.listed(schemas.ENTRY_KIND)}
        return [
            ApiRoute("GET", "alerts", self.list_alerts, schemas.ALERTS, query=pages),
            ApiRoute("GET", "log", self.list_log, schemas.LOG, query=pages | kinds),
        ]

    def install(self, app: web.Application) -> None:
        app.router.add_get("/api/past", self._replay)

    async def _read(self, read: Callable[[LogbookReader], _Result]) -> _Result:
        def work() -> _Result:
            if not self._fleet.folder:
                raise InputError("The web node has no state folder, and so no logbook")
            with open_logbook(self._fleet.folder) as logbook:
                return read(logbook)

        try:
            return await asyncio.to_thread(work)
        except InputError as error:
            raise web.HTTPServiceUnavailable(text=str(error)) from None

    async def _page(self, call: CheckedRequest, key: str, kinds: tuple[str, ...]) -> Json:
        given = {"limit": PAGE, **call.parameters}
        paging = {name: given[name] for name in ("search", "after", "limit") if name in given}
        query = LogQuery(*period_of(given), kinds, **paging)
        found = await self._read(lambda logbook: logbook.entries(query))
        last = found[-1].number if len(found) == query.limit else None
        return {key: list(map(views.entry, found)), "next": last and call.next_page(last)}

    async def list_alerts(self, call: CheckedRequest) -> Json:
        """The alerts that held at any time in a period, the one that began last first."""
        return await self._page(call, "alerts", (EntryKind.ALERT,))

    async def list_log(self, call: CheckedRequest) -> Json:
        """The alerts, restarts, commands and long waits of a period, the latest first."""
        return await self._page(call, "entries", tuple(call.parameters.get("kind", ())))

    async def _replay(self, request: web.Request) -> web.Response:
        start, end = period_of(request.query)
        if not end - start <= _LONGEST_REPLAY:
            raise web.HTTPBadRequest(text="A replay is of an hour at most")
        text = await self._read(lambda logbook: logbook.replay(start, end))
        return web.Response(text=text, content_type=JSON)
