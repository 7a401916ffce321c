"""The routes that show robots, stations and the past, and take the operator's orders."""

from aiohttp import web

from warehouse.errors import InputError
from warehouse.protocol import OperatorCommand
from warehouse.scheduler.storage.archive import PAGE
from warehouse.site.site import Site
from warehouse.web.api import schemas, views
from warehouse.web.api.routing import ApiRoute, CheckedRequest, Json
from warehouse.web.api.tasks import next_page
from warehouse.web.fleet import FleetGateway, answer

_LOCATE = "locate"
_TAKES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((OperatorCommand.PAUSE, OperatorCommand.RESUME), ()),
    **dict.fromkeys((OperatorCommand.CLOSE, OperatorCommand.OPEN), ("area",)),
    OperatorCommand.STOCK: ("station", "loads"),
    **dict.fromkeys((OperatorCommand.RELEASE, OperatorCommand.RECLAIM), ("device",)),
    _LOCATE: ("robot", "x", "y", "yaw"),
}
"""The keys of an order's body, where that is not just the robot."""


class OperationRoutes:
    """Serves the robots, stations and history, and takes the operator's commands."""

    def __init__(self, site: Site, ask: FleetGateway) -> None:
        self._site, self._ask = site, ask

    def routes(self) -> list[ApiRoute]:
        unknown = {404: "None has this name"}
        period, after = {"period": schemas.PERIOD}, {"after": schemas.CURSOR}
        return [
            ApiRoute("GET", "fleet", self.get_fleet, schemas.FLEET),
            ApiRoute("GET", "robots", self.list_robots, schemas.ROBOTS),
            ApiRoute("GET", "robots/{name}", self.get_robot, schemas.ROBOT, unknown),
            ApiRoute("GET", "stations", self.list_stations, schemas.STATIONS),
            ApiRoute("GET", "stations/{name}", self.get_station, schemas.STATION, unknown),
            ApiRoute("GET", "devices", self.list_devices, schemas.DEVICES),
            ApiRoute("GET", "history", self.get_history, schemas.HISTORY, query=period),
            ApiRoute("GET", "orders", self.list_orders, schemas.ORDERS, query=after),
            ApiRoute(
                "POST",
                "orders",
                self.give_order,
                schemas.of("object"),
                {404: "No robot has this name", 409: "It would do nothing, or cannot be done now"},
                body=schemas.NEW_ORDER,
            ),
        ]

    async def get_fleet(self, _: CheckedRequest) -> Json:
        """The number of tasks in each state, the orders in force, and the alerts."""
        return views.fleet(self._site, await self._ask.state())

    async def list_robots(self, _: CheckedRequest) -> Json:
        """Every robot."""
        state = await self._ask.state()
        return {"robots": [views.robot(robot, state.stop_all) for robot in state.robots]}

    async def get_robot(self, call: CheckedRequest) -> Json:
        """One robot."""
        return await self._robot(call.parameters["name"])

    async def _robot(self, name: str) -> Json:
        state = await self._ask.state()
        for robot in state.robots:
            if robot.name == name:
                return views.robot(robot, state.stop_all)
        raise web.HTTPNotFound(text=f"no robot is called {name!r}")

    async def list_stations(self, _: CheckedRequest) -> Json:
        """Every station, with the tasks that are yet to be served there."""
        site = self._site
        return {"stations": views.stations(site, site.stations, await self._ask.state())}

    async def get_station(self, call: CheckedRequest) -> Json:
        """One station, by its name in any letter case."""
        if not (name := self._site.station_called(call.parameters["name"])):
            raise web.HTTPNotFound(text=f"the site has no station {call.parameters['name']!r}")
        return views.stations(self._site, [name], await self._ask.state())[0]

    async def list_devices(self, _: CheckedRequest) -> Json:
        """Every door and lift, with the robots that hold it; none while traffic is silent."""
        return {"devices": list(map(views.device, (await self._ask.state()).devices))}

    async def get_history(self, call: CheckedRequest) -> Json:
        """The tasks that ended and where robots waited, in the last hour, 8 hours or 7 days."""
        period = call.parameters.get("period", "hour")
        return views.history(self._site, await self._ask(lambda calls: calls.period(period)))

    async def list_orders(self, call: CheckedRequest) -> Json:
        """Who ordered, added, cancelled or confirmed what, the newest first."""
        orders = await self._ask(lambda calls: calls.commands(call.parameters.get("after", 0)))
        return {
            "orders": [
                {
                    "order": o.order,
                    "subject": o.subject,
                    "by": o.by or None,
                    "at": views.moment(o.at),
                }
                for o in orders
            ],
            "next": next_page(call, orders[-1].number) if len(orders) == PAGE else None,
        }

    async def give_order(self, call: CheckedRequest) -> Json:
        """Give one of the orders of `warehouse fleet`.

        An emergency stop also works while the scheduler is down.
        """
        body = call.body
        order, robot = body["order"], body.get("robot", "")
        takes = {"robot"} if order not in _TAKES else set(_TAKES[order])
        given = {key for key, value in body.items() if value != ""} - {"order"}
        given -= {"task"} if order == OperatorCommand.UNLOAD else set()
        given -= {"level"} if takes & {"area", "x"} else set()
        if given != takes and (given or order not in (OperatorCommand.STOP, OperatorCommand.CLEAR)):
            keys = ", ".join(sorted(takes)) or "nothing else"
            raise web.HTTPBadRequest(text=f"{order} takes {keys}")
        if order == OperatorCommand.STOP:
            await self._ask.stop(robot, call.by, web.HTTPNotFound)
        elif order == OperatorCommand.STOCK:
            count = body["station"], int(body["loads"])
            await self._ask(lambda calls: calls.correct_stock(*count, call.by))
        elif order == _LOCATE:
            pose = body["x"], body["y"], body["yaw"]
            located = self._ask.fleet.locate(robot, pose, call.by, self._level(body))
            if not await answer(located, web.HTTPNotFound):
                raise web.HTTPConflict(text=f"{robot} does not answer")
        else:
            await self._operate(order, robot, body, call.by)
        return {}

    def _level(self, body: Json) -> str:
        try:
            return self._site.building.level_called(body["level"]).name if "level" in body else ""
        except InputError as error:
            raise web.HTTPBadRequest(text=str(error)) from None

    async def _operate(self, order: str, robot: str, body: Json, by: str) -> None:
        area, more = (
            body.get("area", ()),
            {k: body[k] for k in ("task", "device", "level") if k in body},
        )
        try:
            futile = await self._ask(lambda calls: calls.operate(order, robot, area, by, **more))
        except web.HTTPBadRequest as refusal:
            if not robot:
                raise
            await self._robot(robot)
            futile = refusal.text or ""
        if futile:
            raise web.HTTPConflict(text=futile)
