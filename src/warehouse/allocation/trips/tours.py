"""Improves the order within each stretch of picks by 3-opt, which cuts only its longest legs.

The search meets the same stretches again and again, so the best order of each is remembered.
"""

import math
from typing import NamedTuple

import numpy as np

from warehouse.allocation.trips.model import TripModel
from warehouse.allocation.trips.routes import RouteTable, refresh
from warehouse.compiled import Array, inner_kernel

_CUTS = 18
_GAIN = 1e-3
_RETRIES = 2
"""A stretch that has been searched n times is searched again with this chance in n."""
_LONGEST_KEPT, _KEPT_A_STOP = 90, 64

CUT = np.dtype([("row", "i4"), ("tail", "i4"), ("head", "i4"), ("leg", "f8"), ("turned", "f8")])
"""A leg from `tail` to `head`. `turned` is what the stretch up to it takes more when reversed."""
TOUR = np.dtype([("key", "i8"), ("seconds", "f4"), ("tries", "i4"), ("stops", "i2", _LONGEST_KEPT)])


class TourSpace(NamedTuple):
    """Holds the remembered tours, and the scratch space of 3-opt."""

    tours: Array
    """A hash table, in which a new entry replaces an old one."""
    codes: Array
    """[stop]: a random number. Their sum names a set of stops."""
    cuts: Array
    keys: Array
    stops: Array


def empty_tour_space(model: TripModel) -> TourSpace:
    size = len(model.stops) + 2
    return TourSpace(
        tours=np.zeros(_KEPT_A_STOP * int(model.stops["free"].sum()) + 1, TOUR),
        codes=np.random.default_rng(0).integers(2**48, size=size),
        cuts=np.zeros(_CUTS, CUT),
        keys=np.zeros(size),
        stops=np.zeros(size, np.int32),
    )


@inner_kernel
def _cut(legs: Array, rows: Array, space: TourSpace, before: int, last: int) -> int:
    """Fill `space.cuts` with the long legs from row `before` to after `last`, and count them."""
    keys, count, least = space.keys, last - before + 1, 0.0
    for number in range(count):
        leg = legs[rows[before + number].place, rows[before + number + 1].place]
        keys[number] = leg * (1 + np.random.random())
    keys[0] = keys[count - 1] = math.inf
    if count > _CUTS:
        low, least = 0.0, 1.0
        for number in range(1, count - 1):
            least = max(least, keys[number])
        for _ in range(10):
            middle, above = (low + least) / 2, 0
            for number in range(count):
                above += keys[number] > middle
            low, least = (middle, least) if above > _CUTS else (low, middle)
    found, turned = 0, 0.0
    for number in range(count):
        tail, head = rows[before + number].place, rows[before + number + 1].place
        if keys[number] > least:
            cut, found = space.cuts[found], found + 1
            cut.row, cut.tail, cut.head = before + number, tail, head
            cut.leg, cut.turned = legs[tail, head], turned
        turned += legs[head, tail] - legs[tail, head]
    return found


@inner_kernel
def _best_move(legs: Array, cuts: Array, count: int) -> tuple[int, int, int, int]:
    """Return three cuts and how to join the two pieces between them, or -1 for no gain.

    Of that number, bit 0 reverses the first piece, bit 1 the second, and bit 2 swaps them.
    """
    best, most = (0, 0, 0, -1), _GAIN
    for i in range(count - 1):
        a = cuts[i]
        from_a, from_head = legs[a.tail], legs[a.head]
        for j in range(i + 1, count):
            b = cuts[j]
            first = b.turned - a.turned - legs[a.head, a.tail] + a.leg
            both = a.leg + b.leg
            turned, swapped = both - from_a[b.tail] - first, both - from_a[b.head]
            gain = turned - from_head[b.head]
            if gain > most:
                best, most = (i, j, j, 1), gain
            from_b, from_next = legs[b.tail], legs[b.head]
            inner = b.turned + from_next[b.tail] - b.leg
            for k in range(j + 1, count):
                c = cuts[k]
                from_c, second = legs[c.tail], c.turned - inner
                gains = (
                    turned - second - from_head[c.tail] - from_next[c.head],
                    swapped - from_c[a.head] - from_b[c.head],
                    swapped - first - from_c[b.tail] - from_head[c.head],
                    both - second - from_a[c.tail] - from_next[a.head] - from_b[c.head],
                )
                gain = max(gains) + c.leg
                if gain > most:
                    best, most = (i, j, k, 3 + gains.index(max(gains))), gain
    return best


