"""Robots whose exact places overlap each other's cells."""

import pytest

from tests.fleets import grid, site_run
from warehouse.inputs.events import Event, EventKind
from warehouse.protocol import Stop, Task


def own(robot, *place, dwell=3.0):
    return Task(f"{robot} {place}", (Stop(0, 0, dwell, pose=place),), robot=robot)


@pytest.mark.parametrize(
    ("rows", "starts", "tasks"),
    [
        (["....."] * 3, [(0, 1), (4, 1)], [own("r0", 1.5, 1.2), own("r1", 1.7, 1.2)]),
        (["....."] * 3, [(0, 1), (2, 1)], [own("r0", 1.5, 1.2)]),
        (["...@@", ".....", "...@@"], [(0, 1), (4, 1)], [own("r0", 3.1, 1.2)]),
    ],
    ids=["each on the other's cell", "an idle one in the way", "an idle one in a dead end"],
)
def test_every_berth_is_granted_in_the_end(tmp_path, rows, starts, tasks):
    run = site_run(tmp_path, grid(rows), starts, tasks)
    run.run(120)
    assert {task.state for task in run.tasks()} == {"done"} and not run.fleet.world.contacts


def test_robots_take_turns_at_a_station_between_four_cells(tmp_path):
    work = [[(0.4, 0.4 + 0.8 * (n % 6)), (5.55, 2.45)] for n in range(8)]
    run = site_run(tmp_path, grid(["." * 11] * 7), [(0, n) for n in range(4)], work)
    run.run(200)
    assert {task.state for task in run.tasks()} == {"done"} and not run.fleet.world.contacts


def test_a_box_on_a_cell_of_the_berth_is_waited_for_and_named(tmp_path):
    events = [Event(0, EventKind.BOX, cell=(4, 1)), Event(25, EventKind.UNBOX, cell=(4, 1))]
    run = site_run(tmp_path, grid(["......"] * 3), [(0, 1)], [own("r0", 3.1, 1.2)], events)
    run.run(18)
    assert str(run.fleet.agents["r0"].activity) == "waiting: an obstacle blocks the way"
    run.run(60)
    assert run.tasks()[0].state == "done" and not run.fleet.world.contacts


def test_a_robot_in_the_way_is_asked_aside_once_there_is_room(tmp_path):
    shut = [(3, 0), (2, 1), (0, 0), (1, 1)]
    events = [Event(0, EventKind.CLOSE, cell=cell) for cell in shut]
    events += [Event(20, EventKind.OPEN, cell=cell) for cell in shut]
    run = site_run(tmp_path, grid(["....."] * 2), [(1, 0), (2, 0)], [own("r0", 1.5, 1.2)], events)
    run.run(19)
    assert str(run.fleet.agents["r0"].activity) == "waiting for r1"
    run.run(40)
    assert run.tasks()[0].state == "done"
