import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.allocation import peers
from warehouse.allocation import allocator
from warehouse.allocation.allocator import allocate
from warehouse.allocation.estimates import Estimates
from warehouse.settings.allocation import AllocationSettings
from warehouse.site.grid.areas import label_areas
from warehouse.site.grid.floor import Floor

DEFAULT, PAPER = AllocationSettings(), AllocationSettings(kind="paper", generations=200)
both = pytest.mark.parametrize("settings", [DEFAULT, PAPER], ids=["default", "paper"])
CORRIDOR = Floor.from_rows(["." * 30])
SHELVES = Floor.from_rows(["." * 26, "." * 26, "..@@@@@@@@@@..@@@@@@@@@@.."] * 7 + ["." * 26])


def plan(floor, starts, tasks, settings=DEFAULT, **options):
    return allocate(Estimates(floor, settings), starts, tasks, settings, **options)


def cost(instance, settings=DEFAULT, **options):
    tasks = [[cell] for cell in instance.tasks]
    return peers.cost(instance, plan(SHELVES, instance.starts, tasks, settings, **options))


@both
@given(seed=st.integers(0, 10**6))
def test_each_task_that_can_be_done_goes_once_to_a_robot_that_may_do_it(settings, seed):
    random = np.random.default_rng(seed)
    free = random.random((6, 7)) < 0.7
    free[0, 0] = True
    areas = label_areas(free).ravel()
    starts = random.choice(np.flatnonzero(free), random.integers(1, 9)).tolist()
    tasks = [random.integers(42, size=random.integers(1, 4)).tolist() for _ in range(seed % 25)]
    allowed = random.random((len(starts), len(tasks))) < random.choice([0.2, 0.9])
    reaches = [[(areas[stops] == areas[start]).all() for stops in tasks] for start in starts]
    able = allowed & np.array(reaches, bool)
    lists = plan(Floor(free), starts, tasks, settings, seed=seed, allowed=allowed)
    assert sorted(sum(lists, [])) == np.flatnonzero(able.any(axis=0)).tolist()
    assert all(able[robot, task] for robot, own in enumerate(lists) for task in own)


@pytest.mark.parametrize("seed", range(30))
def test_tiny_cases_equal_brute_force(seed):
    instance = peers.random_instance(SHELVES, 1 + seed % 3, 2 + seed % 6, seed)
    assert cost(instance) == pytest.approx(peers.optimum(instance))


def test_the_default_beats_greedy_and_the_papers_ga():
    instance = peers.random_instance(SHELVES, 8, 80, 0)
    assert cost(instance) < 0.9 * peers.cost(instance, peers.greedy(instance))
    assert cost(instance) < 0.6 * cost(instance, PAPER)


@both
def test_the_seed_decides_the_result(settings):
    starts, cells, _ = peers.random_instance(SHELVES, 5, 60, 1)
    tasks = [[cell] for cell in cells]
    first, again, other = (plan(SHELVES, starts, tasks, settings, seed=s) for s in (1, 1, 2))
    assert first == again != other


@both
@pytest.mark.parametrize("seconds", [0.0, 0.05])
def test_any_time_budget_gives_a_whole_plan(settings, seconds):
    assert cost(peers.random_instance(SHELVES, 4, 30, 2), settings, seconds=seconds) > 0


@both
def test_nothing_to_share_out(settings):
    assert plan(CORRIDOR, [0, 1], [], settings) == [[], []]
    assert plan(CORRIDOR, [], [[3]], settings) == []


@both
def test_a_busy_robot_leaves_a_near_task_to_another(settings):
    assert plan(CORRIDOR, [0, 3], [[1]], settings) == [[0], []]
    assert plan(CORRIDOR, [0, 3], [[1]], settings, busy=[50, 0]) == [[], [0]]


@both
def test_a_task_is_entered_at_its_first_stop_and_left_at_its_last(settings):
    assert plan(CORRIDOR, [0], [[2, 20], [21, 3], [5]], settings) == [[0, 1, 2]]


@both
def test_urgent_tasks_come_first_and_count_as_work(settings):
    tasks = [[1], [29], [28]]
    assert plan(CORRIDOR, [0], tasks, settings, priorities=[0, 5, 1]) == [[1, 2, 0]]
    assert plan(CORRIDOR, [0, 9], tasks, settings, priorities=[0, 5, 0]) == [[0], [1, 2]]


def test_the_papers_ga_starts_blind_to_walls():
    floor = Floor.from_rows(["......", "@@@@@.", "......"])
    starts, task = [floor.index((0, 0)), floor.index((4, 2))], [floor.index((0, 2))]
    assert plan(floor, starts, [task], PAPER) == [[0], []]
    assert plan(floor, starts, [task], DEFAULT) == [[], [0]]


def test_a_batch_too_large_for_memory_is_allocated_in_parts(monkeypatch):
    instance = peers.random_instance(SHELVES, 4, 90, 3)
    whole, sizes, make_batch = cost(instance), [], allocator.make_batch

    def measured(*arguments):
        batch, kept = make_batch(*arguments)
        sizes.append(batch.legs.size)
        return batch, kept

    monkeypatch.setattr(allocator, "_MOST_LEGS", 1200)
    monkeypatch.setattr(allocator, "make_batch", measured)
    assert cost(instance) < 1.6 * whole
    assert len(sizes) == 3 and max(sizes) <= 1200
