"""Counts the loads at the stations that hold only so many, and books room for those that come.

A task books room at its last stop when a robot's list first names it, and that is stored with the
list. The booking ends when the load lies there, or when the robot can no longer bring it.
"""

import json
from collections import Counter
from collections.abc import Collection
from dataclasses import asdict, dataclass, field

from warehouse.durable import restore
from warehouse.errors import InputError
from warehouse.protocol import FINISHED, Task
from warehouse.protocol.state import StationStock
from warehouse.scheduler.ledger.ledger import Ledger
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.site.site import Site


@dataclass
class _Stored:
    loads: dict[str, int] = field(default_factory=dict)
    bookings: dict[str, tuple[str, str]] = field(default_factory=dict)
    """For a task: its station and its robot. The earliest comes first."""
    places: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Where each counted station lay, by which it is known again under another name."""


def _carried_over(before: _Stored, site: Site, counted: Collection[str]) -> _Stored:
    """Return the stock under the site's names. Loads at a station that is gone keep their own."""
    places = {n: site.exact.get(n, ())[:2] or site.floor.centre(site.stations[n]) for n in counted}
    names = {name: site.station_called(name) for name in (*before.places, *before.loads)}
    added = {  # Tasks find a station by its place only if it is exactly there, and the first.
        places[name]: name
        for name in places.keys() - names.values()
        if site.station_at(site.stations[name], site.exact.get(name, ())) == name
    }
    sharing = Counter(before.places.values())
    for name, place in before.places.items():
        if not names[name] and sharing[place] == 1:
            names[name] = added.get(place, "")
    gone = {name: loads for name, loads in before.loads.items() if loads and not names[name]}
    loads = {names[name]: n for name, n in before.loads.items() if names[name] in counted}
    bookings = {
        task: (name, robot)
        for task, (at, robot) in before.bookings.items()
        if (name := names.get(at) or site.station_called(at)) in counted
    }
    left_at = {name: place for name, place in before.places.items() if name in gone}
    return _Stored(gone | loads, bookings, left_at | {n: (x, y) for n, (x, y) in places.items()})


def pick_ups(task: Task) -> range:
    """Return the indexes of the stops from which a task takes a load. It leaves one at its last."""
    return range(len(task.stops) - 1 if task.any_order else min(len(task.stops) - 1, 1))


class Stock:
    """Keeps count of the loads that lie at each station with a limit, and that are on their way."""

    def __init__(self, site: Site, ledger: Ledger, stored: str) -> None:
        """`stored` is the fact that an earlier `Stock` has noted in the ledger, if any."""
        self._site, self._ledger = site, ledger
        self.holds = {name: own.holds for name, own in site.rules.items() if own.holds}
        before = restore(_Stored, json.loads(stored or "{}"))
        self._state = _carried_over(before, site, self.holds)
        if self._state != before:
            self._note()
        self._changed = False
        for record in ledger.open.values():  # The site may have gained a limit.
            if record.robot:
                self._on_update(record, record)
        ledger.watch(self._on_update)

    @property
    def uncounted(self) -> list[str]:
        """Stations that had loads and are no longer on the site, until the next correction."""
        return [name for name in self._state.loads if name not in self.holds]

    def loads(self, station: str) -> int:
        return self._state.loads.get(station, 0)

    def booked(self) -> Counter[str]:
        return Counter(station for station, _ in self._state.bookings.values())

    def shown(self) -> tuple[StationStock, ...]:
        booked = self.booked()
        return tuple(
            StationStock(n, most, self.loads(n), booked[n]) for n, most in self.holds.items()
        )

    def take_change(self) -> bool:
        """Return whether a count has changed or room has been given back since the last call."""
        changed, self._changed = self._changed, False
        return changed

    def correct(self, station: str, loads: int) -> None:
        """Take an operator's word of how many loads lie at a station."""
        if not (name := self._site.station_called(station)):
            raise InputError(f"the site has no station {station!r}")
        if name not in self.holds:
            raise InputError(
                f"the loads at {name} are not counted, as the site gives it no `holds`"
            )
        if not 0 <= loads <= self.holds[name]:
            raise InputError(f"{name} holds 0 to {self.holds[name]} loads, not {loads}")
        for gone in self.uncounted:
            del self._state.loads[gone]
        self._count(name, loads)

    def destination(self, task: Task) -> str:
        """Return the station at which a task leaves its load, if that has a limit."""
        name = task.stops[-1].station_on(self._site) if self.holds and pick_ups(task) else ""
        return name if name in self.holds else ""

    def sources(self, record: TaskRecord) -> list[str]:
        """Return the stations with a limit from which a task is yet to take a load."""
        task, served = record.task, record.served
        names = (task.stops[i].station_on(self._site) for i in pick_ups(task) if i not in served)
        return [name for name in names if name in self.holds]

    def has_room(self, record: TaskRecord) -> bool:
        """Return whether a task's load fits at its last stop, after those that booked before it."""
        if not (station := self.destination(record.task)):
            return True
        ahead = max(self.loads(station) - self.sources(record).count(station), 0)
        for task_id, (booked, _) in self._state.bookings.items():
            if task_id == record.id:
                break
            ahead += booked == station
        return ahead < self.holds[station]

    def review(self) -> None:
        """Give back the room of each ended task, once its robot is known to have given it up."""
        for task_id, (_, robot) in list(self._state.bookings.items()):
            if task_id not in self._ledger.open and not self._may_yet_bring(robot, task_id):
                self._release(task_id)

    def _may_yet_bring(self, robot: str, task_id: str) -> bool:
        if not (member := self._ledger.members.get(robot)):
            return False
        status, sent = member.status, member.task_list
        if not (status and sent) or task_id in member.listed or status.revision < sent.revision:
            return True
        own = (entry for entry in status.progress if entry.task_id == task_id)
        return any(not entry.failure or entry.acting or entry.awaiting for entry in own)

    def _on_update(self, before: TaskRecord, after: TaskRecord) -> None:
        task, bookings = after.task, self._state.bookings
        for index in after.served[before.stops_done :] if self.holds else ():
            name = task.stops[index].station_on(self._site)
            if name in self.holds and index in pick_ups(task):
                self._count(name, max(self.loads(name) - 1, 0))
            elif index == len(task.stops) - 1 and self.destination(task):
                self._count(name, self.loads(name) + 1)
        if not after.robot or after.stops_done == len(task.stops):
            self._release(task.id)
        elif after.state not in FINISHED and task.id not in bookings and self.destination(task):
            bookings[task.id] = self.destination(task), after.robot
            self._note()

    def _count(self, station: str, loads: int) -> None:
        self._state.loads[station], self._changed = loads, True
        self._note()

    def _release(self, task_id: str) -> None:
        if self._state.bookings.pop(task_id, None):
            self._changed = True
            self._note()

    def _note(self) -> None:
        self._ledger.note("stock", json.dumps(asdict(self._state)))
