"""Which tasks go first: by priority, then by due time, then by age; and none waits for ever."""

from collections.abc import Callable, Sequence

from warehouse.allocation.trips.shipments import haste_by_priority
from warehouse.scheduler.ledger.task_record import TaskRecord

_OVERTAKEN = 3
"""More urgent tasks that begin for each overdue one that goes before them."""
_LONGEST_GAP = 10
"""Priorities farther apart than this make a task wait no longer."""
_AGE = 0.05
"""The haste that a task gains for each `ageing` by which it is older than the youngest."""
_DUE_GROUPS = 8
_MARGIN = 1.5
"""Multiplies an estimate of time, where being late is at stake."""


class Urgency:
    """Sorts tasks into tiers by priority, due time and age, so that none waits for ever.

    A task that has waited `ageing` seconds for each priority that it lacks is overdue. Overdue
    tasks go first only one at a time, so that an urgent task never waits for a backlog.
    """

    def __init__(self, ageing: float) -> None:
        self._ageing = ageing
        self._lifted: TaskRecord | None = None
        self._ahead: list[TaskRecord] = []
        """The tasks that outranked the oldest at the last allocation."""
        self._overtaken = 0

    def haste(
        self, records: Sequence[TaskRecord], waited: Callable[[TaskRecord], float]
    ) -> dict[str, float]:
        """Return the same order as costs: what a second is worth until each task is done.

        Due times have a cost of their own. The overdue task is that of the last `tiers`.
        """
        by_priority = haste_by_priority(record.task.priority for record in records)
        ages = {record.id: int(waited(record) / self._ageing) for record in records}
        youngest = min(ages.values(), default=0)
        found = {
            r.id: by_priority[r.task.priority] + _AGE * (ages[r.id] - youngest) for r in records
        }
        if self._lifted:
            found[self._lifted.id] = 2 * max(found.values(), default=0.0) + _AGE
        return found

    def tiers(
        self,
        records: Sequence[TaskRecord],
        waited: Callable[[TaskRecord], float],
        duration: Callable[[TaskRecord], float],
        robots: int,
        utc: float,
    ) -> dict[str, int]:
        """For each of the tasks that can begin, in order of arrival: higher goes first."""
        pressing = self._pressing(records, duration, robots, utc)
        classes = {r.id: (r.task.priority, pressing.get(r.id, 0)) for r in records}
        keys = {r.id: (False, *classes[r.id], int(waited(r) / self._ageing)) for r in records}
        if lifted := self._lift(records, classes, waited):
            keys[lifted.id] = True, 0, 0, 0
        ranks = {key: rank for rank, key in enumerate(sorted(set(keys.values())))}
        return {name: ranks[key] for name, key in keys.items()}

    def _pressing(
        self,
        records: Sequence[TaskRecord],
        duration: Callable[[TaskRecord], float],
        robots: int,
        utc: float,
    ) -> dict[str, int]:
        """Rank those that would be late if they came last, in groups of one for each robot."""
        dated = sorted((record for record in records if record.due_at), key=lambda r: r.due_at)
        sample = dated[: _DUE_GROUPS * robots]
        if not sample:
            return {}
        usual = sum(map(duration, sample)) / len(sample)
        end = utc + _MARGIN * usual * (len(records) / robots + 1)
        sample.sort(key=lambda record: record.due_at - duration(record))
        ranks = dict.fromkeys((record.id for record in dated if record.due_at < end), 1)
        for number, record in enumerate(sample):
            if record.id in ranks:
                ranks[record.id] = 1 + _DUE_GROUPS - number // robots
        return ranks

    def _lift(
        self,
        records: Sequence[TaskRecord],
        classes: dict[str, tuple[int, int]],
        waited: Callable[[TaskRecord], float],
    ) -> TaskRecord | None:
        self._overtaken += sum(record.id not in classes for record in self._ahead)
        self._ahead = []
        if self._lifted and self._lifted.id in classes:
            return self._lifted
        if self._lifted:
            self._lifted, self._overtaken = None, 0
        top = max(classes.values(), default=(0, 0))
        outranked = [record for record in records if classes[record.id] < top]
        if not outranked:
            self._overtaken = 0
            return None
        oldest = max(outranked, key=waited)
        gap = min(max(top[0] - oldest.task.priority, 1), _LONGEST_GAP)
        if self._overtaken >= _OVERTAKEN and waited(oldest) >= gap * self._ageing:
            self._lifted = oldest
        self._ahead = [record for record in records if classes[record.id] > classes[oldest.id]]
        return self._lifted
