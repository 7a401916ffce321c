"""Tasks as the lock-step simulator records them, and the base of whatever hands them out."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from warehouse.compiled import Array
from warehouse.mapf.deadline import Deadline
from warehouse.mapf.league.way_costs import WayCosts
from warehouse.site.grid.floor import Cell

UNREACHED = "it is unreachable: no route leads to a stop"


@dataclass(eq=False)
class JobRecord:
    """Records a task of a lock-step run, with the step at which each stop was reached."""

    id: str
    stops: tuple[int, ...]
    released: int = 0
    robot: int | None = None
    reached: list[int] = field(default_factory=list)
    failure: str = ""
    off_map: tuple[Cell, ...] = ()
    """The stops as they were given, if one lies outside the map and so has no index."""

    @property
    def done(self) -> bool:
        return len(self.reached) == len(self.stops)

    def give_to(self, robot: int | None) -> None:
        self.robot = robot

    def fail(self, reason: str) -> None:
        """The first reason stays. An empty one changes nothing."""
        self.failure = self.failure or reason


def obstacle_to(job: JobRecord, areas: Array, manned: set[int]) -> str:
    """Why robots in the `manned` areas of the floor cannot do a task, or nothing."""
    visited = {areas[stop] for stop in job.stops}
    if 0 in visited:
        return "a stop is on a blocked cell"
    return "" if len(visited) == 1 and visited <= manned else UNREACHED


class JobSource(ABC):
    """Decides which task each robot of a lock-step run does next. Subclasses have the rule."""

    endless = False
    """Tasks never run out, and a robot serves at most one stop a step."""

    def __init__(self, robots: int) -> None:
        self.jobs: list[JobRecord] = []
        """Every task released so far."""
        self.current: list[JobRecord | None] = [None] * robots
        self.workers = robots
        """How many robots may have a task at once."""

    def prepare(self, ways: WayCosts, deadline: Deadline) -> None:  # noqa: B027
        """Before the first step: hear what ways cost, and the time that a step has."""

    @abstractmethod
    def assign(self, step: int, cells: Array, headings: Array) -> list[int]:
        """Give work to robots that have none. Return the robots whose `current` changed."""

    def give_up(self, robot: int, reason: str, cells: Array) -> None:
        """The robot cannot reach its stop."""
        job, self.current[robot] = self.current[robot], None
        if job:
            job.fail(reason)

    def _hand(self, robot: int, job: JobRecord) -> None:
        self.current[robot] = job
        job.give_to(robot)

    def _take_back(self, robot: int) -> None:
        if job := self.current[robot]:
            job.give_to(None)
        self.current[robot] = None
