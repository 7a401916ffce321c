"""States the fleet's present work as a problem for the search over stops."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from warehouse.allocation.batch import Distances
from warehouse.allocation.trips.model import Carrier
from warehouse.allocation.trips.shipments import shipment_of
from warehouse.compiled import Array
from warehouse.protocol import PlannedStop
from warehouse.scheduler.charging.energy import BatteryRange
from warehouse.scheduler.dispatch.trip_round import TripJob, TripWorker
from warehouse.scheduler.ledger.member import FleetMember
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.stations.timetable import Candidate
from warehouse.scheduler.stations.timing import Timing

_LONGEST = 1e6
"""Seconds that stand for a way which cannot be driven."""


class TripBuilder:
    """Turns robots and tasks into the workers and jobs of one `TripRound`.

    Only the stop that a robot is at or driving to is fixed, and who has each begun task.
    """

    def __init__(self, timing: Timing, utc: float, haste: Mapping[str, float]) -> None:
        self._timing, self._utc, self._haste = timing, utc, haste
        self.workers: list[TripWorker] = []
        self.jobs: list[TripJob] = []

    def add_robot(
        self,
        member: FleetMember,
        distances: Distances,
        battery: BatteryRange,
        deferred: Collection[str],
    ) -> None:
        """Add a robot, and the tasks that stay with it. Those `deferred` only take up room."""
        timing, number, current = self._timing, len(self.workers), member.current
        model = timing.types.of(member.status)
        cell, ready, stay, present = member.cell, 0.0, 0.0, ()
        slots, capacity = member.slots, member.room
        for record in filter(member.is_on, member.owned.values()):
            left = record.left(member.heading_for(record))
            if record.id in deferred:
                slots, capacity = slots - 1, capacity - record.task.load
                continue
            if record is current:
                cell, stay = timing.cell(member.next_stop(record)), timing.stay_left(member, record)
                ready = min(model.drive(member.cell, cell), _LONGEST) + stay
                present = (PlannedStop(record.id, left.pop(0)),)  # type: ignore[assignment]
            if left:
                self._add_job(record, left, carrier=number)
        cells = battery.cells - (ready - stay) / model.per_cell - battery.standing * stay
        carrier = Carrier(
            cell=cell,
            pace=model.pace._replace(distances=distances),
            slots=slots,
            capacity=capacity,
            ready=ready,
            stay=stay,
            endurance=max(battery.cells * model.per_cell, 0.0),
        )
        left_over = BatteryRange(cells, battery.standing)
        self.workers.append(TripWorker(member.name, present, carrier, left_over, model.to_charger))

    def add_tasks(self, candidates: Sequence[Candidate]) -> Array:
        """Add the tasks that any robot may still get. Return [worker, job]: who may do what."""
        numbers = {worker.name: number for number, worker in enumerate(self.workers)}
        allowed = np.ones((len(numbers), len(self.jobs) + len(candidates)), bool)
        for candidate in candidates:
            record = candidate.record
            allowed[:, len(self.jobs)] = [name in candidate.robots for name in numbers]
            self._add_job(record, record.left(), home=numbers.get(record.robot, -1))
        return allowed

    def _add_job(
        self, record: TaskRecord, stops: list[int], carrier: int = -1, home: int = -1
    ) -> None:
        task = record.task
        shipment = shipment_of(
            task,
            stops,
            self._timing.cell,
            release=max(record.release_at - self._utc, 0.0),
            due=record.due_at - self._utc if record.due_at else math.inf,
            haste=self._haste.get(record.id, 0.0),
        )
        self.jobs.append(TripJob(record.id, stops, replace(shipment, carrier=carrier, home=home)))
