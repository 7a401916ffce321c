"""The lock-step world: robots sense, rank, move and serve their stops."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from warehouse.compiled import Array, kernel
from warehouse.mapf.deadline import Deadline
from warehouse.mapf.jobs import UNREACHED, JobSource
from warehouse.mapf.movers import make_mover
from warehouse.mapf.planner import make_planner
from warehouse.mapf.routing import Routing
from warehouse.mapf.stopwatch import Stopwatch
from warehouse.planning.motion_primitives import STILL, horizon_within
from warehouse.protocol import HOPELESS
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import NOWHERE, Floor

_LETTERS = {"grid": np.frombuffer(b"ESWN.", np.uint8), "turns": np.frombuffer(b"FFFF.", np.uint8)}


@kernel
def _sense(free: Array, reach: int, cells: Array, known: Array, pooled: Array) -> Array:
    """Copy P(s) into each robot's map. Return which robots learnt something."""
    height, width = free.shape
    learnt = np.zeros(len(cells), np.bool_)
    for robot in range(len(cells)):
        row, col = cells[robot] // width, cells[robot] % width
        for r in range(max(row - reach, 0), min(row + reach + 1, height)):
            for c in range(max(col - reach, 0), min(col + reach + 1, width)):
                if known[robot, r * width + c] != free[r, c]:
                    known[robot, r * width + c] = pooled[r * width + c] = free[r, c]
                    learnt[robot] = True
    return learnt


class Lockstep:
    """Simulates robots that all move from cell to cell at once, a step at a time."""

    def __init__(
        self,
        floor: Floor,
        starts: Sequence[int],
        dispatcher: JobSource,
        settings: Settings,
        motion: str = "grid",
        seed: int = 0,
        headings: Sequence[int] | None = None,
        step_seconds: float = math.inf,
    ) -> None:
        """A step's deadline covers all from the allocation before it to its moves."""
        self.floor, self.dispatcher, self.motion = floor, dispatcher, motion
        self.starts = np.array(starts, np.int32)
        self.start_headings = np.array(headings or [0] * len(starts), np.int8)
        self.cells, self.headings = self.starts.copy(), self.start_headings.copy()
        self.travelled = np.zeros(len(starts), np.int64)
        self.travelled_to_stops = self.travelled.copy()
        """Up to the last stop that each robot served."""
        self.letters: list[Array] = []
        """For each step, each robot's action as a trace has it."""
        self.stopwatch = Stopwatch()
        """Runs during allocation, planning and traffic."""
        self.done = 0
        """Tasks finished."""
        if step_seconds < math.inf and motion == "turns" and not settings.planner.horizon:
            horizon = horizon_within(step_seconds, len(starts))
            settings = replace(settings, planner=replace(settings.planner, horizon=horizon))
        self._settings = settings.planner
        self._planner = make_planner(floor, len(starts), settings, motion)
        self._deadline = Deadline(step_seconds)
        self.longest_step = 0.0
        """Seconds, without compiling."""
        self._step_began = 0.0
        self._routing = Routing(self._planner, dispatcher, settings, self._deadline)
        dispatcher.prepare(self._routing.ways, self._deadline)
        self._mover = make_mover(self._planner, settings, motion, seed, self._deadline)
        self._pooled = self._planner.known[0].copy()
        self._last_served, self._stuck = 0, False

    @property
    def steps(self) -> int:
        return len(self.letters)

    @property
    def cut_short(self) -> bool:
        """Whether there is work left for further steps."""
        under_way = self._routing.unrouted or (self._planner.goals >= 0).any()
        return self.dispatcher.endless or bool(under_way)

    def run(self, steps: int | None = None, on_step: Callable[[], object] = lambda: None) -> None:
        """Run until the tasks are finished, or for so many steps in all."""
        if not self.steps:
            self._allocate()
        while (steps is None or self.steps < steps) and self.cut_short:
            with self.stopwatch.running():
                self._move()
                self._serve()
                self._give_up()
            self.longest_step = max(self.longest_step, self.stopwatch.wall - self._step_began)
            on_step()
            self._allocate()

    def _allocate(self) -> None:
        """The next step begins with this."""
        self._step_began = self.stopwatch.wall
        self._deadline.begin()
        with self.stopwatch.running():
            self._dispatch()
            self._routing.find_routes(self.cells)

    def _move(self) -> None:
        if not self._settings.prior_map:
            reach, known = self._settings.sensing_range, self._planner.known
            learnt = _sense(self.floor.free, reach, self.cells, known, self._pooled)
            for robot in np.flatnonzero(learnt).tolist():
                self._planner.replan(robot)
        moves, turns = self._mover.decide(self.cells, self.headings, self._pooled)
        self._routing.observe(self.cells, moves)
        moving, letters = moves != STILL, _LETTERS[self.motion][moves]
        self.cells[moving] = self.floor.neighbours[self.cells[moving], moves[moving]]
        self.travelled += moving
        if self.motion == "turns":
            self.headings[:] = (self.headings + turns) % 4
            letters[turns == 1], letters[turns == -1] = ord("R"), ord("L")
        self.letters.append(letters)

    def _serve(self) -> bool:
        arrived = np.flatnonzero(self.cells == self._planner.goals).tolist()
        for robot in arrived:
            job = self.dispatcher.current[robot]
            assert job is not None
            job.reached.append(self.steps)
            self.travelled_to_stops[robot], self._last_served = self.travelled[robot], self.steps
            if job.done:
                self.done += 1
                self.dispatcher.current[robot] = None
            self._routing.aim(robot)
        return bool(arrived)

    def _dispatch(self) -> None:
        while not self._stuck:
            for robot in self.dispatcher.assign(self.steps, self.cells, self.headings):
                self._routing.aim(robot)
            if self.dispatcher.endless or not self._serve():
                return

    def _give_up(self) -> None:
        reasons = dict.fromkeys(np.flatnonzero(self._mover.recovery.hopeless).tolist(), HOPELESS)
        goals, quiet = self._planner.goals, self.steps - self._last_served
        for robot in np.flatnonzero(self._planner.cut_off).tolist():
            reasons[robot] = UNREACHED
        if not self.dispatcher.endless and quiet > 2000 + 20 * self.floor.size:
            for job in self.dispatcher.jobs:
                if not job.done:
                    job.fail(f"no robot reached a stop in {quiet} steps")
            goals[:], self._stuck = NOWHERE, True
            self._routing.abandon()
        for robot, reason in reasons.items():
            if goals[robot] >= 0:
                self.dispatcher.give_up(robot, reason, self.cells)
                self._routing.aim(robot)
