"""The latest news of the fleet: the node's thread writes it, and the server's thread reads it."""

import json
import math
from functools import lru_cache

from warehouse.protocol import PotentialField
from warehouse.protocol.state import FleetState, RobotState
from warehouse.site.outline import body, outline
from warehouse.site.site import Site
from warehouse.web.api import views
from warehouse.web.tokens import Token

_SILENCE = 3.0
"""Seconds without a state after which the scheduler counts as silent."""
_outline = lru_cache(maxsize=1)(outline)


class LiveFeed:
    """Turns what the web node hears into the console's messages.

    The node's thread writes it, and the server's thread reads it.
    """

    def __init__(self, site: Site) -> None:
        self.site = site
        self.watched: dict[object, str] = {}
        """Each viewer, and the robot whose potential field it wants, if any."""
        self.fields: dict[str, PotentialField] = {}
        self.state: FleetState | None = None
        self.scheduler_starting = False
        self._heard = -math.inf
        self._unconfirmed: set[str] = set()
        self._encoded: tuple[FleetState | None, str] = None, "null"

    def set_site(self, site: Site) -> None:
        """The last state is dropped, since its cells are those of the site before."""
        self.state, self.site = None, site

    def on_state(self, state: FleetState, now: float) -> None:
        self.state, self._heard = state, now
        disobeying = (robot.name for robot in state.robots if robot.stop_unconfirmed)
        self._unconfirmed.difference_update(self._confirmed(), disobeying)

    def set_starting(self, starting: bool) -> None:
        """Say whether a scheduler has announced itself that has not yet sent a state."""
        self.scheduler_starting = starting

    def on_stop(self, robot: str, engaged: bool) -> None:
        """Robots hold a stop that the scheduler may have missed, so it is shown all the same."""
        if engaged:
            self._unconfirmed.add(robot)
        else:
            self._unconfirmed.discard(robot)

    def fresh_state(self, now: float) -> FleetState | None:
        return self.state if now - self._heard < _SILENCE else None

    def greeting(self, site: Site, token: Token) -> str:
        """The first message to a viewer, which is sent again for each new site."""
        user = {"role": token.role, "name": token.secret and token.name}
        return json.dumps({"site": _outline(site), **user})

    def news(self, robot: str, seen: FleetState | None, now: float) -> str:
        """Every later message. The state is left out if it is the one that was `seen`."""
        state, field = self.state, self.fields.get(robot)
        if state and state is not self._encoded[0]:
            self._encoded = state, json.dumps(self._describe(state))
        rest = {
            "live": bool(self.fresh_state(now)),
            "starting": self.scheduler_starting,
            "stops": sorted(self._unconfirmed | self._confirmed()),
            "field": field and self._field(field),
        }
        encoded = self._encoded[1] if state and state is not seen else "null"
        return f'{{"state": {encoded}, {json.dumps(rest)[1:]}'

    def _confirmed(self) -> set[str]:
        """The stops that the scheduler knows of, named as in `EmergencyStop`."""
        if not (state := self.state):
            return set()
        stopped = {robot.name for robot in state.robots if robot.stopped}
        return stopped | {""} if state.stop_all else stopped

    def _describe(self, state: FleetState) -> dict[str, object]:
        return {
            **vars(state),
            "robots": [self._robot(robot) for robot in state.robots],
            "tasks": [views.task(self.site, task) for task in state.tasks],
            "recent": [views.task(self.site, task) for task in state.recent],
            "stock": list(map(vars, state.stock)),
            "devices": list(map(views.device, state.devices)),
            "alerts": list(map(views.alert, state.alerts)),
        }

    def _robot(self, robot: RobotState) -> dict[str, object]:
        floor = self.site.floor
        x, y, yaw = self.site.building.sheet_pose((robot.x, robot.y, robot.yaw), robot.level)
        x, y = floor.to_grid(x, y)
        numbers = {"x": x, "y": y, "angle": floor.origin[2] - yaw, "yaw": robot.yaw}
        numbers.update(battery=robot.battery, load=robot.load)
        return {
            **vars(robot),
            **body(floor, robot.radius, zip(robot.footprint[::2], robot.footprint[1::2])),
            **{key: round(views.plain(value), 3) for key, value in numbers.items()},
        }

    def _field(self, field: PotentialField) -> dict[str, object]:
        return {
            **vars(field),
            "potentials": [views.plain(value) for value in field.potentials],
            "excitations": [views.plain(value) for value in field.excitations],
        }