@inner_kernel
def _improve(model: TripModel, legs: Array, rows: Array, space: TourSpace, ends: tuple) -> bool:
    """Reorder the rows after the first of `ends` up to the second. Return whether any moved."""
    cuts, moved = space.cuts, False
    for _ in range(ends[1] - ends[0]):
        i, j, k, how = _best_move(legs, cuts, _cut(legs, rows, space, ends[0], ends[1]))
        if how < 0:
            break
        count, moved = 0, True
        for piece in (1, 0) if how & 4 else (0, 1):
            low, high = (cuts[j].row, cuts[k].row) if piece else (cuts[i].row, cuts[j].row)
            for step in range(high - low):
                row = high - step if how >> piece & 1 else low + 1 + step
                space.stops[count], count = rows[row].stop, count + 1
        for number in range(count):
            row = rows[cuts[i].row + 1 + number]
            row.stop = space.stops[number]
            row.place = model.stops[row.stop].place
    return moved


@inner_kernel
def _seconds(legs: Array, rows: Array, before: int, last: int) -> float:
    seconds = 0.0
    for number in range(before, last + 1):
        seconds += legs[rows[number].place, rows[number + 1].place]
    return seconds


@inner_kernel
def _settle(
    model: TripModel, rows: Array, space: TourSpace, kind: int, ends: tuple, searching: bool
) -> tuple[bool, float]:
    """Give a stretch its best known order, or if it has none and `searching`, find one.

    Return whether a stop has moved, and the stretch's seconds if it is yet to be searched.
    """
    (before, last), legs = ends, model.legs[kind]
    key = ((kind * len(legs) + rows[before].place) * len(legs) + rows[last + 1].place) * 1_000_003
    for number in range(before + 1, last + 1):
        key += space.codes[rows[number].stop]
    tour, seconds = space.tours[key % len(space.tours)], _seconds(legs, rows, before, last)
    known = tour.key == key
    if searching:
        _improve(model, legs, rows, space, ends)
        seconds, tour.tries = _seconds(legs, rows, before, last), 1 + tour.tries * known
    elif not known or np.random.random() * tour.tries < _RETRIES:
        return False, seconds
    if known and tour.seconds <= seconds + _GAIN:
        for number in range(last - before):
            row = rows[before + 1 + number]
            row.stop = tour.stops[number]
            row.place = model.stops[row.stop].place
    elif last - before <= _LONGEST_KEPT:
        tour.key, tour.seconds = key, seconds
        for number in range(last - before):
            tour.stops[number] = rows[before + 1 + number].stop
    return True, 0.0


@inner_kernel
def improve_tours(
    model: TripModel,
    routes: RouteTable,
    space: TourSpace,
    robot: int,
    unchanged: int,
    searching: bool,
) -> tuple[int, float]:
    """Reorder each stretch of free stops that has changed beyond the row `unchanged`.

    Return the row up to which the route is as it was, and the seconds left to be searched.
    """
    rows, size, stops = routes.rows[robot], routes.totals[robot].size, model.stops
    kind, before = model.robots[robot].kind, unchanged
    while before and stops[rows[before].stop].free:
        before -= 1
    touched, kept, left = False, size, 0.0
    for number in range(before + 1, size + 1):
        stop = rows[number].stop
        touched, routes.touched[stop] = touched or routes.touched[stop], False
        if not stops[stop].free:
            if touched and number - before > 3:
                moved, seconds = _settle(model, rows, space, kind, (before, number - 1), searching)
                kept, left = min(kept, before) if moved else kept, left + seconds
                routes.touched[stop] = seconds > 0
            before, touched = number, False
    if kept < size:
        refresh(model, routes, robot, kept)
    return min(kept, unchanged), left
