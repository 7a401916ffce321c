import random

import pytest

from benchmarks.common.deliveries import deliveries
from benchmarks.judges.motion import judge
from tests.fleets import grid, mixed_run, rehearsal
from warehouse.inputs.events import Event, EventKind
from warehouse.simulation.rehearsal.figures import figures
from warehouse.simulation.rehearsal.run import Rehearsal
from warehouse.site.grid.floor import Floor

HALL = ["." * 14, "." * 14, "..@@@@@@@@@@..", "." * 14, "." * 14]


def quick(full, events=()):
    return Rehearsal(full.problem, full.settings, events, filmed=True, quick=True)


def test_a_lone_robot_takes_as_long_as_in_the_full_simulation():
    full = rehearsal(HALL, [(0, 0)], deliveries(Floor.from_rows(HALL), 8, random.Random(1)))
    runs = full, quick(full)
    for run in runs:
        run.run()
    judge(runs[1])
    assert figures(runs[1]).tasks_an_hour == pytest.approx(figures(full).tasks_an_hour, rel=0.04)


def test_an_emergency_stop_holds_a_quick_robot_too():
    full = rehearsal(HALL, [(0, 0)], deliveries(Floor.from_rows(HALL), 1, random.Random(1)))
    run = quick(full, [Event(1.0, EventKind.STOP), Event(60.0, EventKind.CLEAR)])
    run.run(120)
    assert 60 < run.tally.times("t0")[0] < 90 and run.tasks()[0].state == "done"


def test_large_robots_drive_in_it_too(tmp_path):
    robots = ["m,2.0,2.0,0,mover", "t,8.4,4.4,0,tote"]
    tasks = "x,y,needs\n8.4,3.6,pallet\n2.0,2.0,tote\n2.8,4.4,pallet"
    run = quick(mixed_run(tmp_path, grid(["." * 14] * 8), robots, tasks))
    run.run(200)
    assert (figures(run).tasks_done, figures(run).contacts) == (3, 0)
