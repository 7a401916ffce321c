"""A type of robot: what the fleet must know of a robot's profile."""

import json
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

from warehouse.errors import InputError
from warehouse.settings.hardware import BaseSettings, names_in
from warehouse.settings.scheduler import SchedulerSettings
from warehouse.settings.tree import Settings

_BASE = (
    "type",
    "radius",
    "footprint",
    "clearance",
    "max_speed",
    "max_acceleration",
    "max_turn_rate",
    "max_turn_acceleration",
    "skills",
)
_BATTERY = "battery_range", "battery_life"


@dataclass(frozen=True)
class RobotType:
    """Holds what a robot tells the server about its build when it joins.

    Robots of one type share a roadmap, and the scheduler's estimates.
    """

    base: BaseSettings
    """Its name, size, speeds and skills. All other values are the defaults."""
    backs: bool
    """A lidar looks behind it, so it may drive backwards."""
    battery: SchedulerSettings
    """Its `battery_range` and `battery_life`. All other values are the defaults."""

    @staticmethod
    def of(settings: Settings) -> "RobotType":
        return RobotType(
            base=BaseSettings(**{key: getattr(settings.base, key) for key in _BASE}),
            backs=settings.base.reverses
            and any(lidar.looks(math.pi) for lidar in settings.lidar.all),
            battery=SchedulerSettings(**{k: getattr(settings.scheduler, k) for k in _BATTERY}),
        )

    @property
    def name(self) -> str:
        return self.base.type

    @cached_property
    def skills(self) -> frozenset[str]:
        return names_in(self.base.skills)

    @cached_property
    def text(self) -> str:
        """As messages carry it."""
        base = [getattr(self.base, key) for key in _BASE]
        battery = [getattr(self.battery, key) for key in _BATTERY]
        return json.dumps([base, self.backs, battery], separators=(",", ":"))

    def __hash__(self) -> int:
        return hash(self.text)


@lru_cache(maxsize=256)
def parse_type(text: str) -> RobotType | None:
    """The inverse of `RobotType.text`; None for any other text."""
    try:
        base, backs, battery = json.loads(text)
        return RobotType(
            base=BaseSettings(**dict(zip(_BASE, base, strict=True))),
            backs=bool(backs),
            battery=SchedulerSettings(**dict(zip(_BATTERY, battery, strict=True))),
        )
    except (InputError, ValueError, TypeError, RecursionError):
        return None
