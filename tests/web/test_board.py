import json
import math
from dataclasses import replace

import pytest

from warehouse.floor.grid import Floor
from warehouse.floor.site import Site
from warehouse.protocol import PotentialField
from warehouse.protocol.state import FleetState, RobotState
from warehouse.web.board import Board

FLOOR = replace(Floor.from_rows(["....", "...."], 0.5), origin=(3.0, -1.0, 0.7))


@pytest.fixture
def board():
    return Board(Site(FLOOR, FLOOR))


def news(board, robot="", seen=None, now=0.0):
    return json.loads(board.news(robot, seen, now), parse_constant=pytest.fail)


def test_poses_are_in_cells_on_a_turned_map(board):
    board.on_state(FleetState(robots=(RobotState("a", *FLOOR.centre((3, 0)), FLOOR.yaw(1)),)), 0)
    [robot] = news(board)["state"]["robots"]
    assert (robot["x"], robot["y"], robot["angle"]) == (3.5, 0.5, 1.571)


def test_numbers_that_json_lacks_do_not_break_the_page(board):
    board.on_state(FleetState(robots=(RobotState("a", math.nan, battery=math.nan),)), 0)
    board.fields["a"] = PotentialField("a", (0, 1), (1.0, math.inf), (1.0, math.inf))
    low, high = news(board, "a")["field"]["potentials"]
    assert low < high


def test_an_old_state_is_not_sent_again_and_is_not_live(board):
    assert not news(board)["live"]
    board.on_state(FleetState(), 10)
    assert news(board, now=11)["live"]
    assert news(board, seen=board.state, now=20) == {
        "state": None,
        "live": False,
        "starting": False,
        "stops": [],
        "field": None,
    }


def test_a_stop_that_the_scheduler_missed_is_shown_until_it_is_cleared(board):
    board.on_stop("", True)
    board.on_state(FleetState(), 0)
    assert news(board)["stops"] == [""]
    board.on_stop("", False)
    assert news(board)["stops"] == []


def test_a_stop_that_the_scheduler_knows_follows_its_state(board):
    board.on_stop("a", True)
    board.on_state(FleetState(robots=(RobotState("a", stopped=True),)), 0)
    assert news(board)["stops"] == ["a"]
    board.on_state(FleetState(robots=(RobotState("a"),)), 1)
    assert news(board)["stops"] == []
