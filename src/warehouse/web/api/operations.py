"""The routes that show robots, stations and the past, and take the operator's orders."""

from collections.abc import Iterable

from aiohttp import web

from warehouse.errors import InputError
from warehouse.protocol import OperatorCommand
from warehouse.protocol.logs import EXPIRED
from warehouse.scheduler.storage.archive import PAGE
from warehouse.web.api import schemas, views
from warehouse.web.api.logbook import period_of
from warehouse.web.api.routing import ApiRoute, CheckedRequest, Json
from warehouse.web.fleet import FleetGateway, answer

_LOCATE = "locate"
_TAKES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((OperatorCommand.PAUSE, OperatorCommand.RESUME), ()),
    **dict.fromkeys((OperatorCommand.CLOSE, OperatorCommand.OPEN), ("area",)),
    OperatorCommand.STOCK: ("station", "loads"),
    **dict.fromkeys((OperatorCommand.RELEASE, OperatorCommand.RECLAIM), ("device",)),
    OperatorCommand.DISMISS: (),
    _LOCATE: ("robot", "x", "y", "yaw"),
}
"""The keys of an order's body, where that is not just the robot."""


class OperationRoutes:
    """Serves the robots, stations and history, and takes the operator's commands."""

    def __init__(self, ask: FleetGateway) -> None:
        self._ask = ask

    def routes(self) -> list[ApiRoute]:
        unknown = {404: "None has this name"}
        period, after = {"period": schemas.PERIOD, **schemas.FROM_TO}, {"after": schemas.CURSOR}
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
        return views.fleet(self._ask.site, await self._ask.state())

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
        return {"stations": await self._stations(self._ask.site.stations)}

    async def _stations(self, names: Iterable[str]) -> list[views.View]:
        site, state = self._ask.site, await self._ask.state()
        return views.stations(site, names, state, await self._ask(lambda calls: calls.coming()))

    async def get_station(self, call: CheckedRequest) -> Json:
        """One station, by its name in any letter case."""
        if not (name := self._ask.site.station_called(call.parameters["name"])):
            raise web.HTTPNotFound(text=f"the site has no station {call.parameters['name']!r}")
        return (await self._stations([name]))[0]

    async def list_devices(self, _: CheckedRequest) -> Json:
        """Every door and lift, with the robots that hold it; none while traffic is silent."""
        return {"devices": list(map(views.device, (await self._ask.state()).devices))}

    async def get_history(self, call: CheckedRequest) -> Json:
        """The tasks that ended, and where robots waited.

        The period is the last hour, 8 hours or 7 days, or else it begins at `from`.
        """
        given = call.parameters
        if ("from" in given and "period" in given) or ("to" in given and "from" not in given):
            raise web.HTTPBadRequest(text="Give a period by its name, or else from and perhaps to")
        period = period_of(given) if "from" in given else given.get("period", "hour")
        return views.history(self._ask.site, await self._ask(lambda calls: calls.period(period)))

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
                    "futile": o.futile or None,
                }
                for o in orders
            ],
            "next": call.next_page(orders[-1].number) if len(orders) == PAGE else None,
        }

    async def give_order(self, call: CheckedRequest) -> Json:
        """Give one of the orders of `warehouse fleet`.

        An emergency stop also works while the scheduler is down.
        """
        body = call.body
        order, robot = body["order"], body.get("robot", "")
        takes = {"robot"} if order not in _TAKES else set(_TAKES[order])
        given = {key for key, value in body.items() if value != ""} - {"order"}
        given -= {"task"} if order in (OperatorCommand.UNLOAD, OperatorCommand.DISMISS) else set()
        given -= {"level"} if takes & {"area", "x"} else set()
        if given != takes and (given or order not in (OperatorCommand.STOP, OperatorCommand.CLEAR)):
            keys = ", ".join(sorted(takes)) or "nothing else"
            raise web.HTTPBadRequest(text=f"{order} takes {keys}")
        if order == OperatorCommand.STOP:
            await self._ask.stop(robot, call.by, web.HTTPNotFound)
        elif order == OperatorCommand.STOCK:
            count = body["station"], int(body["loads"])
            await self._ask(lambda calls: calls.until(call.expires).correct_stock(*count, call.by))
        elif order == _LOCATE:
            pose = body["x"], body["y"], body["yaw"]
            if call.expires and call.expires < (await self._ask.state()).clock:
                raise web.HTTPServiceUnavailable(text=EXPIRED)
            located = self._ask.fleet.locate(robot, pose, call.by, self._level(body))
            if not await answer(located, web.HTTPNotFound):
                raise web.HTTPConflict(text=f"{robot} does not answer")
        else:
            await self._operate(order, robot, call)
        return {}

    def _level(self, body: Json) -> str:
        try:
            return (
                self._ask.site.building.level_called(body["level"]).name if "level" in body else ""
            )
        except InputError as error:
            raise web.HTTPBadRequest(text=str(error)) from None

    async def _operate(self, order: str, robot: str, call: CheckedRequest) -> None:
        area = call.body.get("area", ())
        more = {key: call.body[key] for key in ("task", "device", "level") if key in call.body}
        try:
            futile = await self._ask(
                lambda calls: calls.until(call.expires).operate(order, robot, area, call.by, **more)
            )
        except web.HTTPBadRequest as refusal:
            if not robot:
                raise
            await self._robot(robot)
            futile = refusal.text or ""
        if futile:
            raise web.HTTPConflict(text=futile)
