"""Checks a fleet from outside: what robots really served, against what the scheduler says."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable

from warehouse.protocol import Stop, Task, TaskStatus
from warehouse.settings.hardware import names_in
from warehouse.simulation.fleet import SimulatedFleet
from warehouse.site.site import Site


class Audit:
    def __init__(self, fleet: SimulatedFleet, site: Site) -> None:
        self._fleet, self._site, self._floor = fleet, site, site.floor
        self.acknowledged: dict[str, Task] = {}
        self._served: dict[str, list[tuple[str, int]]] = defaultdict(list)
        self.confirmed: set[tuple[str, int]] = set()
        """The stops, counted from 0, that a client has confirmed."""
        self._loads: dict[str, dict[str, float]] = defaultdict(dict)
        """What each robot has really picked up, and has not got rid of."""
        self._taken_off: set[str] = set()
        self._astray: set[str] = set()
        self._stock: Counter[str] = Counter()
        """The loads that really lie at each station."""
        self.most_on_board = 0
        self.violations: list[str] = []
        fleet.watch_stops(self._on_served)

    def _on_served(self, robot: str, task_id: str, stop: int) -> None:
        self._served[task_id].append((robot, stop))
        if task_id not in self.acknowledged:
            self.violations.append(f"{robot} served {task_id}, which is not open")
            return
        pose = self._fleet.world.pose(self._fleet.names.index(robot))
        task, loads = self.acknowledged[task_id], self._loads[robot]
        first, last = len(self._served[task_id]) == 1, stop == len(task.stops) - 1
        station = self._station_at(task.stops[stop], pose[:2])
        if station is None:
            self.violations.append(f"{robot} served {task_id} away from stop {stop}")
        base = self._fleet.profiles[robot].base
        if not names_in(task.needs) <= names_in(base.skills):
            self.violations.append(f"{robot} served {task_id} without the skill {task.needs}")
        if task.stops[stop].confirm and (task_id, stop) not in self.confirmed:
            self.violations.append(f"{robot} left stop {stop} of {task_id} unconfirmed")
        if first and task_id not in self._taken_off:
            loads[task_id] = task.load
        if sum(loads.values()) > base.capacity or len(loads) > base.slots > 1:
            self.violations.append(f"{robot} is overloaded with {loads}")
        self.most_on_board = max(self.most_on_board, len(loads))
        for other in (name for name in task.after if not self._is_delivered(name)):
            self.violations.append(f"{robot} served {task_id} before the end of {other}")
        if last:
            loads.pop(task_id, None)
        if station and len(task.stops) > 1 and (last or first or task.any_order):
            self._stock[station] = max(self._stock[station] + (1 if last else -1), 0)
            if self._stock[station] > (self._site.rules_of(station).holds or math.inf):
                self.violations.append(f"{robot} put {task_id} on {station}, which was full")

    def _station_at(self, stop: Stop, point: tuple[float, ...]) -> str | None:
        """Return where the robot stands: at which station, or at none, or None if off the stop."""
        site = self._site
        for own in [stop.at_station(site, name) for name in site.groups.get(stop.group, ())] or [
            stop
        ]:
            if math.dist(point, own.point(self._floor)) <= self._floor.cell_size / 2:
                return own.station_on(site)
        return None

    def _is_delivered(self, task_id: str) -> bool:
        task = self.acknowledged.get(task_id)
        return task is None or len(self._served[task_id]) == len(task.stops)

    def lying_at(self, station: str) -> int:
        return self._stock[station]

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
        for stock in self._fleet.scheduler.stock.shown():
            if (stock.loads, stock.booked) != (self._stock[stock.station], 0):
                self.violations.append(f"{self._stock[stock.station]} loads lie there: {stock}")

    def check_cells(self) -> None:
        """No two robots may believe that they hold the same cell."""
        holders: dict[int, str] = {}
        for name, agent in self._fleet.agents.items():
            for cell in agent.route.cells[: agent.route.held] if agent.route.confirmed else ():
                if holders.setdefault(cell, name) != name:
                    time = self._fleet.world.time
                    self.violations.append(f"{name} and {holders[cell]} hold {cell} at {time} s")

    def check_levels(self) -> None:
        """A robot that may drive must be on the level on which it believes itself."""
        fleet, building = self._fleet, self._site.building
        for name, agent in fleet.agents.items() if building.lifts else ():
            believed, true = agent.senses.locator.pose, fleet.world.pose(fleet.names.index(name))
            drives = agent.route.confirmed and not (agent.cabin.stands or agent.fault)
            level = building.number_at(*(believed or true)[:2])
            if drives and level != building.number_at(*true[:2]) and name not in self._astray:
                self._astray.add(name)
                self.violations.append(f"{name} mistakes its level at {fleet.world.time} s")

    def check_task(self, task_id: str) -> None:
        """Judge a task that should have ended, and forget it."""
        assert self._fleet.scheduler
        task, served = self.acknowledged.pop(task_id), self._served.pop(task_id, [])
        record = self._fleet.scheduler.ledger.find(task_id)
        if record is None:
            self.violations.append(f"{task_id} was lost")
            return
        before = filter(None, map(self._fleet.scheduler.ledger.find, task.after))
        orphaned = any(other.state != TaskStatus.DONE for other in before)
        ends = TaskStatus.CANCELLED, TaskStatus.FAILED if orphaned else TaskStatus.DONE
        order = [stop for _, stop in served]
        lawful = all(task.may_follow(order[:count], stop) for count, stop in enumerate(order))
        if record.state not in ends:
            self.violations.append(f"{task_id} is {record.state}: {record.reason}")
        elif not lawful or served != [(record.robot, stop) for stop in record.served]:
            self.violations.append(f"{task_id} is {record.state} by {record.robot}, but: {served}")

    def finish(self) -> list[str]:
        for task_id in list(self.acknowledged):
            self.check_task(task_id)
        self._check_loads()
        if contacts := self._fleet.world.contacts:
            self.violations.append(f"{contacts} contacts")
        for at, name in self._fleet.world.devices.hindrances:
            self.violations.append(f"{name} was to shut on a robot at {at} s")
        assert self._fleet.scheduler
        for device in self._fleet.scheduler.devices:
            if device.kind == "lift" and device.holders:
                self.violations.append(f"{device.holders[0]} still holds the lift {device.name}")
        return self.violations
