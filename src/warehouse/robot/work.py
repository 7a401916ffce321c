"""A robot's task list and its progress, journalled so that no stop is served twice."""

from dataclasses import dataclass
from pathlib import Path

from warehouse.durable import read_durable, write_durably
from warehouse.protocol import Progress, Stop, Task, TaskList

_FORMAT = 1


@dataclass(frozen=True)
class _Journal:
    list: TaskList
    begun: tuple[tuple[Task, Progress], ...]


class Work:
    """A method that changes anything first writes the journal, and may raise OSError."""

    def __init__(self, robot: str, journal: Path | None) -> None:
        self._journal = journal
        self.list = TaskList(robot=robot, revision=0, absences=0)
        self._begun: dict[str, tuple[Task, Progress]] = {}
        if journal and (stored := read_durable(journal, _FORMAT, _Journal)):
            self.list = stored.list
            self._begun = {task.id: (task, progress) for task, progress in stored.begun}
        self.task: Task | None = None
        """What the robot should be doing."""
        self.progress: tuple[Progress, ...] = ()
        self._choose()

    def _commit(self, task_list: TaskList, begun: dict[str, tuple[Task, Progress]]) -> None:
        if self._journal:
            write_durably(self._journal, _FORMAT, _Journal(task_list, tuple(begun.values())))
        self.list, self._begun = task_list, begun
        self._choose()

    def _choose(self) -> None:
        self.progress = tuple(progress for _, progress in self._begun.values())
        unfinished = (
            task
            for task, progress in self._begun.values()
            if progress.stops_done < len(task.stops) and not progress.failure
        )
        fresh = (task for task in self.list.tasks if task.id not in self._begun and task.stops)
        self.task = next(unfinished, None) or next(fresh, None)

    def on_list(self, task_list: TaskList) -> None:
        if task_list.revision <= self.list.revision:
            return
        begun = {name: entry for name, entry in self._begun.items() if name not in task_list.closed}
        listed = {task.id: task for task in task_list.tasks}
        for progress in task_list.begun:
            if progress.task_id in listed:
                begun.setdefault(progress.task_id, (listed[progress.task_id], progress))
        self._commit(task_list, begun)

    @property
    def begun(self) -> bool:
        return self.task is not None and self.task.id in self._begun

    @property
    def stops_done(self) -> int:
        return self._begun[self.task.id][1].stops_done if self.task and self.begun else 0

    @property
    def stop(self) -> Stop | None:
        return self.task.stops[self.stops_done] if self.task else None

    def record(self, stops_done: int, failure: str = "", retry: bool = False) -> None:
        """Note how far the present task has come. From then on it stays with this robot."""
        assert self.task is not None
        progress = Progress(
            task_id=self.task.id,
            stops_done=stops_done,
            failure=failure,
            retry=retry and not self.begun,
        )
        self._commit(self.list, {**self._begun, self.task.id: (self.task, progress)})
