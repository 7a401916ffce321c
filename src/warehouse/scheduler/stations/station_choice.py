"""Decides which tasks may set out for stations with a limit, and chooses the stations of groups."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from warehouse.protocol import Stop, Task
from warehouse.scheduler.ledger import lifecycle
from warehouse.scheduler.ledger.ledger import Ledger
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.stations.stock import Stock, pick_ups
from warehouse.scheduler.stations.timing import Timing
from warehouse.site.site import Site


class StationChoice:
    """Shares out the stations' loads and room among the tasks that could begin, for one allocation.

    A pick-up at a station that is counted as empty waits if an earlier task is to bring a load
    there. Otherwise its client knows of a load that we do not, and deliveries wait for it.
    """

    def __init__(
        self,
        site: Site,
        ledger: Ledger,
        stock: Stock,
        timing: Timing,
        is_open: Callable[[Task], bool],
    ) -> None:
        """`is_open` tells whether robots can get to all of a task's stops at present."""
        self._site, self._ledger, self._stock = site, ledger, stock
        self._timing, self._is_open = timing, is_open
        self._taken: Counter[str] = Counter()
        self._brought = stock.booked()
        self._supplied: set[str] = set()
        self._work: dict[str, float] = defaultdict(float)
        """Seconds of the stops that have been sent to each station of a group."""

    def admit(
        self, ready: Sequence[TaskRecord], has_robot: Callable[[TaskRecord], bool]
    ) -> dict[str, str]:
        """Choose the stations of these tasks, and return what each that cannot begin waits for.

        Room goes to them in their order, but none is kept for one that no robot could take now.
        """
        waits, chosen, names = {}, {}, {record.id for record in ready}
        for record in (record for record in self._ledger.open.values() if record.robot):
            self._taken.update(self._stock.sources(record))
            for stop in map(record.task.stops.__getitem__, record.left()):
                self._work[stop.station] += stop.stay
        for record in self._ledger.open.values():
            if record.id in names and not record.robot:
                task = chosen[record.id] = self._with_sources(record.task)
                if lacking := self._lacking(task):
                    waits[record.id] = f"a load at {lacking.group or lacking.name_on(self._site)}"
                else:
                    self._taken.update(self._stock.sources(replace(record, task=task)))
            if pick_ups(record.task):
                last = record.task.stops[-1]
                options = [last] if record.robot else self._options(last)
                self._supplied.update(stop.station_on(self._site) for stop in options)
        for record in (each for each in ready if each.id in chosen and each.id not in waits):
            task = self._with_destination(chosen[record.id])
            if not self._has_room(task):
                last = task.stops[-1]
                waits[record.id] = f"room at {last.group or last.name_on(self._site)}"
                continue
            self._ledger.update(record, lifecycle.redirected(record, task))
            if station := self._stock.destination(task):
                self._brought[station] += has_robot(record)
        return waits

    def _options(self, stop: Stop) -> list[Stop]:
        names = self._site.groups.get(stop.group, ())
        return [stop.at_station(self._site, name) for name in names] or [stop]

    def _spare(self, stop: Stop) -> bool:
        """A load lies there for which no other task comes, or nobody counts."""
        name = stop.station_on(self._site)
        return name not in self._stock.holds or self._stock.loads(name) > self._taken[name]

    def _lacking(self, task: Task) -> Stop | None:
        """Return a pick-up whose load is yet to be brought."""
        for stop in map(task.stops.__getitem__, pick_ups(task)):
            names = (option.station_on(self._site) for option in self._options(stop))
            if not self._spare(stop) and not self._supplied.isdisjoint(names):
                return stop
        return None

    def _has_room(self, task: Task) -> bool:
        if not (name := self._stock.destination(task)):
            return True
        own = self._stock.sources(TaskRecord(task)).count(name)
        there = max(self._stock.loads(name), self._taken[name]) - own
        return there + self._brought[name] < self._stock.holds[name]

    def _with_sources(self, task: Task) -> Task:
        """A pick-up is made where a forerunner has left its load, or else where one lies."""
        grouped = [index for index, stop in enumerate(task.stops[:-1]) if stop.group]
        before = filter(None, map(self._ledger.find, task.after if grouped else ()))
        left_at = {record.task.stops[-1].station for record in before}
        for index in grouped:

            def rank(option: Task, index: int = index) -> tuple[bool, ...]:
                stop = option.stops[index]
                return stop.station not in left_at, index in pick_ups(option) and not self._spare(
                    stop
                )

            task = self._best(task, index, rank)
        return task

    def _with_destination(self, task: Task) -> Task:
        last = len(task.stops) - 1
        if not task.stops[last].group:
            return task
        return self._best(task, last, lambda option: (not self._has_room(option),))

    def _best(self, task: Task, index: int, rank: Callable[[Task], tuple[bool, ...]]) -> Task:
        """Return the task with that stop at the best station: by `rank`, and then by seconds."""
        timing, stops = self._timing, task.stops
        model, beside = (
            timing.types.quickest_for(task),
            timing.cell(stops[index - 1 if index else -1]),
        )

        def cost(option: Task) -> tuple[object, ...]:
            stop = option.stops[index]
            seconds = model.drive(beside, timing.cell(stop)) + stop.stay + self._work[stop.station]
            return *rank(option), not self._is_open(option), seconds

        options = self._options(stops[index])
        best = min(
            (replace(task, stops=(*stops[:index], s, *stops[index + 1 :])) for s in options),
            key=cost,
        )
        self._work[best.stops[index].station] += best.stops[index].stay
        return best
