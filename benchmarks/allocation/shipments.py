"""Pick-ups and deliveries with capacities and due times: ours against PyVRP and VROOM.

    python -m benchmarks.allocation.shipments --seconds 10

All three get the same whole seconds for each leg, and one core. The cost is the peers' own: the
robots' driving seconds, with no task late. So our search runs with `allocation.balance` at 0.
"""

import argparse
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from benchmarks.common.instances import load_floor
from benchmarks.common.parallel import spread
from warehouse.allocation.travel_times import TravelTimes
from warehouse.allocation.trips.model import Carrier, Shipment
from warehouse.allocation.trips.search import Route, plan_trips, warm_up
from warehouse.allocation.trips.shipments import LATENESS
from warehouse.compiled import Array
from warehouse.settings.allocation import AllocationSettings
from warehouse.site.grid.areas import largest_area
from warehouse.site.grid.distances import distances_from

CASES = (
    ("aisles", 100),
    ("paper", 100),
    ("aisles", 300),
    ("paper", 300),
    ("aisles", 1000),
    ("paper", 1000),
)
_SLOTS, _CAPACITY, _STAY, _SETTING_OFF = 6, 100, 5, 3
_TASKS_A_ROBOT = 25


@dataclass(frozen=True, eq=False)
class Instance:
    """Places 2k and 2k + 1 are task k's two stops, and the robots' starts follow."""

    legs: Array
    loads: list[int]
    dues: list[int]
    robots: int

    def matrix(self, sources: Sequence[int], targets: Sequence[int]) -> Array:
        return self.legs[np.ix_(sources, targets)]

    def start(self, robot: int) -> int:
        return 2 * len(self.loads) + robot

    def open_ended(self) -> Array:
        """With one more place, which is 0 away from all. The peers' routes end there."""
        return np.pad(self.legs, (0, 1))


def generate(world: str, tasks: int, seed: int) -> Instance:
    """Due times are spread over about the time that the fleet needs, with a task at a time."""
    floor, random, robots = load_floor(world), np.random.default_rng(seed), tasks // _TASKS_A_ROBOT
    cells = random.choice(np.flatnonzero(largest_area(floor.free)), 2 * tasks + robots)
    legs = np.array([distances_from(floor.neighbours, floor.passable, c)[cells] for c in cells])
    legs = legs + _SETTING_OFF * (legs > 0)
    task_time = int(legs.mean()) + _SETTING_OFF + 2 * _STAY
    dues = random.integers(5 * task_time, (5 + _TASKS_A_ROBOT) * task_time, tasks)
    return Instance(legs, random.integers(5, 41, tasks).tolist(), dues.tolist(), robots)


def score(instance: Instance, routes: list[Route]) -> tuple[int, int]:
    """Return the tasks that are late or left out, and the driving seconds. A breach raises."""
    on_time, driving, begun = 0, 0, set()
    for robot, route in enumerate(routes):
        place, now, aboard = instance.start(robot), 0, set()
        for task, stop in route:
            leg, place = int(instance.legs[place, 2 * task + stop]), 2 * task + stop
            driving, now = driving + leg, now + leg + _STAY
            if stop:
                aboard.remove(task)
                on_time += now <= instance.dues[task]
            else:
                assert task not in begun
                begun.add(task)
                aboard.add(task)
            assert len(aboard) <= _SLOTS and sum(instance.loads[k] for k in aboard) <= _CAPACITY
        assert not aboard
    return len(instance.loads) - on_time, driving


def ours(instance: Instance, seconds: float) -> list[Route]:
    pace, settings = TravelTimes(instance, 1.0, 0.0), AllocationSettings(balance=0.0)  # type: ignore[arg-type]
    warm_up(settings)
    carriers = [Carrier(instance.start(r), pace, _SLOTS, _CAPACITY) for r in range(instance.robots)]
    shipments = [
        Shipment((2 * task, 2 * task + 1), (_STAY, _STAY), load, due=due, lateness=LATENESS)
        for task, (load, due) in enumerate(zip(instance.loads, instance.dues))
    ]
    allowed = np.ones((len(carriers), len(shipments)), bool)
    return plan_trips(carriers, shipments, allowed, settings, seconds=seconds)


