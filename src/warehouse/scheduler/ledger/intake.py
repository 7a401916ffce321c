"""Decides what becomes of submitted tasks: each is new, a repeat, or refused."""

from collections.abc import Sequence

from warehouse.errors import InputError
from warehouse.protocol import Task, TaskStatus, times
from warehouse.protocol.precedence import depths, forerunners_first
from warehouse.protocol.requests import is_repeat, settled
from warehouse.scheduler.dispatch.reachability import Reachability
from warehouse.scheduler.ledger import task_record
from warehouse.scheduler.ledger.ledger import Ledger
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.settings.hardware import BaseSettings
from warehouse.site.site import Site

MAX_OPEN = 100_000


class Intake:
    """Judges one batch of tasks. It stores nothing."""

    def __init__(self, site: Site, base: BaseSettings, ledger: Ledger, reach: Reachability) -> None:
        self._site, self._base, self._ledger, self._reach = site, base, ledger, reach
        self.new: dict[str, TaskRecord] = {}
        """The records of the new tasks. One that no robot can reach has failed."""

    def judge(self, tasks: Sequence[Task], closed: str = "") -> list[str]:
        """Return why each is refused, or an empty text. `closed` is a reason to refuse all."""
        refusals = [""] * len(tasks)
        _, cycles = depths({task.id: task.after for task in reversed(tasks)})
        for number in forerunners_first([t.id for t in tasks], [t.after for t in tasks]):
            task = tasks[number]
            try:
                task_record.check(task)
                if cause := closed or self._admit(task, cycles.get(task.id, "")):
                    refusals[number] = f"task {task.id}: {cause}"
            except InputError as error:
                refusals[number] = str(error)
        return refusals

    def _admit(self, task: Task, cycle: str) -> str:
        ledger, new = self._ledger, self.new
        task, misplaced = settled(task, self._site, self._base)
        if known := new.get(task.id) or ledger.find(task.id):
            taken = not is_repeat(known.task, task, self._site)
            return "this id is taken by a task with other content" * taken
        if cycle:
            return f"tasks would wait for each other in {cycle}"
        if unknown := [name for name in task.after if name not in new and not ledger.find(name)]:
            return f"it comes after {unknown[0]!r}, which is no task"
        if times.are_reversed(task.release, task.due, ledger.utc):
            return "due is before release"
        if len(ledger.open) + len(new) >= MAX_OPEN:
            return f"{MAX_OPEN} tasks are open already"
        fault, utc = misplaced or self._reach.fault(task), ledger.utc
        new[task.id] = TaskRecord(
            task=task,
            state=TaskStatus.FAILED if fault else TaskStatus.QUEUED,
            reason=fault,
            release_at=times.resolve(task.release, utc),
            due_at=times.resolve(task.due, utc),
            created_at=utc,
            ended_at=utc if fault else 0.0,
        )
        return ""
