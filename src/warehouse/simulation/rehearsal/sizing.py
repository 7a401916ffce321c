"""What limits a rehearsed fleet, and how many robots a site should have."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from warehouse.simulation.rehearsal.figures import Figures

_QUEUE_GAP, _QUEUED, _FULL = 8.0, 0.35, 0.7
"""A station is the limit if it is in use for the last share of the time; or for the second,
with robots following each other within so many seconds."""
_CHARGING, _WAITING, _FOR_LIFTS, _IDLE = 0.2, 0.25, 0.15, 0.35
"""Shares of the robots' time from which each is the limit."""
_WORTH = 0.4
"""More robots are worth having while each adds this share of what one of the fewest does."""


class Recommendation(NamedTuple):
    """Names the fleet's size that a site should have, if any will do, and says why."""

    robots: int | None
    text: str


def rate_of(found: Figures) -> tuple[float, str]:
    """Return the figure by which a fleet is judged, and its unit."""
    lines = found.lines_an_hour
    return (lines, "lines an hour") if lines else (found.tasks_an_hour, "tasks an hour")


def limit_of(found: Figures) -> str:
    """Return what keeps a fleet from doing more, in words."""
    shares = found.robot_time
    for station in found.stations[:1]:
        queued = station.median_gap is not None and station.median_gap <= _QUEUE_GAP
        if station.busy >= (_QUEUED if queued else _FULL):
            return f"the station {station.name}, which is in use {station.busy:.0%} of the time"
    for lift in sorted(found.lifts, key=lambda lift: -lift.busy)[:1]:
        if lift.busy >= _FULL and shares["waiting"] >= _FOR_LIFTS:
            return f"the lifts: {lift.name} is in use {lift.busy:.0%} of the time"
    if shares["charging"] >= _CHARGING and shares["idle"] < _IDLE and found.lowest_battery < 0.5:
        return f"the batteries: robots charge {shares['charging']:.0%} of the time"
    if shares["waiting"] >= _WAITING:
        return f"traffic: robots wait {shares['waiting']:.0%} of the time"
    if (spare := shares["idle"] + shares["charging"]) >= _IDLE:
        return f"the orders: robots have none to work on {spare:.0%} of the time"
    working = shares["driving"] + shares["serving"] + shares.get("riding", 0.0)
    return f"the robots, which drive or serve {working:.0%} of the time"


def recommend(fleets: Sequence[Figures], target: float | None) -> Recommendation:
    """Choose among fleets of rising size. `target` is in the unit of `rate_of`."""
    rates, unit = [rate_of(each)[0] for each in fleets], rate_of(fleets[-1])[1]
    if not any(rates):
        return Recommendation(None, "No size is recommended, as no work was done.")
    fewest = min(each.tasks_late for each in fleets)
    if target:
        for each, rate in zip(fleets, rates):
            if rate >= target and each.tasks_late == fewest:
                return _of(each, f"the smallest that reaches {target:g} {unit}")
        return Recommendation(None, _short_of(fleets[rates.index(max(rates))], target))
    if len(fleets) == 1:
        return Recommendation(None, "For a size, compare several, as with --robots 4,8,16.")
    best, each_of_fewest = 0, rates[0] / fleets[0].robots
    for number, each in enumerate(fleets):
        added = _WORTH * each_of_fewest * (each.robots - fleets[best].robots)
        if rates[number] - rates[best] >= added or each.tasks_late < fleets[best].tasks_late:
            best = number
    if best + 1 == len(fleets):
        return _of(fleets[best], "the largest that was tried; more robots may still be worth it")
    gain, most = max(rates[best:]) / rates[best] - 1, fleets[-1].robots
    return _of(fleets[best], f"since up to {most} would do only {gain:.0%} more")


def _of(found: Figures, reason: str) -> Recommendation:
    rate, unit = rate_of(found)
    robots = "1 robot" if found.robots == 1 else f"{found.robots} robots"
    return Recommendation(found.robots, f"Recommended: {robots}, for {rate:.0f} {unit}, {reason}.")


def _short_of(best: Figures, target: float) -> str:
    (rate, unit), limit = rate_of(best), limit_of(best)
    if rate >= target:
        return f"Each fleet that reaches {target:g} {unit} has more late tasks than another."
    text = f"No fleet reaches {target:g} {unit}: {best.robots} robots do {rate:.0f}"
    if limit.startswith("the robots"):
        return f"{text}. Try {math.ceil(best.robots * target / rate)} or more."
    return f"{text}, limited by {limit}."
