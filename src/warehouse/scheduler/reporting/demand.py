"""How many open tasks are yet to be served at each station."""

from collections import Counter

from warehouse.protocol import OPEN
from warehouse.scheduler.ledger.ledger import Ledger
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.site.site import Site


class StationDemand:
    """Counts the tasks that are coming to each station, and looks only at those that changed."""

    def __init__(self, site: Site, ledger: Ledger) -> None:
        self._site, self._counts = site, Counter[str]()
        self._stations: dict[str, set[str]] = {}
        self._changed = dict(ledger.open)
        ledger.watch(lambda record, _: self.on_change(record))

    def on_change(self, record: TaskRecord) -> None:
        if record.state in OPEN or record.id in self._stations:
            self._changed[record.id] = record
        else:
            self._changed.pop(record.id, None)

    def counts(self) -> dict[str, int]:
        for name, record in self._changed.items():
            self._counts.subtract(self._stations.pop(name, ()))
            if record.state in OPEN:
                stops = (record.task.stops[index] for index in record.left())
                names = {stop.station_for(self._site, record.robot) for stop in stops}
                self._stations[name] = names - {""}
                self._counts.update(self._stations[name])
        self._changed.clear()
        return dict(+self._counts)
