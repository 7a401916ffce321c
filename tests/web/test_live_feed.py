import json
import math
from dataclasses import replace

import pytest

from warehouse.protocol import PotentialField
from warehouse.protocol.state import FleetState, RobotState
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site
from warehouse.web.live_feed import LiveFeed

FLOOR = replace(Floor.from_rows(["....", "...."], 0.5), origin=(3.0, -1.0, 0.7))


@pytest.fixture
def feed():
    return LiveFeed(Site(FLOOR, FLOOR))


def news(feed, robot="", seen=None, now=0.0):
    return json.loads(feed.news(robot, seen, now), parse_constant=pytest.fail)


def test_poses_are_in_cells_on_a_turned_map(feed):
    feed.on_state(FleetState(robots=(RobotState("a", *FLOOR.centre((3, 0)), FLOOR.yaw(1)),)), 0)
    [robot] = news(feed)["state"]["robots"]
    assert (robot["x"], robot["y"], robot["angle"]) == (3.5, 0.5, 1.571)


def test_numbers_that_json_lacks_do_not_break_the_page(feed):
    feed.on_state(FleetState(robots=(RobotState("a", math.nan, battery=math.nan),)), 0)
    feed.fields["a"] = PotentialField("a", (0, 1), (1.0, math.inf), (1.0, math.inf))
    low, high = news(feed, "a")["field"]["potentials"]
    assert low < high


def test_an_old_state_is_not_sent_again_and_is_not_live(feed):
    assert not news(feed)["live"]
    feed.on_state(FleetState(), 10)
    assert news(feed, now=11)["live"]
    assert news(feed, seen=feed.state, now=20) == {
        "state": None,
        "live": False,
        "starting": False,
        "stops": [],
        "field": None,
    }


def test_a_stop_that_the_scheduler_missed_is_shown_until_it_is_cleared(feed):
    feed.on_stop("", True)
    feed.on_state(FleetState(), 0)
    assert news(feed)["stops"] == [""]
    feed.on_stop("", False)
    assert news(feed)["stops"] == []


def test_a_stop_that_the_scheduler_knows_follows_its_state(feed):
    feed.on_stop("a", True)
    feed.on_state(FleetState(robots=(RobotState("a", stopped=True),)), 0)
    assert news(feed)["stops"] == ["a"]
    feed.on_state(FleetState(robots=(RobotState("a"),)), 1)
    assert news(feed)["stops"] == []
