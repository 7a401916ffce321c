"""A robot's task list and its progress, journalled so that no stop is served twice."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from warehouse.durable import read_durable, write_durably
from warehouse.errors import InputError
from warehouse.protocol import Progress, Stop, Task, TaskList
from warehouse.settings.hardware import BaseSettings

_FORMAT = 6
_USUAL = BaseSettings()
_REMEMBERED = 200
"""Closed tasks, for a scheduler whose store has been replaced by an older one."""
_REMEDY = "check the robot for a load, and delete the file"
_DROPPED = "dropped"


@dataclass(frozen=True)
class _Journal:
    list: TaskList
    begun: tuple[tuple[Task, Progress], ...]
    closed: tuple[tuple[int, Progress], ...] = ()
    """Each with the revision of the list that closed it."""


class Work:
    """Keeps a robot's task list and progress in its journal, so that no stop is served twice.

    A method that changes anything first writes the journal, and may raise OSError.
    """

    def __init__(self, robot: str, journal: Path | None, base: BaseSettings = _USUAL) -> None:
        self._journal, self._slots, self._capacity = journal, base.slots, base.capacity
        self.list = TaskList(robot=robot, revision=0, absences=0)
        self._begun: dict[str, tuple[Task, Progress]] = {}
        self._closed: tuple[tuple[int, Progress], ...] = ()
        self.task: Task | None = None
        self.number = 0
        """What the robot should be doing: the stop of that task with this index."""
        self._engaged = False
        """It has begun to serve that stop, so no new list takes it away."""
        self.progress: tuple[Progress, ...] = ()
        self.damage = ""
        """Why the journal cannot be read. Until it can, nothing is done or written."""
        self.read()

    def read(self) -> None:
        try:
            stored = self._journal and read_durable(self._journal, _FORMAT, _Journal, _REMEDY)
        except InputError as error:
            self.damage = str(error)
            return
        self.damage = ""
        if stored:
            self._take(stored)

    def _commit(self, task_list: TaskList, begun: dict[str, tuple[Task, Progress]]) -> None:
        gone = (at for name, (_, at) in self._begun.items() if name not in begun and at.started)
        closed = (*self._closed, *((task_list.revision, at) for at in gone))[-_REMEMBERED:]
        journal = _Journal(task_list, tuple(begun.values()), closed)
        if self._journal:
            write_durably(self._journal, _FORMAT, journal)
        self._take(journal)

    def _take(self, journal: _Journal) -> None:
        self.list, self._closed = journal.list, journal.closed
        self._begun = {task.id: (task, progress) for task, progress in journal.begun}
        self._choose()

    def recall(self) -> tuple[tuple[Task, ...], tuple[Progress, ...]]:
        """A status's `recalled` and `finished`."""
        if not (since := self.list.recall):
            return (), ()
        begun = tuple(task for task, _ in self._begun.values())
        return begun, tuple(progress for revision, progress in self._closed if revision > since)

    def _choose(self) -> None:
        self.progress = tuple(progress for _, progress in self._begun.values())
        before = self.task.id if self.task else "", self.number
        options = (each for each in self._options() if self._may_serve(*each))
        self.task, self.number = next(options, (None, 0))
        self._engaged &= self.task is not None and (self.task.id, self.number) == before

    def _options(self) -> Iterator[tuple[Task, int]]:
        """Yield stops, the most pressing first. The list may be older than the robot's progress."""
        begun = {name: task for name, (task, _) in self._begun.items()}
        present = [(begun[self.task.id], self.number)] if self.task and self.begun else []
        yield from present if self._engaged else ()
        yield from (
            self._next_of(name) for name, (_, at) in self._begun.items() if at.acting or at.awaiting
        )
        tasks = {task.id: task for task in self.list.tasks} | begun
        tasks = {name: task for name, task in tasks.items() if name not in self.list.deferred}
        yield from ((tasks[s.task_id], s.stop) for s in self.list.itinerary if s.task_id in tasks)
        yield from (each for each in present if each[0].id in tasks)
        yield from (self._next_of(name) for name in begun if name in tasks)
        yield from ((task, 0) for name, task in tasks.items() if name not in begun)

    def _next_of(self, name: str) -> tuple[Task, int]:
        task, at = self._begun[name]
        return task, [*task.order(at.sequence), -1][min(at.stops_done, len(task.stops))]

    def _may_serve(self, task: Task, number: int) -> bool:
        if task.id not in self._begun:
            return task.may_follow((), number) and self._has_room(task)
        _, at = self._begun[task.id]
        if len(at.sequence) > at.stops_done:
            return not at.failure and number == at.sequence[at.stops_done]
        return not at.failure and task.may_follow(task.order(at.sequence)[: at.stops_done], number)

    def _aboard(self) -> list[tuple[Task, Progress]]:
        """Return the tasks that are under way, and those that have left their loads behind."""
        unfinished = (
            each for each in self._begun.values() if each[1].stops_done < len(each[0].stops)
        )
        return [(t, at) for t, at in unfinished if not at.failure or (at.started and t.carries)]

    def _has_room(self, task: Task) -> bool:
        """A robot of one slot still takes a task beside a load that was left on board."""
        aboard = self._aboard()
        # Until the scheduler has counted a load that was left on board, another may be too much.
        if any(at.failure and t.load and t.id not in self.list.counted for t, at in aboard):
            return False
        if self._slots == 1:
            return all(at.failure for _, at in aboard)
        load = task.load + sum(other.load for other, _ in aboard)
        return len(aboard) < self._slots and load <= self._capacity + 1e-9

    def on_list(self, task_list: TaskList) -> None:
        if self.damage or task_list.revision <= self.list.revision:
            return
        begun = {name: entry for name, entry in self._begun.items() if name not in task_list.closed}
        listed = {task.id: task for task in task_list.tasks}
        lost = set(task_list.dropped)
        if task_list.site != self.list.site:  # The stops may lie on other cells now.
            begun = {name: (listed.get(name, task), at) for name, (task, at) in begun.items()}
            lost |= begun.keys() - listed.keys() if task_list.site and self.list.site else set()
        for progress in task_list.begun:
            if progress.task_id in listed:
                begun.setdefault(progress.task_id, (listed[progress.task_id], progress))
        for name in begun.keys() & lost:
            task, progress = begun[name]
            failure = _DROPPED if name in task_list.dropped else "the site has changed"
            if progress.stops_done < len(task.stops) and not progress.failure:
                begun[name] = task, replace(progress, failure=failure, begun=True)
        self._commit(task_list, begun)

    @property
    def begun(self) -> bool:
        return self.task is not None and self.task.id in self._begun

    @property
    def state(self) -> Progress:
        """How far the present task has come."""
        name = self.task.id if self.task else ""
        return self._begun[name][1] if name in self._begun else Progress(name, 0)

    @property
    def stops_done(self) -> int:
        return self._begun[self.task.id][1].stops_done if self.task and self.begun else 0

    @property
    def stop(self) -> Stop | None:
        return self.task.stops[self.number] if self.task else None

    @property
    def confirmed(self) -> bool:
        """The present stop has been confirmed."""
        state = self.state
        return Progress(state.task_id, state.stops_done + 1) in self.list.confirmed

    def engage(self) -> None:
        """The robot begins to serve the present stop. From then on its task stays with it."""
        assert self.task
        state = self.state
        if not self.begun or (self.task.any_order and len(state.sequence) == state.stops_done):
            self.record(state.stops_done)
        self._engaged = True

    def record(self, stops_done: int, acting: bool = False, awaiting: bool = False) -> None:
        """Note how far the present task has come, at its present stop."""
        assert self.task
        state = self.state
        if self.task.any_order and len(state.sequence) == state.stops_done:
            state = replace(state, sequence=(*state.sequence, self.number))
        if self._slots > 1 and not state.slot:
            taken = {at.slot for _, at in self._aboard()}
            state = replace(state, slot=next(slot for slot in count(1) if slot not in taken))
        self._note(replace(state, stops_done=stops_done, acting=acting, awaiting=awaiting))

    def give_up(self, failure: str, retry: bool) -> None:
        """With `retry`, another robot may get the task, unless this one has begun it."""
        state, begun = self.state, self.begun
        self._note(
            Progress(
                task_id=state.task_id,
                stops_done=state.stops_done,
                failure=failure,
                retry=retry and not begun,
                begun=begun,
                sequence=state.sequence,
                slot=state.slot,
            )
        )

    def _note(self, progress: Progress) -> None:
        assert self.task is not None
        self._commit(self.list, {**self._begun, self.task.id: (self.task, progress)})