def pyvrp(instance: Instance, seconds: float) -> list[Route]:
    """The time that it takes to build the model is not counted."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    model, legs = pyvrp.Model(), instance.open_ended()
    places = [model.add_location(0, 0) for _ in legs]
    *starts, end = (model.add_depot(place) for place in places[instance.start(0) :])
    for start in starts:
        model.add_vehicle_type(capacity=[_CAPACITY, _SLOTS], start_depot=start, end_depot=end)
    for task, (load, due) in enumerate(zip(instance.loads, instance.dues)):
        model.add_shipment(
            *places[2 * task : 2 * task + 2],
            pickup_service_duration=_STAY,
            delivery_service_duration=_STAY,
            delivery_tw_late=due - _STAY,
            amount=[load, 1],
        )
    data = model.data().replace(distance_matrices=[legs], duration_matrices=[legs])
    routes: list[Route] = [[] for _ in starts]
    best = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False).best
    for route in best.routes() if not best.has_excess_load() else ():
        stops = (each for each in route if not each.is_depot())
        routes[route.vehicle_type()] = [(each.idx, int(each.is_delivery())) for each in stops]
    return routes


def vroom(instance: Instance, seconds: float) -> list[Route]:
    """It finishes its first plans even if that takes longer, so a large case has the fewest."""
    import vroom

    problem, legs = vroom.Input(), instance.open_ended()
    problem.set_durations_matrix("car", legs.astype(np.uint32))
    for robot in range(instance.robots):
        start = instance.start(robot)
        problem.add_vehicle(vroom.Vehicle(robot, start=start, capacity=[_CAPACITY, _SLOTS]))
    for task, (load, due) in enumerate(zip(instance.loads, instance.dues)):
        window = [vroom.TimeWindow(0, due - _STAY)]
        problem.add_shipment(
            vroom.ShipmentStep(task, 2 * task, default_service=_STAY),
            vroom.ShipmentStep(task, 2 * task + 1, default_service=_STAY, time_windows=window),
            vroom.Amount([load, 1]),
        )
    level = 5 if len(instance.loads) <= 100 else 0
    steps = problem.solve(level, 1, timedelta(seconds=seconds), depth=5).routes
    routes: list[Route] = [[] for _ in range(instance.robots)]
    for step in steps[steps["type"].isin(("pickup", "delivery"))].itertuples():
        routes[step.vehicle_id].append((int(step.id), int(step.type == "delivery")))
    return routes


SOLVERS: dict[str, Callable[[Instance, float], list[Route]]] = {
    "Ours": ours,
    "PyVRP": pyvrp,
    "VROOM": vroom,
}


def solve(world: str, tasks: int, seed: int, solver: str, seconds: float) -> tuple[int, int, float]:
    """Return the `score`, and the seconds that it took."""
    instance, began = generate(world, tasks, seed), time.monotonic()
    routes = SOLVERS[solver](instance, seconds)
    return *score(instance, routes), time.monotonic() - began


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--seed", type=int, default=1000)
    parser.add_argument("--cases", type=int, default=len(CASES), help="only the smallest so many")
    args = parser.parse_args()
    cases = CASES[: args.cases]
    jobs = [(*case, args.seed, solver, args.seconds) for case in cases for solver in SOLVERS]
    results, beaten = iter(spread("solvers", solve, jobs)), 0
    print(f"| Map | Tasks | {' | '.join(SOLVERS)} |\n|---|---|---|---|---|")
    for world, tasks in cases:
        found = [next(results) for _ in SOLVERS]
        cells = (
            f"{driving:,}" + f", {missed} missed" * bool(missed) + f" in {took:.0f} s"
            for missed, driving, took in found
        )
        print(f"| {world} | {tasks} | {' | '.join(cells)} |")
        beaten += any(peer[:2] < found[0][:2] for peer in found[1:])
    return int(beaten > 0)


if __name__ == "__main__":
    sys.exit(main())
