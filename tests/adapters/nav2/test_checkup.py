import pytest

from warehouse.adapters.nav2.checkup import check_controller
from warehouse.settings.tree import Settings

SOUND = {
    "controller_plugins": ["FollowPath"],
    "goal_checker_plugins": ["a"],
    "FollowPath.vx_max": 1.0,
}


@pytest.mark.parametrize(
    ("change", "texts"),
    [
        ({}, []),
        ({"controller_plugins": ["Mppi"]}, ["set nav2.controller to one of Mppi"]),
        ({"goal_checker_plugins": ["a", "b"]}, ["set nav2.goal_checker to one of a, b"]),
        ({"speed_limit_topic": "limit"}, ["set nav2.speed_limit_topic to limit"]),
        (
            {"FollowPath.vx_max": 0.5},
            ["its top speed is 0.5 m/s, and base.max_speed is 1; make them equal"],
        ),
    ],
)
def test_what_does_not_match_the_profile_is_named(change, texts):
    assert [finding.text for finding in check_controller(SOUND | change, Settings())] == texts
