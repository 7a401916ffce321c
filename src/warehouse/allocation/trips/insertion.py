"""Puts a task's stops into the plan where they cost least."""

import math
from typing import NamedTuple

import numpy as np

from warehouse.allocation.trips.model import TripModel
from warehouse.allocation.trips.routes import (
    HANDOVER,
    POWER,
    TOLERANCE,
    RouteTable,
    delay_cost,
    finish_cost,
    overload,
    own_cost,
    refresh,
    work_cost,
)
from warehouse.compiled import Array, Entry, inner_kernel

_BLINK = 0.03
"""The chance that a better place is overlooked."""
_TIE = np.float32(1e-3)
_LEEWAY = 0.1
"""The overload that is tried. Without any, trips that are all full could hardly exchange tasks."""
_SAMPLED = 3
"""Picks that stand for all of a task's, when the place of its last stop is chosen."""


LINK = np.dtype([("stop", "i4"), ("place", "i4"), ("gap", "i4"), ("leg", "f4")])
"""A row of a draft. `stop` is -1 for one that the route has already; `gap` is that after it."""


class Drafts(NamedTuple):
    """Holds the scratch space in which insertions are tried."""

    links: Array
    """A stretch of a route, with the task's stops so far."""
    order: Array
    """The task's stops before its last, in the order in which they are put in."""
    nearest: Array
    """[sampled pick]: its least detour so far."""
    found: Array
    """[2, number]: the stops and their gaps, of the best insertion into one route."""
    best: Array
    """Likewise, into any."""


def empty_drafts(model: TripModel) -> Drafts:
    longest = int(model.tasks["count"].max())
    return Drafts(
        links=np.zeros(len(model.stops) + 2, LINK),
        order=np.zeros(longest, np.int32),
        nearest=np.zeros(_SAMPLED),
        found=np.zeros((2, longest), np.int32),
        best=np.zeros((2, longest), np.int32),
    )


@inner_kernel
def _window(
    task: Entry, robot: Entry, rows: Array, size: int, gap: int, leeway: float
) -> tuple[int, int]:
    """Return the next first and last gap between which the task could be on board.

    There is none if the first is above `size`. A task that is on board has only one.
    """
    room = robot.capacity * (1 + leeway) - task.load + TOLERANCE
    if task.carrier < 0:
        while gap <= size and (rows[gap].load > room or rows[gap].count >= robot.slots):
            gap += 1
    elif gap:
        return size + 1, size + 1
    end = gap
    while end < size and rows[end + 1].peak <= room and rows[end + 1].crowd < robot.slots:
        end += 1
    return gap, end


@inner_kernel
def _place_pair(
    model: TripModel,
    routes: RouteTable,
    found: Array,
    number: int,
    robot: int,
    price: float,
    least: float,
) -> tuple[float, float, float]:
    """Find the best gaps for a task of one or two stops, if it costs under `least` there.

    Return the cost at `price` a second of work, the added work, and when the task is done.
    """
    task, own, rows = model.tasks[number], model.robots[robot], routes.rows[robot]
    size, first, last = routes.totals[robot].size, task.first, task.first + task.count - 1
    pick, drop = model.stops[first], model.stops[last]
    to_pick, from_pick = model.inward[own.kind, pick.place], model.legs[own.kind, pick.place]
    to_drop, from_drop = model.inward[own.kind, drop.place], model.legs[own.kind, drop.place]
    direct, added, done = task.stays + from_pick[drop.place], math.inf, 0.0
    start, end = _window(task, own, rows, size, 0, 0.0)
    while start <= size:
        # The cheapest gap for the first stop so far, with its cost, its work and its delay.
        pick_gap, pick_cost, pick_work, pick_delay = -1, math.inf, 0.0, 0.0
        for gap in range(start, end + 1):
            row, onward = rows[gap], rows[gap + 1].place
            if own_cost(task, max(row.time, task.release)) >= least:
                return least, added, done
            wait, leaving = max(task.release - row.time, 0.0), from_drop[onward] - row.leg
            # The first stop comes in this gap too, or else in that one.
            there = to_pick[row.place] + direct
            work, origin = there + leaving, gap
            cost, delay = price * work, there + wait
            there = to_drop[row.place] + drop.stay
            apart = pick_cost + price * (there + leaving)
            if min(cost, apart) < least:
                cost += own_cost(task, row.time + delay) + delay_cost(row, delay + leaving)
                there += pick_delay
                apart += own_cost(task, row.time + there) + delay_cost(row, there + leaving)
                apart -= delay_cost(row, pick_delay)
                if apart < cost:
                    cost, delay, origin = apart, there, pick_gap
                    work = pick_work + there - pick_delay + leaving
                if cost < least and (least == math.inf or np.random.random() > _BLINK):
                    least, added, done = cost, work, row.time + delay
                    found[0, 0], found[1, 0] = first, origin
                    found[0, task.count - 1], found[1, task.count - 1] = last, gap
            work = to_pick[row.place] + pick.stay + from_pick[onward] - row.leg
            if task.count > 1 and price * work < pick_cost:
                cost = price * work + delay_cost(row, work + wait)
                if cost < pick_cost:
                    pick_gap, pick_cost, pick_work, pick_delay = gap, cost, work, work + wait
        start, end = _window(task, own, rows, size, end + 1, 0.0)
    return least, added, done


