"""What 100,000 finished tasks in the store cost the scheduler.

python -m benchmarks.backlog
"""

import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from warehouse.fleet import records
from warehouse.fleet.overview import Overview
from warehouse.fleet.scheduler import Scheduler
from warehouse.fleet.store import Store
from warehouse.floor.site import Site
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.protocol import OPEN, Holding, RobotStatus, State, Stop, Task, TrafficState

_RUNS = 5


def measure(finished: int, folder: Path) -> dict[str, float]:
    """CPU milliseconds for each step, with 20 robots and 100 new tasks."""
    settings = load_settings()
    problem = load_problem(settings.base, "paper", "20", "100")
    floor, times = problem.site.floor, {}

    def timed(name: str, step: Callable[[], object]) -> None:
        start = time.process_time()
        step()
        times[name] = 1000 * (time.process_time() - start)

    with closing(Store(folder, Site(floor, floor))) as store:
        old = (Task(f"old {number}", (Stop(1, 1), Stop(2, 2))) for number in range(finished))
        store.save((records.Record(task, state=State.DONE) for task in old), {})
    timed("Open and check the store", lambda: Store(folder, Site(floor, floor)).close())
    with closing(Store(folder, Site(floor, floor))) as store:
        scheduler = Scheduler(problem.site, settings, store, 0)
        scheduler.warm_up()
        cells = {robot.name: floor.index(robot.cell) for robot in problem.robots}
        holdings = (
            Holding(robot=name, session=1, cells=(cell,), silent=False, absences=0, claims=())
            for name, cell in cells.items()
        )
        scheduler.on_traffic(TrafficState(1, tuple(holdings)), 0)
        for name, cell in cells.items():
            scheduler.on_status(
                RobotStatus(
                    robot=name, session=1, sequence=1, revision=0, cell=cell, x=0, y=0, yaw=0
                ),
                0,
            )
        timed("Submit 100 tasks", lambda: scheduler.submit_all(problem.tasks))
        timed("Allocate them and store the lists", lambda: scheduler.tick(0))
        assert scheduler.counts()["assigned"] == len(problem.tasks)
        timed("Build the state that the page shows", lambda: Overview(scheduler, floor, 0).state(0))
        timed("List the open tasks", lambda: store.page(OPEN, limit=500))
    return times


def main() -> None:
    runs: dict[int, list[dict[str, float]]] = {0: [], 100_000: []}
    for _ in range(_RUNS):
        for finished, found in runs.items():
            with tempfile.TemporaryDirectory() as folder:
                found.append(measure(finished, Path(folder)))
    print(f"| CPU ms, best of {_RUNS} | Empty store | 100,000 finished tasks |\n|---|---|---|")
    for step in runs[0][0]:
        best = (min(times[step] for times in found) for found in runs.values())
        print(f"| {step} |", *(f"{value:.1f} |" for value in best))


if __name__ == "__main__":
    main()
