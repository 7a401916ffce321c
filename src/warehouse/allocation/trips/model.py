"""A pick-up and delivery problem: as callers state it, and as the arrays that the kernels read."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from warehouse.allocation.batch import FAR
from warehouse.allocation.travel_times import TravelTimes
from warehouse.compiled import Array

_NEIGHBOURS = 40
_CONTENDED = 0.05
"""The share of a robot's work for which a place must be wanted, for its queue to be forecast."""
_CHANGEOVER = 1.6
"""One robot's leaving and the next one's coming take so many times as long as setting off."""
_BUSY, _FEEDING = 0.35, 0.3
"""From that share on, a task that ends there gains haste, up to the second. Robots never keep to
a forecast, and such a station cannot make up for time in which it stood idle."""


@dataclass(frozen=True)
class Shipment:
    """Describes what is left of a task. All times are seconds from now."""

    cells: tuple[int, ...]
    stays: tuple[float, ...]
    load: float = 0.0
    any_order: bool = False
    """The stops before the last may be served in any order."""
    release: float = 0.0
    due: float = math.inf
    lateness: float = 0.0
    """What each second past `due` costs, in seconds of a robot's work."""
    haste: float = 0.0
    """Likewise, each second until it is done."""
    carrier: int = -1
    """The robot that has it on board."""
    home: int = -1
    """The robot that has it on its list. Moving it to another must be worth a handover."""


@dataclass(frozen=True)
class Carrier:
    """Describes a robot from the moment at which it is free to choose its next stop."""

    cell: int
    pace: TravelTimes
    slots: int = 1
    capacity: float = math.inf
    ready: float = 0.0
    """Seconds until it leaves `cell`."""
    stay: float = 0.0
    """The last of those seconds, for which it occupies that cell."""
    endurance: float = math.inf
    """Seconds of work that its battery allows."""


STOP = np.dtype(
    [
        ("stay", "f8"),
        ("place", "i4"),
        ("task", "i4"),
        ("queue", "i4"),
        ("last", "?"),
        ("free", "?"),
    ],
    align=True,
)
"""`queue` numbers the contended places, and is -1 elsewhere. `free` stops may be reordered."""
TASK = np.dtype(
    [(name, "f8") for name in ("load", "release", "due", "lateness", "haste", "stays")]
    + [(name, "i4") for name in ("first", "count", "carrier", "home")]
    + [("any_order", "?")],
    align=True,
)
"""Its stops are the `count` from `first` on."""
ROBOT = np.dtype(
    [(name, "f8") for name in ("capacity", "ready", "stay", "endurance")]
    + [(name, "i4") for name in ("place", "kind", "slots", "queue")],
    align=True,
)


class TripModel(NamedTuple):
    """Holds one problem as arrays. The last place ends every route, and is 0 away from all."""

    legs: Array
    """[type of robot, from place, to place]: seconds."""
    inward: Array
    """The same as [type of robot, to place, from place], which is quicker to read for one end."""
    stops: Array
    tasks: Array
    robots: Array
    allowed: Array
    """[task, robot]. Every task has at least one robot."""
    near: Array
    """[stop, rank]: the nearest stops."""
    changeovers: Array
    """[queue]: seconds from one robot's leaving to the next one's start."""
    timed: bool
    """Some task has a release, a due time or haste."""
    balance: float
    """The weight of the time at which the fleet finishes, against that of its work."""


