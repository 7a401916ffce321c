import pytest

from benchmarks.common.instances import load_floor
from benchmarks.mapf import figure4, planning_time


def test_the_papers_system_stays_under_its_published_path_cost():
    assert 1 <= figure4.costs("paper", 100, 100, seed=0)["J1"] < 1.2


@pytest.mark.slow
def test_each_timed_method_brings_its_robots_to_their_goals():
    """A method that does not raises an error."""
    assert len(planning_time.seconds(load_floor("paper"), 20, 0)) == len(planning_time.METHODS)