@inner_kernel
def _last_gap(
    model: TripModel, rows: Array, drafts: Drafts, task: Entry, kind: int, start: int, end: int
) -> int:
    """Choose the gap for a task's last stop. The later it is, the more choice its picks have."""
    legs, inward, nearest = model.legs[kind], model.inward[kind], drafts.nearest
    sampled, drop = min(_SAMPLED, task.count - 1), model.stops[task.first + task.count - 1].place
    best, least, nearest[:] = end, math.inf, math.inf
    for gap in range(start, end + 1):
        row, onward, picks = rows[gap], rows[gap + 1].place, 0.0
        for sample in range(sampled):
            place = model.stops[drafts.order[sample]].place
            detour = inward[place, row.place] + legs[place, onward] - row.leg
            nearest[sample] = min(nearest[sample], detour)
            picks += nearest[sample]
        cost = picks * (task.count - 1) / sampled + inward[drop, row.place] + legs[drop, onward]
        cost -= row.leg
        if model.timed:
            cost += task.stays
            cost += own_cost(task, max(row.time, task.release) + cost) + delay_cost(row, cost)
        if cost <= least + _TIE:
            best, least = gap, cost
    return best


@inner_kernel
def _draft(
    model: TripModel, rows: Array, drafts: Drafts, task: Entry, kind: int, gaps: tuple, most: float
) -> float:
    """Put the last stop in the last of `gaps`, and each other where its detour is least.

    Return the added work. It gives up once that is `most`.
    """
    links, legs, inward, (start, end) = drafts.links, model.legs[kind], model.inward[kind], gaps
    size, last = end - start + 1, task.first + task.count - 1
    for number in range(size):
        link, row = links[number], rows[start + number]
        link.stop, link.place, link.gap, link.leg = -1, row.place, start + number, row.leg
    link, drop = links[size], model.stops[last].place
    link.stop, link.place, link.gap = last, drop, end
    links[size - 1].leg = inward[drop, rows[end].place]
    added = task.stays + links[size - 1].leg + legs[drop, rows[end + 1].place] - rows[end].leg
    before = size
    for stop in drafts.order[: task.count - 1]:
        place, at, least = model.stops[stop].place, 0, np.float32(math.inf)
        to_place, from_place = inward[place], legs[place]
        for number in range(before):
            link = links[number]
            detour = to_place[link.place] + from_place[links[number + 1].place] - link.leg
            if detour <= least + _TIE:  # The later a load comes on board, the more room is left.
                at, least = number, detour
        added += least
        if added >= most:
            return math.inf
        for number in range(size, at, -1):
            links[number + 1] = links[number]
        link, size = links[at + 1], size + 1
        link.stop, link.place, link.gap = stop, place, links[at].gap
        link.leg, links[at].leg = from_place[links[at + 2].place], to_place[links[at].place]
        before = size if task.any_order else at + 1
    return added


