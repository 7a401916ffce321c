"""The figures and the trace of a lock-step run."""

from typing import TypedDict

import numpy as np

from warehouse.mapf.astar import astar, search_on
from warehouse.mapf.world import Lockstep
from warehouse.site.grid.floor import HEADINGS

TRACE_FORMAT = 1


class Costs(TypedDict):
    """Holds the paper's four costs of a run (eq. 1 to 4). Each is None if no task is done."""

    J1: float | None
    J2: float | None
    J3: float | None
    J4: float | None


class Summary(Costs):
    """Holds the figures of a lock-step run, as `simulate --json` prints them."""

    robots: int
    tasks_done: int
    tasks_failed: int
    tasks_left: int
    steps: int
    ms_per_step: float
    longest_step_ms: float
    failures: dict[str, str]


def _shortest_total(run: Lockstep) -> int:
    """The sum of D*: shortest routes through each robot's stops, in the order it served them."""
    visits = [
        (step, job.robot, stop)
        for job in run.dispatcher.jobs
        for step, stop in zip(job.reached, job.stops)
        if job.robot is not None
    ]
    search, at, total = search_on(run.floor), run.starts.tolist(), 0
    for _, robot, stop in sorted(visits):
        total += astar(search, at[robot], stop)
        at[robot] = stop
    return total


def costs(run: Lockstep) -> Costs:
    """J1 to J4 (eq. 1 to 4). If tasks are left, distances count up to each robot's last stop."""
    ends = [job.reached[-1] for job in run.dispatcher.jobs if job.done]
    if not ends:
        return Costs(J1=None, J2=None, J3=None, J4=None)
    finished = len(ends) == len(run.dispatcher.jobs)
    travelled = run.travelled if finished else run.travelled_to_stops
    total = int(travelled.sum())
    return {
        "J1": total / max(_shortest_total(run), 1),
        "J2": total / (len(ends) * len(travelled)),
        "J3": int(travelled.max()) / len(ends),
        "J4": len(ends) / max(max(ends) if finished else run.steps, 1),
    }


def summary(run: Lockstep) -> Summary:
    jobs = run.dispatcher.jobs
    done, failures = sum(job.done for job in jobs), {j.id: j.failure for j in jobs if j.failure}
    return {
        "robots": len(run.starts),
        "tasks_done": done,
        "tasks_failed": len(failures),
        "tasks_left": len(jobs) - done - len(failures),
        "steps": run.steps,
        **costs(run),
        "ms_per_step": 1000 * run.stopwatch.wall / max(run.steps, 1),
        "longest_step_ms": round(1000 * run.longest_step, 3),
        "failures": failures,
    }


def trace(run: Lockstep) -> dict[str, object]:
    floor = run.floor
    letters = np.array(run.letters, np.uint8).reshape(run.steps, len(run.starts)).T
    return {
        "format": TRACE_FORMAT,
        "motion": run.motion,
        "rows": floor.rows(),
        "robots": [
            {
                "start": list(floor.cell(start)),
                "heading": HEADINGS[heading],
                "actions": actions.tobytes().decode(),
            }
            for start, heading, actions in zip(run.starts, run.start_headings, letters)
        ],
        "tasks": [
            {
                "id": job.id,
                "stops": [list(cell) for cell in job.off_map or map(floor.cell, job.stops)],
                "released": job.released,
                "robot": job.robot,
                "reached": job.reached,
            }
            for job in run.dispatcher.jobs
        ],
    }
