"""The transitions of a task between the stages of `TaskStage`.

    UNOWNED --listed--> LISTED --advanced--> BEGUN <--advanced, confirmed--> AWAITING
       ^                 |  ^                  |
       |        withdrawn|  |listed            +--finished--> ENDED
       |                 v  |
       +-----freed---- WITHDRAWN               Any stage --ended, unloaded--> ENDED

A task that its robot gives up before the first stop is freed too. Each function returns the record
as it is after the transition, and the ledger stores that.
"""

from dataclasses import replace

from warehouse.protocol import FINISHED, Progress, Task, TaskStatus
from warehouse.scheduler.ledger.task_record import TaskRecord


def _with(record: TaskRecord, **changes: object) -> TaskRecord:
    """For a transition that each status or review repeats: a copy is made only of news."""
    if changes.items() <= vars(record).items():
        return record
    return replace(record, **changes)  # type: ignore[arg-type]


def listed(record: TaskRecord, robot: str, under_way: bool) -> TaskRecord:
    state = TaskStatus.ACTIVE if under_way else TaskStatus.ASSIGNED
    return _with(record, state=state, robot=robot, withdrawn=0, reason="")


def withdrawn(record: TaskRecord, revision: int) -> TaskRecord:
    """The robot's list of that revision leaves the task out. The robot still owns it."""
    return replace(record, state=TaskStatus.ASSIGNED, withdrawn=revision)


def freed(record: TaskRecord) -> TaskRecord:
    return replace(record, state=TaskStatus.QUEUED, robot="", withdrawn=0, begun=False)


def redirected(record: TaskRecord, task: Task) -> TaskRecord:
    """Other stations of its groups have been chosen, while no robot owns it."""
    same = all(old.station == new.station for old, new in zip(record.task.stops, task.stops))
    return record if same else replace(record, task=task)


def placed(record: TaskRecord, progress: Progress) -> TaskRecord:
    """Note the order of its stops so far, and its slot. No stop that was served is forgotten."""
    task, told = record.task, progress.sequence
    sound = all(task.may_follow(told[:count], stop) for count, stop in enumerate(told))
    sequence = told if sound and len(told) >= record.stops_done else record.sequence
    return _with(record, sequence=sequence, slot=progress.slot or record.slot)


def claimed(record: TaskRecord, robot: str) -> TaskRecord:
    """Traffic says that the robot may have begun a task which the store has as unowned."""
    return replace(record, state=TaskStatus.ASSIGNED, robot=robot)


def recalled(record: TaskRecord, robot: str) -> TaskRecord:
    """The robot's journal has the task, whoever the store gave it to."""
    return replace(record, robot=robot, withdrawn=0)


def advanced(record: TaskRecord, stops_done: int, awaiting: bool) -> TaskRecord:
    awaiting = awaiting and record.confirmed <= stops_done
    return _with(
        record, state=TaskStatus.ACTIVE, begun=True, stops_done=stops_done, awaiting=awaiting
    )


def confirmed(record: TaskRecord) -> TaskRecord:
    return replace(record, awaiting=False, confirmed=record.stops_done + 1)


def finished(record: TaskRecord) -> TaskRecord:
    stops = len(record.task.stops)
    return replace(
        record, state=TaskStatus.DONE, begun=True, stops_done=stops, reason="", awaiting=False
    )


def given_up(record: TaskRecord, failure: str) -> TaskRecord:
    """Its robot is not to have it again."""
    reason = f"{record.robot} gave up: {failure}"
    return replace(record, tried=(*record.tried, record.robot), reason=reason)


def came_to(record: TaskRecord, stops_done: int, started: bool = True) -> TaskRecord:
    """Note how far the robot came with a task that ends early."""
    return replace(record, begun=record.begun or started, stops_done=stops_done)


def ended(record: TaskRecord, state: TaskStatus, cause: str) -> TaskRecord:
    """The task fails, or is cancelled."""
    return replace(record, state=state, reason=record.explain(cause), awaiting=False)


def unloaded(record: TaskRecord) -> TaskRecord:
    """An operator has taken the load off the robot. A task that was under way fails."""
    cause = record.reason.partition("; ")[0]
    reason = f"{cause}; " * bool(cause) + f"its load was taken off {record.robot}"
    state = record.state if record.state in FINISHED else TaskStatus.FAILED
    return replace(record, state=state, reason=reason, unloaded=True, awaiting=False)


def forgotten(record: TaskRecord) -> TaskRecord:
    """The robot has closed the task, which it does only once the load is off."""
    return replace(record, unloaded=record.on_board or record.unloaded)


def stamped(record: TaskRecord, utc: float) -> TaskRecord:
    """Give a task that has ended the time at which it did."""
    return replace(record, ended_at=record.ended_at or utc) if record.state in FINISHED else record
