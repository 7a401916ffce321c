"""Failed tasks are alerts until an operator has seen them."""

from collections.abc import Collection
from dataclasses import replace

from warehouse.protocol import OperatorCommand, TaskStatus
from warehouse.protocol.state import Alert
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.storage.store import Store

_SHOWN, _KEPT = 3, 1000
_REMEDIES = (OperatorCommand.DISMISS,)


class UnseenFailures:
    """Keeps the failed tasks that no operator has dismissed, also across a restart."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._alerts: dict[str, Alert] = {}
        self._count: int | None = None
        for record in store.unseen_failures(_KEPT):
            self.on_change(record)

    @property
    def latest(self) -> Collection[Alert]:
        """One for each task, up to a thousand."""
        return self._alerts.values()

    def on_change(self, record: TaskRecord) -> None:
        if record.state is TaskStatus.FAILED and self._store.is_unseen(record.id):
            text, self._count = f"task {record.id} failed: {record.reason}", None
            alert = Alert(text, remedies=_REMEDIES, robot=record.robot, task=record.id)
            self._alerts.setdefault(record.id, replace(alert, since=record.ended_at))
            if len(self._alerts) > _KEPT:
                del self._alerts[next(iter(self._alerts))]

    def shown(self) -> list[Alert]:
        """Many are summed up in one alert."""
        if self._count is None:
            self._count = self._store.count_unseen()
        if self._count <= _SHOWN or not self._alerts:
            return list(self.latest)
        first, last = next(iter(self.latest)), next(reversed(self._alerts.values()))
        text = f"{self._count} tasks have failed. The last: {last.text}"
        return [Alert(text, remedies=_REMEDIES, since=first.since)]

    def dismiss(self, task_id: str = "") -> bool:
        """Dismiss one failure, or all. Return whether there was any."""
        dismissed, self._count = self._store.dismiss(task_id), None
        self._alerts = {n: a for n, a in self._alerts.items() if task_id not in ("", n)}
        return dismissed
