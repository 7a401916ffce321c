import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from benchmarks.common.instances import batch, cluttered, load_floor, maze, random_batch
from benchmarks.judges.traces import checked
from warehouse.inputs.config import load_settings
from warehouse.mapf import results
from warehouse.mapf.jobs import UNREACHED
from warehouse.mapf.runs import batch_run
from warehouse.protocol import HOPELESS
from warehouse.site.grid.floor import Floor

MOTIONS, KINDS = st.sampled_from(["grid", "turns"]), st.sampled_from(["default", "paper"])


def make(problem, motion="grid", kind="default", prior_map=True):
    chosen = {"planner.kind": kind, "planner.prior_map": prior_map, "allocation.effort": 0.05}
    return batch_run(problem, load_settings(overrides=chosen), motion)


def crowded(floor, seed, pinned=False):
    robots = int(0.3 * floor.free.sum())
    assume(robots > 1)
    return random_batch(floor, robots, robots * (1 if pinned else 2), seed, pinned)


@given(st.integers(0, 10**6), MOTIONS, KINDS, st.booleans())
def test_robots_never_share_or_swap_cells(seed, motion, kind, prior_map):
    floor = cluttered(9, 0.25, seed)
    run = make(crowded(floor, seed, pinned=True), motion, kind, prior_map)
    track = [run.cells.tolist()]
    run.run(150, lambda: track.append(run.cells.tolist()))
    for before, after in zip(track, track[1:]):
        moves = {(a, b) for a, b in zip(before, after) if a != b}
        assert len(set(after)) == len(after) and floor.passable[after].all()
        assert all(b in floor.neighbours[a] and (b, a) not in moves for a, b in moves)


@given(st.integers(0, 10**6), MOTIONS, st.sampled_from([None, 0.0, 0.2]))
def test_every_task_is_done_among_dead_ends_with_a_robot_on_three_cells_in_ten(seed, motion, loops):
    floor = cluttered(10, 0.33, seed) if loops is None else maze(4, loops, seed)
    run = make(crowded(floor, seed), motion)
    run.run()
    assert results.summary(run)["failures"] == {} and run.done == len(run.dispatcher.jobs)


@given(st.integers(0, 10**6), MOTIONS, KINDS)
def test_the_outside_judge_accepts_the_trace_and_agrees_on_the_costs(seed, motion, kind):
    run = make(random_batch(load_floor("demo"), 6, 12, seed, False), motion, kind)
    run.run()
    assert checked(run)["tasks_done"] == 12


def test_the_costs_are_those_of_equations_1_to_4():
    run = make(batch(Floor.from_rows(["." * 7, "@" * 7, "." * 7]), [0, 14], [6, 16], True))
    run.run()
    assert results.costs(run) == {"J1": 1, "J2": 8 / (2 * 2), "J3": 6 / 2, "J4": 2 / 6}


def test_robots_that_cannot_pass_each_other_end_with_the_reason():
    run = make(batch(Floor.from_rows(["....."]), [1, 3], [4, 0], True))
    run.run()
    assert results.summary(run)["failures"] == {"t0": HOPELESS, "t1": HOPELESS}


@pytest.mark.parametrize("kind", ["default", "paper"])
@pytest.mark.parametrize("prior_map", [True, False])
def test_a_blocked_or_walled_off_task_fails_and_the_others_go_on(kind, prior_map):
    run = make(batch(Floor.from_rows(["...@."]), [0], [4, 3, 2], False), "grid", kind, prior_map)
    run.run()
    summary = results.summary(run)
    assert summary["failures"] == {"t0": UNREACHED, "t1": "a stop is on a blocked cell"}
    assert summary["tasks_done"] == 1


def test_one_seed_gives_one_run():
    runs = [make(random_batch(load_floor("aisles"), 20, 40, 3, False)) for _ in range(2)]
    for run in runs:
        run.run()
    assert np.array_equal(runs[0].letters, runs[1].letters)


@pytest.mark.parametrize("motion", ["grid", "turns"])
def test_an_idle_robot_soon_leaves_the_goal_of_one_with_the_papers_planner(motion):
    floor = Floor(np.ones((11, 11), bool))
    run = make(batch(floor, [56, 60], [60, 60], True), motion, "paper")
    run.run()
    assert run.done == 2 and run.travelled.sum() < 25