@inner_kernel
def _place_many(
    model: TripModel,
    routes: RouteTable,
    drafts: Drafts,
    number: int,
    robot: int,
    price: float,
    least: float,
) -> tuple[float, float, float]:
    """As `_place_pair`, for a task of more stops. It is tried in each trip that has room."""
    task, own, rows = model.tasks[number], model.robots[robot], routes.rows[robot]
    size, added, done = routes.totals[robot].size, math.inf, 0.0
    chance = (4 * task.count / (size + 1)) ** 2
    leeway = _LEEWAY if least < math.inf and routes.fine[0] and task.carrier < 0 else 0.0
    start, end = _window(task, own, rows, size, 0, leeway)
    while start <= size:
        until = min(start + 1, end)
        while until < end and (rows[until].count or task.carrier >= 0):
            until += 1
        # The beginnings and ends of full trips are much alike, so only a few are tried.
        fringe = (rows[start].count == 0) != (rows[until].count == 0) or start == until
        tried = np.random.random() < (chance if fringe else 1 - _BLINK)
        tried |= until == size or task.carrier >= 0
        peak = rows[start].load
        for row in rows[start + 1 : until + 1]:
            peak = max(peak, row.peak)
        fine = routes.fine[0] * (overload(own, peak + task.load) - overload(own, peak))
        fine = fine if leeway else 0.0
        if fine < least and tried:
            gap = _last_gap(model, rows, drafts, task, own.kind, start, until)
            work = _draft(model, rows, drafts, task, own.kind, (start, gap), (least - fine) / price)
            if work < math.inf:
                links, first = drafts.links[: gap - start + 1 + task.count], 0
                while links[first].stop < 0:
                    first += 1
                row, drop = rows[gap], links[-1].place
                early = rows[links[first].gap]
                delay = work + max(task.release - early.time, 0.0)
                there = delay + row.leg - model.legs[own.kind, drop, rows[gap + 1].place]
                cost = price * work + fine + own_cost(task, row.time + there)
                cost += (delay_cost(early, delay) + delay_cost(row, delay)) / 2
                if cost < least:
                    least, added, done, count = cost, work, row.time + there, 0
                    for link in links:
                        if link.stop >= 0:
                            drafts.found[0, count], drafts.found[1, count] = link.stop, link.gap
                            count += 1
        start, end = (
            (until, end) if until < end else _window(task, own, rows, size, end + 1, leeway)
        )
    return least, added, done


@inner_kernel
def choose(
    model: TripModel, routes: RouteTable, drafts: Drafts, number: int, only: int, least: float
) -> int:
    """Return the best robot for a task that is out, and leave its gaps in `drafts.best`.

    Return -1 if it costs `least` or more everywhere. Unless `only` is -1, no other robot is tried.
    """
    task, totals, order = model.tasks[number], routes.totals, drafts.order
    for count in range(task.count - 1):
        other = int(np.random.random() * (count + 1)) if task.any_order else count
        order[count] = order[other]
        order[other] = task.first + task.count - 2 - count
    powers = 0.0
    for total in totals:
        powers += total.finish**POWER
    before, robots = finish_cost(model, powers), len(totals)
    best, turn = -1, int(np.random.random() * robots)
    for rank in range(robots):
        robot = (turn + rank) % robots
        if not model.allowed[number, robot] or 0 <= only != robot:
            continue
        total, own = totals[robot], model.robots[robot]
        # The finish is convex in the work, so its slope gives a lower bound.
        price = 1.0 + (
            before * total.finish ** (POWER - 1) / powers if powers and not task.release else 0.0
        )
        handover = HANDOVER * (0 <= task.home != robot)
        if task.count > 2:
            found = _place_many(model, routes, drafts, number, robot, price, least - handover)
        else:
            found = _place_pair(model, routes, drafts.found, number, robot, price, least - handover)
        cost, added, done = found
        if added == math.inf:
            continue
        finish = total.finish if task.release else max(total.finish + added, done)
        cost += handover - price * added - before
        cost += work_cost(own, total.work + added) - work_cost(own, total.work)
        cost += finish_cost(model, powers - total.finish**POWER + finish**POWER)
        if cost < least:
            best, least = robot, cost
            for count in range(task.count):
                drafts.best[0, count] = drafts.found[0, count]
                drafts.best[1, count] = drafts.found[1, count]
    return best


@inner_kernel
def insert(model: TripModel, routes: RouteTable, chosen: Array, number: int, robot: int) -> None:
    """Put a task's stops into the gaps of a robot's route that `choose` has found."""
    task, rows, total = model.tasks[number], routes.rows[robot], routes.totals[robot]
    row = total.size
    for count in range(task.count, 0, -1):
        while row > chosen[1, count - 1]:
            rows[row + count].stop = rows[row].stop
            row -= 1
        rows[row + count].stop = chosen[0, count - 1]
        routes.touched[chosen[0, count - 1]] = task.any_order
    total.size += task.count
    total.handovers += 0 <= task.home != robot
    routes.owners[number] = robot
    refresh(model, routes, robot, row if task.carrier < 0 else 0)
