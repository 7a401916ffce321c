"""Decides which lift takes which robot, and in what order."""

from collections.abc import Mapping
from typing import NamedTuple

from warehouse.site.roadmap.rides import CHANGEOVER, RideKey
from warehouse.traffic.devices.lift_times import RideOption

_AGEING = 0.2
"""Seconds by which a robot goes before others for each second that it has waited."""
_SWITCH = 4.0
"""Seconds that another lift must save a robot."""


class LiftForecast(NamedTuple):
    """Says in how many seconds a lift will be free, and on which level, if that is known."""

    free_in: float
    level: int

    def fetching(self, option: RideOption) -> float:
        return option.ride.seconds * (self.level != option.ride.key.start)


class Caller(NamedTuple):
    """Describes a robot that needs a lift."""

    options: list[RideOption]
    waited: float
    before: RideKey | None
    """The ride that it was told last."""


def plan_rides(
    callers: Mapping[str, Caller], lifts: Mapping[int, LiftForecast]
) -> list[tuple[str, RideOption]]:
    """Return a ride for each caller, in the order in which they are to board.

    The robot that can board soonest goes next, so a lift seldom runs empty while a robot waits
    where it stands. Each robot takes the lift with which it arrives soonest.
    """
    waiting, forecasts, plan = dict(callers), dict(lifts), []

    def boarding(option: RideOption) -> float:
        lift = forecasts[option.ride.key.lift]
        return max(option.approach, lift.free_in + lift.fetching(option))

    def choice(caller: Caller) -> RideOption:
        return min(
            caller.options,
            key=lambda o: boarding(o) + o.onward + _SWITCH * (o.ride.key != caller.before),
        )

    while waiting:
        choices = {name: choice(caller) for name, caller in waiting.items()}
        name = min(waiting, key=lambda n: boarding(choices[n]) - _AGEING * waiting[n].waited)
        option = choices[name]
        free_in = boarding(option) + option.ride.seconds + CHANGEOVER
        forecasts[option.ride.key.lift] = LiftForecast(free_in, option.ride.key.end)
        plan.append((name, option))
        del waiting[name]
    return plan
