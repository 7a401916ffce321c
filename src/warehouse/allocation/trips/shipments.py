"""What a task's priority, due time and stops are to the search over stops."""

import math
from collections.abc import Callable, Iterable, Sequence

from warehouse.allocation.trips.model import Shipment
from warehouse.protocol import Stop, Task
from warehouse.settings.allocation import AllocationSettings

LATENESS = 20.0
"""Seconds of a robot's work that are worth one second less of a task's lateness."""
MOST_HASTE = 1e4
_HASTE, _STEEPER = 5.0, 8.0
"""That of the second lowest priority, and the factor from each to the next."""
_AFTER_RELEASE = 0.2
"""The least haste of a task with a later release, for which the fleet's finish does not wait."""


def haste_by_priority(priorities: Iterable[int]) -> dict[int, float]:
    """Return, for each of these priorities, what a second costs until such a task is done."""
    ranks = enumerate(sorted(set(priorities)))
    return {
        p: min(_HASTE * _STEEPER ** min(rank - 1, 9), MOST_HASTE) * (rank > 0) for rank, p in ranks
    }


def is_pooled(task: Task, slots: int, settings: AllocationSettings) -> bool:
    """Return whether a task is planned stop by stop, for a robot with so many slots."""
    return settings.kind != "paper" and (slots > 1 or (task.any_order and len(task.stops) > 2))


def shipment_of(
    task: Task,
    stops: Sequence[int],
    cell: Callable[[Stop], int],
    *,
    release: float = 0.0,
    due: float = math.inf,
    haste: float = 0.0,
) -> Shipment:
    """Return the shipment for the stops with these indexes. Times are seconds from now."""
    own = [task.stops[index] for index in stops]
    return Shipment(
        cells=tuple(map(cell, own)),
        stays=tuple(stop.stay for stop in own),
        load=task.load,
        any_order=task.any_order,
        release=release,
        due=due,
        lateness=(LATENESS + haste) * (due < math.inf),
        haste=max(haste, _AFTER_RELEASE * bool(release)),
    )
