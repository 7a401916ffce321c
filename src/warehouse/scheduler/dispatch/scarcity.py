"""Keeps a type of robot free for the tasks that no other type can do."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace

from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.stations.timetable import Candidate


def sparing_scarce_types(
    candidates: Sequence[Candidate],
    types: Mapping[str, Hashable],
    duration: Callable[[TaskRecord], float],
) -> list[Candidate]:
    """A task that several types can do is left to those with the least work of their own.

    `types` has each robot's. A type's own work is what only it can do, for each of its robots.
    """
    robots, own = Counter(types.values()), defaultdict[Hashable, float](float)
    if len(robots) < 2:
        return list(candidates)
    able = {names: {types[name] for name in names} for names in {c.robots for c in candidates}}
    for candidate in candidates:
        kind, *others = able[candidate.robots]
        if not others and not candidate.record.task.robot:
            own[kind] += duration(candidate.record) / robots[kind]

    def spared(names: frozenset[str]) -> frozenset[str]:
        least = min(own[kind] for kind in able[names])
        return frozenset(name for name in names if own[types[name]] <= least)

    takers = {names: spared(names) for names in able}
    return [replace(candidate, robots=takers[candidate.robots]) for candidate in candidates]
