import numpy as np

from warehouse.mapf.league.matching import match

FREE = np.array([-1, -1])


def test_the_total_is_least_and_the_cheapest_pair_comes_first():
    approaches = np.array([[3.0, 4.0], [1.0, 9.0]])
    assert match(approaches, np.zeros(2), FREE) == [(1, 0), (0, 1)]


def test_of_two_tasks_equally_near_the_shorter_is_taken_and_none_that_is_out_of_reach():
    approaches = np.array([[5.0, 5.0], [np.inf, np.inf]])
    assert match(approaches, np.array([40.0, 10.0]), FREE) == [(0, 1)]


def test_a_robot_changes_its_task_only_for_a_real_saving():
    kept = np.array([0])
    assert match(np.array([[5.0, 4.8]]), np.zeros(2), kept) == [(0, 0)]
    assert match(np.array([[5.0, 2.0]]), np.zeros(2), kept) == [(0, 1)]
