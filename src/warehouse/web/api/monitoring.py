"""`/health` and `/metrics`."""

from collections.abc import Iterator

from aiohttp import web
from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from warehouse.protocol import FINISHED, OPEN
from warehouse.protocol.state import AlertLevel, FleetState
from warehouse.web.api import schemas
from warehouse.web.api.routing import ApiRoute, CheckedRequest, Json
from warehouse.web.fleet import FleetGateway

_OF_ROBOTS = {
    "battery": "From 0 to 1",
    "load": "On board",
    "silent": "1 while nothing is heard of it",
    "fault": "1 while it cannot work",
    "stopped": "1 under an emergency stop of its own",
    "out_of_service": "1 while it is retired",
}


class _Collector:
    def __init__(self, state: FleetState | None) -> None:
        self._state = state

    def collect(self) -> Iterator[Metric]:
        state = self._state
        yield GaugeMetricFamily("warehouse_up", "1 while the scheduler is heard", int(bool(state)))
        if not state:
            return
        for name, meaning, value in (
            ("fault", "1 while traffic is silent or the store fails", bool(state.fault)),
            ("paused", "1 while the fleet is paused", state.paused),
            ("stopped", "1 under the emergency stop of all", state.stop_all),
            ("robots", "Known to the scheduler", len(state.robots)),
            ("closed_cells", "By the operator", len(state.closed)),
        ):
            yield GaugeMetricFamily(f"warehouse_{name}", meaning, int(value))
        waiting = GaugeMetricFamily("warehouse_tasks_open", "By state", labels=["state"])
        ended = CounterMetricFamily("warehouse_tasks_ended", "By state", labels=["state"])
        for family, states in ((waiting, OPEN), (ended, FINISHED)):
            for word in states:
                family.add_metric([word.value], getattr(state, word))
            yield family
        alerts = GaugeMetricFamily("warehouse_alerts", "By level", labels=["level"])
        for level in AlertLevel:
            alerts.add_metric([level.value], sum(alert.level == level for alert in state.alerts))
        yield alerts
        for name, meaning in _OF_ROBOTS.items():
            family = GaugeMetricFamily(f"warehouse_robot_{name}", meaning, labels=["robot"])
            for robot in state.robots:
                number = bool(robot.fault) if name == "fault" else getattr(robot, name)
                if number >= 0:
                    family.add_metric([robot.name], float(number))
            yield family


class MonitoringRoutes:
    """Serves `/health`, and `/metrics` for Prometheus."""

    def __init__(self, ask: FleetGateway) -> None:
        self._ask = ask

    def routes(self) -> list[ApiRoute]:
        return [
            ApiRoute("GET", "/health", self.get_health, schemas.shown(status=schemas.TEXT)),
            ApiRoute("GET", "/metrics", self.get_metrics, schemas.TEXT, gives=("text/plain",)),
        ]

    async def get_health(self, _: CheckedRequest) -> Json:
        """Whether the scheduler and traffic run, and tasks can be stored. It needs no token."""
        if (await self._ask.state()).fault:
            raise web.HTTPServiceUnavailable(text="The fleet has a fault")
        return {"status": "ok"}

    async def get_metrics(self, _: CheckedRequest) -> web.Response:
        """In Prometheus's format."""
        try:
            state = await self._ask.state()
        except web.HTTPServerError:
            state = None
        registry = CollectorRegistry()
        registry.register(_Collector(state))  # type: ignore[arg-type]
        kind = {"Content-Type": "text/plain; version=0.0.4; charset=utf-8"}
        return web.Response(body=generate_latest(registry), headers=kind)
