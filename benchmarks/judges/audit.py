"""Checks a fleet from outside: what robots really served, against what the scheduler says."""

import math
from collections import defaultdict
from collections.abc import Iterable

from warehouse.protocol import Task, TaskStatus
from warehouse.settings.hardware import names_in
from warehouse.simulation.fleet import SimulatedFleet
from warehouse.site.grid.floor import Floor


class Audit:
    def __init__(self, fleet: SimulatedFleet, floor: Floor) -> None:
        self._fleet, self._floor = fleet, floor
        self.acknowledged: dict[str, Task] = {}
        self._served: dict[str, list[tuple[str, int]]] = defaultdict(list)
        self.confirmed: set[tuple[str, int]] = set()
        """The stops, counted from 0, that a client has confirmed."""
        self._loads: dict[str, dict[str, float]] = defaultdict(dict)
        """What each robot has really picked up, and has not got rid of."""
        self._taken_off: set[str] = set()
        self.violations: list[str] = []
        fleet.watch_stops(self._on_served)

    def _on_served(self, robot: str, task_id: str, stop: int) -> None:
        self._served[task_id].append((robot, stop))
        if task_id not in self.acknowledged:
            self.violations.append(f"{robot} served {task_id}, which is not open")
            return
        pose = self._fleet.world.pose(self._fleet.names.index(robot))
        task, loads = self.acknowledged[task_id], self._loads[robot]
        if math.dist(pose[:2], task.stops[stop].point(self._floor)) > self._floor.cell_size / 2:
            self.violations.append(f"{robot} served {task_id} away from stop {stop}")
        base = self._fleet.profiles[robot].base
        if not names_in(task.needs) <= names_in(base.skills):
            self.violations.append(f"{robot} served {task_id} without the skill {task.needs}")
        if task.stops[stop].confirm and (task_id, stop) not in self.confirmed:
            self.violations.append(f"{robot} left stop {stop} of {task_id} unconfirmed")
        if stop == 0 and task_id not in self._taken_off:
            loads[task_id] = task.load
        if sum(loads.values()) > base.capacity:
            self.violations.append(f"{robot} is overloaded with {loads}")
        if stop == len(task.stops) - 1:
            loads.pop(task_id, None)

    def take_off(self, robot: str, task_ids: Iterable[str]) -> None:
        """An operator unloads what the status has shown."""
        for task_id in task_ids:
            self._taken_off.add(task_id)
            self._loads[robot].pop(task_id, None)

    def _check_loads(self) -> None:
        """At the end. A load counts from the start of its pick-up, which may not have ended."""
        assert self._fleet.scheduler
        for robot in self._fleet.names:
            shown, real = self._fleet.scheduler.ledger.loads[robot], self._loads[robot]
            if {name for name, record in shown.items() if record.stops_done} != real.keys():
                self.violations.append(f"{robot} carries {list(real)}, but shows {list(shown)}")

    def check_cells(self) -> None:
        """No two robots may believe that they hold the same cell."""
        holders: dict[int, str] = {}
        for name, agent in self._fleet.agents.items():
            for cell in agent.route.cells[: agent.route.held] if agent.route.confirmed else ():
                if holders.setdefault(cell, name) != name:
                    time = self._fleet.world.time
                    self.violations.append(f"{name} and {holders[cell]} hold {cell} at {time} s")

    def check_task(self, task_id: str) -> None:
        """Judge a task that should have ended, and forget it."""
        assert self._fleet.scheduler
        task, served = self.acknowledged.pop(task_id), self._served.pop(task_id, [])
        record = self._fleet.scheduler.ledger.find(task_id)
        if record is None:
            self.violations.append(f"{task_id} was lost")
            return
        stops = len(served) if record.state == TaskStatus.CANCELLED else len(task.stops)
        if record.state not in (TaskStatus.DONE, TaskStatus.CANCELLED):
            self.violations.append(f"{task_id} is {record.state}: {record.reason}")
        elif served != [(record.robot, stop) for stop in range(stops)]:
            self.violations.append(f"{task_id} is {record.state} by {record.robot}, but: {served}")

    def finish(self) -> list[str]:
        for task_id in list(self.acknowledged):
            self.check_task(task_id)
        self._check_loads()
        if contacts := self._fleet.world.contacts:
            self.violations.append(f"{contacts} contacts")
        return self.violations
