from types import SimpleNamespace

import pytest

from warehouse.simulation.rehearsal.figures import StationFigures
from warehouse.simulation.rehearsal.sizing import limit_of, recommend


def fleet(robots, lines, late=0, station=(0.2, 30.0), **shares):
    shares = dict.fromkeys(("serving", "waiting", "charging", "idle"), 0.0) | shares
    return SimpleNamespace(
        robots=robots,
        lines_an_hour=lines,
        tasks_an_hour=lines / 2,
        tasks_late=late,
        lowest_battery=0.3,
        lifts=[],
        robot_time=shares | {"driving": 1 - sum(shares.values())},
        stations=[StationFigures("P1", 0, 0, 9, *station)],
    )


@pytest.mark.parametrize(
    ("found", "limit"),
    [
        (fleet(4, 1, idle=0.5, station=(0.55, 4.0)), "the station P1"),
        (fleet(4, 1, charging=0.3), "the batteries"),
        (fleet(4, 1, waiting=0.3), "traffic"),
        (fleet(4, 1, idle=0.5), "the orders"),
        (fleet(4, 1, idle=0.1), "the robots, which drive or serve 90%"),
    ],
)
def test_the_limit_is_named(found, limit):
    assert limit_of(found).startswith(limit)


@pytest.mark.parametrize(
    ("fleets", "target", "robots", "words"),
    [
        ([fleet(4, 400), fleet(8, 700), fleet(16, 770)], None, 8, "only 10% more"),
        ([fleet(4, 400), fleet(8, 700)], None, 8, "may still be worth it"),
        ([fleet(4, 400, late=3), fleet(8, 410), fleet(16, 410)], None, 8, "410 lines"),
        ([fleet(4, 400), fleet(8, 700)], 350, 4, "the smallest that reaches 350"),
        ([fleet(4, 400)], 950, None, "Try 10 or more"),
        ([fleet(4, 400, waiting=0.4)], 950, None, "limited by traffic"),
        ([fleet(4, 0), fleet(8, 0)], None, None, "no work was done"),
    ],
)
def test_a_size_is_recommended_with_its_reason(fleets, target, robots, words):
    advice = recommend(fleets, target)
    assert advice.robots == robots and words in advice.text
