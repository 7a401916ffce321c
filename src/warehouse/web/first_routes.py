"""The routes from before `/api/v1`. Their refusals are plain text."""

from operator import methodcaller

from aiohttp import web

from warehouse.protocol import OperatorCommand
from warehouse.protocol.logs import Query
from warehouse.web import export
from warehouse.web.access import caller
from warehouse.web.api import schemas
from warehouse.web.api.routing import read_json
from warehouse.web.api.tasks import task_request
from warehouse.web.fleet import FleetGateway

_CELL = schemas.listed(schemas.within("integer", 0, 2**31 - 1), minItems=2, maxItems=2)
_ADD = schemas.given("stops", stops=schemas.listed(_CELL))
_CANCEL = schemas.given("id", id=schemas.NAME)
_ORDER = schemas.given(
    "order",
    order=schemas.of("string", enum=["stop", "clear", "pause", "resume"]),
    robot=schemas.NAME | {"minLength": 0},
)


class FirstRoutes:
    """Serves the routes from before `/api/v1`, whose refusals are plain text."""

    def __init__(self, ask: FleetGateway) -> None:
        self._ask = ask

    def install(self, app: web.Application) -> None:
        app.router.add_get("/tasks.csv", self._export)
        for name, handler in ("add", self._add), ("cancel", self._cancel), ("order", self._order):
            app.router.add_post(f"/api/{name}", handler)

    async def _add(self, request: web.Request) -> web.Response:
        cells = (await read_json(request, _ADD))["stops"]
        task = task_request({"stops": [{"col": col, "row": row} for col, row in cells]})
        [receipt] = await self._ask(lambda calls: calls.submit([task], caller(request).name))
        if receipt.refusal:
            raise web.HTTPBadRequest(text=receipt.refusal)
        return web.json_response({"id": receipt.id})

    async def _cancel(self, request: web.Request) -> web.Response:
        task_id = (await read_json(request, _CANCEL))["id"]
        task = await self._ask(lambda calls: calls.cancel(task_id, caller(request).name))
        return web.json_response({"state": task.state})

    async def _order(self, request: web.Request) -> web.Response:
        body, by = await read_json(request, _ORDER), caller(request).name
        order, robot = body["order"], body.get("robot", "")
        if order == OperatorCommand.STOP:
            await self._ask.stop(robot, by, web.HTTPBadRequest)
        elif futile := await self._ask(lambda calls: calls.operate(order, robot, (), by)):
            raise web.HTTPBadRequest(text=futile)
        return web.json_response({})

    async def _export(self, _: web.Request) -> web.Response:
        """Gathered first, so that a fault gives an error and never half a file."""
        parts, query = [export.HEADER], Query()
        while (page := await self._ask(methodcaller("page", query)))[0]:
            parts.append(export.csv_rows(self._ask.site, page[0]))
            query = Query(after=page[1])
        saved = {"Content-Disposition": 'attachment; filename="tasks.csv"'}
        return web.Response(text="".join(parts), content_type="text/csv", headers=saved)
