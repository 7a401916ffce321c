import pytest

from warehouse.robot.localisation.locator import Locator
from warehouse.robot.localisation.place_keeper import PlaceKeeper
from warehouse.settings.tree import Settings


@pytest.fixture
def start(tmp_path):
    def node(launch, stands, odometry):
        locator = Locator(Settings(), (0.0, 0.0, 0.0))
        keeper = PlaceKeeper(locator, tmp_path / "r.place.json", launch, stands)
        locator.on_odometry(odometry, 0, 0, now=0)
        locator.update(0)
        keeper.keep()
        return "lost" if locator.adrift else pytest.approx(locator.pose)

    return node


def test_a_launch_places_the_robot_whatever_its_odometry_reads_and_a_restart_does_not(start):
    assert start(1, (5.0, 2.0, 0.0), odometry=(30.0, 7.0, 0.0)) == (5, 2, 0)
    assert start(1, (5.0, 2.0, 0.0), odometry=(33.0, 7.0, 0.0)) == (8, 2, 0)
    assert start(2, None, odometry=(34.0, 7.0, 0.0)) == (9, 2, 0)
    assert start(3, (1.0, 1.0, 0.0), odometry=(34.0, 7.0, 0.0)) == (1, 1, 0)


def test_a_base_that_restarted_while_the_node_was_down_leaves_the_robot_lost(start):
    start(1, (5.0, 2.0, 0.0), odometry=(30.0, 7.0, 0.0))
    assert start(1, (5.0, 2.0, 0.0), odometry=(0.0, 0.0, 0.0)) == "lost"
    assert start(2, None, odometry=(0.0, 0.0, 0.0)) == "lost"
    assert start(3, (1.0, 1.0, 0.0), odometry=(0.0, 0.0, 0.0)) == (1, 1, 0)