def make_model(
    carriers: Sequence[Carrier],
    shipments: Sequence[Shipment],
    allowed: Array,
    space: Callable[[int], int],
    balance: float,
    random: np.random.Generator,
) -> tuple[TripModel, list[int]]:
    """Return the model of the shipments that some robot can do, and their numbers.

    `allowed` is [robot, shipment]. Cells with the same `space` are used by one robot at a time.
    """
    paces = list(dict.fromkeys(carrier.pace for carrier in carriers))
    cells = sorted({c.cell for c in carriers}.union(*(each.cells for each in shipments)))
    places, legs = {cell: place for place, cell in enumerate(cells)}, _legs(paces, cells)
    robots = np.zeros(len(carriers), ROBOT)
    for name in ("capacity", "ready", "stay", "endurance", "slots"):
        robots[name] = [getattr(carrier, name) for carrier in carriers]
    robots["place"] = [places[carrier.cell] for carrier in carriers]
    robots["kind"] = [paces.index(carrier.pace) for carrier in carriers]
    able = np.array(allowed.T, bool)
    for row, each in zip(able, shipments):
        row &= _able(legs, robots, [places[cell] for cell in each.cells], each)
        if each.carrier >= 0:
            row[:] = np.arange(len(robots)) == each.carrier
    kept = np.flatnonzero(able.any(axis=1)).tolist()
    tasks, stops = _tasks_and_stops([shipments[number] for number in kept], places)
    spaces = np.unique([space(cell) for cell in cells], return_inverse=True)[1]
    demand = _demand(stops, robots, spaces, paces[0].setting_off)
    queues = np.where(demand > _CONTENDED, (demand > _CONTENDED).cumsum() - 1, -1)[spaces]
    last = demand[spaces[stops["place"][stops["last"]]]]
    tasks["haste"] += _FEEDING * np.minimum(last, 1) * (last > _BUSY)
    stops["queue"], robots["queue"] = queues[stops["place"]], queues[robots["place"]]
    return TripModel(
        legs=legs,
        inward=np.ascontiguousarray(legs.transpose(0, 2, 1)),
        stops=stops,
        tasks=tasks,
        robots=robots,
        allowed=able[kept],
        near=_nearest(legs.min(axis=0), stops["place"], random),
        changeovers=np.full(queues.max() + 1, _CHANGEOVER * paces[0].setting_off),
        timed=bool((tasks["release"] + tasks["lateness"] + tasks["haste"]).any()),
        balance=float(balance),
    ), kept


def _legs(paces: Sequence[TravelTimes], cells: list[int]) -> Array:
    legs = np.zeros((len(paces), len(cells) + 1, len(cells) + 1), np.float32)
    for block, (distances, per_cell, setting_off) in zip(legs, paces):
        block[:-1, :-1] = np.minimum(distances.matrix(cells, cells) * per_cell + setting_off, FAR)
        np.fill_diagonal(block, 0)
    return legs


def _able(legs: Array, robots: Array, places: list[int], shipment: Shipment) -> Array:
    """[robot]: it has a slot and the capacity for the shipment, and a way to all its stops."""
    through = legs[:, places[:-1], places[1:]].max(axis=1, initial=0)[robots["kind"]] < FAR
    there = legs[robots["kind"], robots["place"], places[0]] < FAR
    return through & there & (robots["slots"] > 0) & (shipment.load <= robots["capacity"])


def _tasks_and_stops(shipments: Sequence[Shipment], places: dict[int, int]) -> tuple[Array, Array]:
    tasks = np.zeros(len(shipments), TASK)
    for name in ("load", "release", "due", "lateness", "haste", "carrier", "home", "any_order"):
        tasks[name] = [getattr(each, name) for each in shipments]
    counts = tasks["count"] = np.array([len(each.cells) for each in shipments], int)
    tasks["first"], tasks["stays"] = counts.cumsum() - counts, [sum(s.stays) for s in shipments]
    stops = np.zeros(counts.sum(), STOP)
    stops["place"] = [places[cell] for each in shipments for cell in each.cells]
    stops["stay"] = [stay for each in shipments for stay in each.stays]
    stops["task"] = np.repeat(np.arange(len(tasks)), counts)
    stops["last"][counts.cumsum() - 1] = True
    stops["free"] = (tasks["any_order"] | (counts == 2))[stops["task"]] & ~stops["last"]
    return tasks, stops


def _demand(stops: Array, robots: Array, spaces: Array, leg: float) -> Array:
    """[space]: the share of a robot's work for which it is wanted; 0 if no two robots can meet."""
    wanted = spaces[np.concatenate((stops["place"], robots["place"]))]
    stays = np.concatenate((stops["stay"], robots["stay"]))
    work = max((stays.sum() + 2 * leg * len(stops)) / len(robots), 1.0)
    visits, held = (np.bincount(wanted, each, len(spaces)) for each in (stays > 0, stays))
    return np.where((visits > 1) & (len(robots) > 1), held / work, 0.0)


def _nearest(legs: Array, places: Array, random: np.random.Generator) -> Array:
    """Stops at one place come in a random order."""
    found = np.empty((len(places), min(_NEIGHBOURS, len(places))), np.int32)
    for row, place in zip(found, places.tolist()):
        seconds = legs[place][places] + random.random(len(places), np.float32)
        nearest = seconds.argpartition(len(row) - 1)[: len(row)]
        row[:] = nearest[seconds[nearest].argsort()]
    return found
