"""Taking turns, on the whole system's logic."""

import statistics
from dataclasses import replace
from itertools import pairwise

import pytest

from benchmarks.common.halls import generate
from tests.fleets import cell_of, rehearsal
from warehouse.inputs.config import load_settings
from warehouse.protocol import ActivityKind, Controls, Stop, Task, TaskList
from warehouse.simulation.rehearsal.figures import figures
from warehouse.simulation.rehearsal.run import Rehearsal

HALL = ["." * 13] * 9
STARTS = [(0, 0), (0, 3), (0, 5), (0, 8)]


def deliveries(count, station, dwell):
    stops = [(Stop(1, 2 * (n % 5), 1.0), Stop(*station, dwell)) for n in range(count)]
    return [Task(f"t{number}", pair) for number, pair in enumerate(stops)]


def test_a_station_in_the_open_is_idle_for_under_five_seconds_between_robots():
    run = rehearsal(HALL, STARTS, deliveries(8, (8, 4), 15.0))
    run.run(400)
    stops = sorted((served[1].began, served[1].ended) for served in run.tally.stops.values())
    assert len(stops) == 8 and run.fleet.world.contacts == 0
    assert statistics.median(after[0] - before[1] for before, after in pairwise(stops)) < 5


def test_robots_wait_on_the_places_that_the_site_names():
    named = ((11, 1), (11, 7))
    run = rehearsal(
        HALL, STARTS[:3], deliveries(5, (8, 4), 20.0), waiting=named, stations={"pack": (8, 4)}
    )
    waits = set()
    for second in range(1, 140):
        run.run(second)
        for number, agent in enumerate(run.fleet.agents.values()):
            if agent.activity.doing is ActivityKind.QUEUEING:
                waits.add((cell_of(run, number), str(agent.activity)))
    assert waits and waits <= {(cell, "waiting for its turn at pack") for cell in named}


def test_turns_go_on_while_the_scheduler_is_down():
    rows = ["......@@@@", "..........", "......@@@@"]
    tasks = [Task(f"t{n}", (Stop(9, 1, 3.0),), robot=f"r{n}") for n in range(3)]
    run = rehearsal(rows, [(0, 0), (0, 1), (0, 2)], tasks)
    run.fleet.network.cut_off.add("/scheduler")
    run.fleet.traffic.on_controls(Controls(1))
    for name, task in zip(run.fleet.names, tasks):
        run.fleet.agents[name].receive(TaskList(name, 1, 0, (task,)), 0.0)
    run.run(120)
    assert len(run.tally.stops) == 3 and run.fleet.world.contacts == 0


def test_a_robot_behind_a_charging_one_is_let_out_and_the_other_returns():
    rows = ["......@@@@", "..........", "......@@@@"]
    task = Task("out", (Stop(0, 0),), robot="r0", release="60")
    batteries = {"simulator.battery_start": 0.5, "simulator.charge_time": 5000}
    run = rehearsal(rows, [(9, 1), (8, 1)], [task], settings=batteries, chargers=((8, 1), (9, 1)))
    run.run(130)
    assert run.tasks()[0].state == "done" and run.fleet.world.contacts == 0
    assert cell_of(run, 1)[0] > 6


@pytest.mark.parametrize("seed", [101, 102])
def test_a_generated_hall_is_finished(seed):
    problem = generate(seed, 0.8).problem(6)
    run = Rehearsal(replace(problem, tasks=problem.tasks[:10]), load_settings())
    run.run(900)
    assert (figures(run).tasks_done, run.fleet.world.contacts) == (10, 0)


@pytest.mark.slow
def test_a_robot_that_has_left_a_dead_end_does_not_come_back_over_its_gate():
    run = Rehearsal(generate(120, 0.8).problem(16), load_settings())
    run.run(600)
    stops = sorted((served[1].began, served[1].ended) for served in run.tally.stops.values())
    assert max(after[0] - before[1] for before, after in pairwise(stops)) < 16
