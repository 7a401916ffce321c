import math
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.allocation.estimates import Estimates
from warehouse.allocation.travel_times import TravelTimes
from warehouse.allocation.trips.model import Carrier, Shipment
from warehouse.allocation.trips.search import plan_trips
from warehouse.settings.allocation import AllocationSettings
from warehouse.site.grid.floor import Floor

SETTINGS, BRIEF = AllocationSettings(), AllocationSettings(effort=0.1)
HALL = Floor.from_rows(["." * 20, "..@@@@@@@@@@@@@@@@.."] * 3 + ["." * 20])
CELLS = np.flatnonzero(HALL.passable)
PACE = TravelTimes(Estimates(HALL, SETTINGS), 1.0, 2.0)


def plan(carriers, shipments, settings=SETTINGS, allowed=None, **options):
    everyone = np.ones((len(carriers), len(shipments)), bool)
    return plan_trips(
        carriers, shipments, everyone if allowed is None else allowed, settings, **options
    )


def shipment(*cells, stay=0.0, **content):
    return Shipment(cells, (stay,) * len(cells), **content)


def is_lawful(carrier, shipments, route):
    aboard = {task for task, _ in route if shipments[task].carrier >= 0}
    served = {task: [] for task, _ in route}
    for task, stop in route:
        if task not in aboard:
            aboard.add(task)
            if (
                len(aboard) > carrier.slots
                or sum(shipments[t].load for t in aboard) > carrier.capacity
            ):
                return False
        served[task].append(stop)
        if stop + 1 == len(shipments[task].cells):
            aboard.remove(task)
    orders = {
        t: sorted(s[:-1]) + s[-1:] if shipments[t].any_order else s for t, s in served.items()
    }
    return all(order == list(range(len(shipments[t].cells))) for t, order in orders.items())


def ends(carrier, shipments, route):
    """Return when each task is done, if no robot waits for another."""
    cell, now, found = carrier.cell, carrier.ready, {}
    for task, stop in route:
        own = shipments[task]
        now = max(now, own.release) + PACE.drive(cell, own.cells[stop]) + own.stays[stop]
        cell, found[task] = own.cells[stop], now
    return found


def random_shipment(random, most_stops=6):
    cells = random.choice(CELLS, random.integers(1, most_stops + 1)).tolist()
    return shipment(*cells, load=float(random.integers(0, 9)), any_order=bool(random.integers(2)))


@given(seed=st.integers(0, 10**6))
def test_every_plan_keeps_slots_capacities_orders_and_owners_whatever_it_starts_from(seed):
    random = np.random.default_rng(seed)
    starts = random.choice(CELLS, random.integers(1, 5)).tolist()
    carriers = [Carrier(cell, PACE, int(random.integers(1, 5)), 16.0) for cell in starts]
    shipments = [random_shipment(random) for _ in range(random.integers(len(starts), 16))]
    if seed % 2:
        times = random.integers(0, 90, (len(shipments), 2)).tolist()
        shipments = [
            replace(
                s, release=release // 60 * 30, due=due, lateness=20.0, stays=(9.0,) * len(s.cells)
            )
            for s, (release, due) in zip(shipments, times)
        ]
    before = plan(carriers, shipments, BRIEF, seed=seed)
    before[-1] = before[seed % len(before)]  # A robot that was away may have an older plan.
    allowed = random.random((len(carriers), len(shipments))) < 0.7
    for robot in range(len(carriers)):
        shipments[robot] = replace(shipments[robot], carrier=robot)
        carriers[robot] = replace(carriers[robot], capacity=float(random.integers(8, 16)))
    routes = plan(carriers, shipments, BRIEF, allowed, seed=seed, start=before)
    allowed[:, : len(carriers)] = np.eye(len(carriers))
    given_out = [(robot, task) for robot, route in enumerate(routes) for task in dict(route)]
    assert sorted(task for _, task in given_out) == np.flatnonzero(allowed.any(axis=0)).tolist()
    assert all(allowed[robot, task] for robot, task in given_out)
    assert all(is_lawful(carrier, shipments, route) for carrier, route in zip(carriers, routes))


@pytest.mark.parametrize("seed", range(12))
def test_tiny_cases_equal_brute_force(seed):
    random, carrier = np.random.default_rng(seed), Carrier(0, PACE, 2, 12.0)
    shipments = [random_shipment(random, most) for most in (3, 2, 2)]
    stops = [(task, stop) for task, own in enumerate(shipments) for stop in range(len(own.cells))]

    def seconds(route):
        return max(ends(carrier, shipments, route).values())

    lawful = (r for r in permutations(stops) if is_lawful(carrier, shipments, r))
    assert seconds(plan([carrier], shipments)[0]) == min(map(seconds, lawful))


def test_the_seed_decides_the_result():
    random = np.random.default_rng(0)
    problem = (
        [Carrier(0, PACE, 4), Carrier(19, PACE, 4)],
        [random_shipment(random) for _ in range(30)],
    )
    assert (
        plan(*problem, BRIEF, seed=1)
        == plan(*problem, BRIEF, seed=1)
        != plan(*problem, BRIEF, seed=2)
    )


@pytest.mark.parametrize("urgency", [{"haste": 5.0}, {"due": 24.0, "lateness": 20.0}])
def test_an_urgent_task_goes_before_those_that_lie_nearer(urgency):
    shipments = [shipment(1, 2, stay=9.0), shipment(2, 3, stay=9.0), shipment(18, 19, **urgency)]
    assert plan([Carrier(0, PACE, 3)], shipments)[0][:2] == [(2, 0), (2, 1)]


def test_a_robot_waits_for_an_urgent_task_whose_release_is_near():
    carrier = Carrier(0, PACE, 1)
    shipments = [shipment(1, 5, stay=60.0), shipment(2, 3, release=20.0, due=40.0, lateness=20.0)]
    assert ends(carrier, shipments, plan([carrier], shipments)[0])[1] == 27


def test_a_task_moves_to_another_robot_only_if_that_is_worth_the_handover():
    carriers = [Carrier(4, PACE, 2), Carrier(5, PACE, 2), Carrier(18, PACE, 2)]
    routes = plan(carriers, [shipment(6, 7, home=0), shipment(19, 39, home=1)])
    assert [list(dict(route)) for route in routes] == [[0], [], [1]]


def test_two_robots_take_two_busy_stations_in_opposite_orders():
    carriers = [Carrier(cell, PACE, 2) for cell in (0, 1)]
    shipments = [shipment(cell, stay=60.0, carrier=robot) for robot in (0, 1) for cell in (5, 9)]
    assert {shipments[route[0][0]].cells for route in plan(carriers, shipments)} == {(5,), (9,)}


def test_work_goes_to_the_robot_whose_battery_lasts():
    carriers = [Carrier(3, PACE, 2, endurance=5.0), Carrier(0, PACE, 2, endurance=math.inf)]
    assert plan(carriers, [shipment(4, 19)]) == [[], [(0, 0), (0, 1)]]
