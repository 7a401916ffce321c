import numpy as np
import pytest

from benchmarks.common.instances import endless, load_floor
from benchmarks.judges.traces import checked
from benchmarks.mapf import pibt
from warehouse.mapf.deadline import Deadline
from warehouse.mapf.league.files import LeagueProblem, load_league
from warehouse.mapf.league.streams import Pool
from warehouse.mapf.league.way_costs import WayCosts
from warehouse.mapf.runs import league_run
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Floor

HALL = Floor.from_rows(["." * 6] * 4)


def test_in_2023_a_robot_gets_every_nth_line_when_it_has_finished_the_last():
    run = league_run(LeagueProblem(HALL, [0, 18], [(2,), (21,), (5,)], None), Settings())
    run.run(30)
    for robot, lines in enumerate(([2, 5, 21, 2], [21, 2, 5, 21])):
        jobs = [job for job in run.dispatcher.jobs if job.robot == robot][:4]
        assert [job.stops[0] for job in jobs] == lines
        assert [job.released for job in jobs] == [0, *(job.reached[0] for job in jobs[:-1])]


def test_in_2024_the_pool_stays_full_and_a_robot_serves_one_stop_a_step_of_one_task():
    tasks = [(3, 3, 20), (7, 12), (23, 0), (9,)]
    run = league_run(LeagueProblem(HALL, [0, 18], tasks, 3), Settings())
    jobs, sizes = run.dispatcher.jobs, set()
    for step in range(100):
        run.run(step)
        sizes.add(sum(not job.done for job in jobs))
    assert sizes == {3} and run.done > 10
    assert [job.stops for job in jobs] == (tasks * len(jobs))[: len(jobs)]
    for robot in range(2):
        own = sorted(job.reached for job in jobs if job.robot == robot and job.reached)
        steps = [step for reached in own for step in reached]
        assert steps == sorted(set(steps))


def test_a_task_is_left_for_a_robot_that_will_soon_finish_beside_it():
    hall = Floor.from_rows(["." * 30] * 2)
    pool = Pool(LeagueProblem(hall, [0, 45], [(1, 5), (8, 38), (25, 55)], 3), 3)
    pool.prepare(WayCosts(hall, turns=False), Deadline())
    cells, headings = np.array([0, 45]), np.zeros(2, int)
    pool.assign(0, cells, headings)
    assert [job.stops[0] for job in pool.current] == [1, 8]
    pool.current[0].reached.append(1)
    pool.assign(1, np.array([1, 45]), headings)
    assert pool.current[1].stops[0] == 25


def test_the_judge_accepts_runs_on_the_leagues_own_files(shared):
    for file in ("2023/warehouse_small_50.json", "2024/RANDOM-01.json"):
        league = load_league(str(shared / "data" / "league" / file), Settings().base)
        run = league_run(league, Settings())
        run.run(100)
        assert checked(run)["tasks_done"] > 30


def test_a_crowd_in_one_cell_aisles_finishes_more_than_under_plain_pibt():
    league = endless(load_floor("aisles"), 40, 0)
    run = league_run(league, Settings(), "grid")
    run.run(300)
    assert run.done > 1.3 * pibt.tasks_done(league, 300, 0) > 0


def crowded(robots):
    floor, random = load_floor("aisles"), np.random.default_rng(0)
    free = np.flatnonzero(floor.passable)
    tasks = [tuple(random.choice(free, 3).tolist()) for _ in range(1000)]
    starts = random.choice(free, round(robots * len(free)), replace=False).tolist()
    return LeagueProblem(floor, starts, tasks, 2 * len(starts))


def test_in_a_dense_crowd_only_so_many_robots_work_at_once():
    run, working = league_run(crowded(0.8), Settings()), set()
    run.run(60, lambda: working.add(sum(map(bool, run.dispatcher.current))))
    assert max(working) == run.dispatcher.workers < 0.6 * len(run.cells)


@pytest.mark.parametrize("seconds", [1e-6, 0.02])
def test_under_any_deadline_robots_get_work_and_never_meet(seconds):
    run = league_run(crowded(0.1), Settings(), step_seconds=seconds)
    before = run.cells.tolist()

    def check():
        now = run.cells.tolist()
        moves = {move for move in zip(before, now) if move[0] != move[1]}
        assert len(set(now)) == len(now) and moves.isdisjoint(move[::-1] for move in moves)
        before[:] = now

    run.run(120, check)
    assert run.done > 10
