"""One allocation for robots that carry several tasks at once. It may run in any thread."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from warehouse.allocation.trips.model import Carrier, Shipment
from warehouse.allocation.trips.search import MOST_STOPS, Route, plan_trips
from warehouse.compiled import Array
from warehouse.protocol import PlannedStop
from warehouse.scheduler.charging.energy import BatteryRange
from warehouse.scheduler.dispatch.allocation_round import RobotPlan
from warehouse.settings.allocation import AllocationSettings


class TripJob(NamedTuple):
    """Describes what is left of a task. `stops` has the index of each of the shipment's stops."""

    id: str
    stops: Sequence[int]
    shipment: Shipment


class TripWorker(NamedTuple):
    """Describes a robot, which first serves the `present` stop and then is the `carrier`."""

    name: str
    present: tuple[PlannedStop, ...]
    carrier: Carrier
    range: BatteryRange
    """What is left after the present stop."""
    to_charger: Array
    """[cell], as `TypeModel` has it."""


@dataclass(frozen=True)
class TripRound:
    """Runs the search over stops once, on a snapshot, from the plan that is in force."""

    workers: list[TripWorker]
    jobs: list[TripJob]
    """Those that are on board come first, and then the most urgent."""
    allowed: Array
    """[worker, job]"""
    before: Mapping[str, RobotPlan]
    age: float
    """Seconds since that was made."""
    space: Callable[[int], int]
    settings: AllocationSettings
    seed: int

    def solve(self) -> dict[str, RobotPlan]:
        """Return each robot's plan. A task that none can take now is left out."""
        sizes = accumulate(len(job.stops) for job in self.jobs)
        jobs = [
            j for j, size in zip(self.jobs, sizes) if size <= MOST_STOPS or j.shipment.carrier >= 0
        ]
        places = {
            PlannedStop(job.id, stop): (number, place)
            for number, job in enumerate(jobs)
            for place, stop in enumerate(job.stops)
        }
        earlier = (self.before.get(worker.name, RobotPlan()).stops for worker in self.workers)
        routes = plan_trips(
            [worker.carrier for worker in self.workers],
            [job.shipment for job in jobs],
            self.allowed[:, : len(jobs)] & self._in_range(jobs),
            self.settings,
            seed=self.seed,
            start=[[places[stop] for stop in stops if stop in places] for stops in earlier],
            age=self.age,
            space=self.space,
        )
        plans = {}
        for worker, route in zip(self.workers, routes):
            route = self._within_battery(worker, route)
            stops = (PlannedStop(jobs[job].id, jobs[job].stops[place]) for job, place in route)
            plans[worker.name] = RobotPlan.of_stops((*worker.present, *stops))
        return plans

    def _in_range(self, jobs: Sequence[TripJob]) -> Array:
        """[worker, job]: its battery would do for that task alone."""
        found = np.ones((len(self.workers), len(jobs)), bool)
        firsts, own = [job.shipment.cells[0] for job in jobs], dict[object, Array]()
        lasts = [job.shipment.cells[-1] for job in jobs]
        stays = np.array([sum(job.shipment.stays) for job in jobs])
        for row, (_, _, carrier, battery, to_charger) in zip(found, self.workers):
            if battery.cells < math.inf and jobs:
                distances = carrier.pace.distances
                if distances not in own:
                    own[distances] = np.array([distances.length(j.shipment.cells) for j in jobs])
                cells = distances.matrix([carrier.cell], firsts)[0] + own[distances]
                row &= cells + to_charger[lasts] + battery.standing * stays <= battery.cells
        return found

    def _within_battery(self, worker: TripWorker, route: Route) -> Route:
        """Keep as many of the route's first tasks as leave the charge to reach a charger."""
        shipments = {job: self.jobs[job].shipment for job, _ in route}
        new = [job for job, shipment in shipments.items() if shipment.carrier < 0]

        def keeping(count: int) -> Route:
            dropped = set(new[count:])
            return [stop for stop in route if stop[0] not in dropped]

        def lasts(stops: Route) -> bool:
            cells = [worker.carrier.cell, *(shipments[job].cells[place] for job, place in stops)]
            used = worker.range.standing * sum(shipments[job].stays[place] for job, place in stops)
            used += worker.carrier.pace.distances.length(cells) + worker.to_charger[cells[-1]]
            return bool(used <= worker.range.cells)

        if worker.range.cells == math.inf or lasts(route):
            return route
        low, high = 0, len(new)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if lasts(keeping(middle)) else (low, middle)
        return keeping(low)
