"""Stations that hold only so many loads, and groups of stations."""

from dataclasses import replace

import pytest

from warehouse.errors import InputError
from warehouse.protocol import Progress
from warehouse.protocol.logs import Query
from warehouse.protocol.requests import Place, TaskRequest
from warehouse.site.site import StationRules


@pytest.fixture
def desk(open_desk):
    desk = open_desk(
        stations={"store": (1, 0), "line": (10, 0), "b1": (14, 0), "b2": (17, 0)},
        rules={name: StationRules(dwell, 1) for name, dwell in (("line", 0), ("b1", 3), ("b2", 4))},
        groups={"buffer": ("b1", "b2")},
    )
    desk.join("a", (0, 0))
    return desk


def send(desk, name, *stations, **content):
    request = TaskRequest(name, tuple(map(Place, stations)), **content)
    desk.scheduler.submit(request.resolve(desk.site), desk.now)
    desk.run()


def report(desk, *progress):
    desk.say("a", progress=progress)
    desk.run()


def stock(desk):
    return {each.station: (each.loads, each.booked) for each in desk.scheduler.stock.shown()}


def test_a_second_load_waits_until_the_first_is_gone_also_across_restarts(desk):
    send(desk, "one", "store", "line")
    send(desk, "two", "store", "line")
    send(desk, "away", "line", "store")
    assert desk.listed("a") == ["one"]
    assert desk.task("two").reason == "waits for room at line"
    assert desk.task("away").reason == "waits for a load at line"
    desk.restart()
    report(desk, Progress("one", 2))
    desk.restart()
    desk.run()
    assert (desk.listed("a"), stock(desk)["line"]) == (["away"], (1, 0))
    report(desk, Progress("away", 1))
    assert (desk.listed("a"), stock(desk)["line"]) == (["away", "two"], (0, 1))


def test_a_full_pallet_waits_for_an_empty_one_that_was_never_counted(desk):
    send(desk, "empty", "line", "store")
    send(desk, "full", "store", "line", priority=5)
    assert desk.listed("a") == ["empty"]


def test_a_cancelled_task_keeps_its_room_until_its_robot_has_heard_so(desk):
    send(desk, "one", "store", "line")
    desk.deaf.add("a")
    desk.scheduler.cancel("one", desk.now)
    send(desk, "two", "store", "line")
    assert desk.task("two").state == "queued"
    desk.deaf.clear()
    report(desk, Progress("one", 2))
    assert (desk.task("two").state, stock(desk)["line"]) == ("queued", (1, 0))


def test_an_operators_count_holds_a_loaded_robot_back_and_lets_it_go(desk):
    send(desk, "one", "store", "line")
    report(desk, Progress("one", 1))
    desk.scheduler.operator.correct_stock("LINE", 1)
    desk.run()
    assert (desk.lists["a"].deferred, desk.task("one").reason) == (
        ("one",),
        "waits for room at line",
    )
    assert "as line is full" in desk.scheduler.warnings(desk.now)[0].text
    desk.scheduler.operator.correct_stock("line", 0)
    desk.run()
    assert desk.lists["a"].deferred == ()


@pytest.mark.parametrize(("station", "loads"), [("line", 2), ("store", 0), ("nowhere", 0)])
def test_a_count_that_cannot_be_is_refused(desk, station, loads):
    with pytest.raises(InputError, match=station):
        desk.scheduler.operator.correct_stock(station, loads)


def test_a_group_is_filled_nearest_first_and_a_follower_finds_its_load(desk):
    for name in "xyz":
        send(desk, name, "store", "buffer")
    send(desk, "y", "store", "buffer")  # A repeat, whichever station was chosen.
    stops = [desk.task(name).stops[1] for name in "xy"]
    assert [(stop.station, stop.dwell) for stop in stops] == [("b1", 3), ("b2", 4)]
    assert desk.task("z").reason == "waits for room at buffer"
    send(desk, "back", "buffer", "store", after=("y",))
    report(desk, Progress("x", 2), Progress("y", 2))
    assert desk.task("back").stops[0].station == "b2"


def test_a_robot_that_waits_for_room_is_not_the_one_sent_to_make_it(desk):
    desk.join("b", (19, 2))
    send(desk, "one", "store", "line", robot="a")
    report(desk, Progress("one", 1))
    desk.scheduler.operator.correct_stock("line", 1)
    send(desk, "away", "line", "store")
    assert desk.listed("b") == ["away"]


def test_no_room_is_kept_for_a_task_whose_robot_is_out_of_service(desk):
    desk.join("b", (19, 2))
    desk.run()
    desk.scheduler.operator.obey("retire", "b")
    send(desk, "x", "store", "line", robot="b")
    send(desk, "y", "store", "line")
    assert desk.listed("a") == ["y"]


def test_room_goes_to_the_task_that_is_due_and_in_the_end_to_the_oldest(desk):
    desk.scheduler.operator.correct_stock("line", 1)
    send(desk, "old", "store", "line")
    send(desk, "due", "store", "line", due="60")
    desk.scheduler.operator.correct_stock("line", 0)
    desk.run()
    assert desk.listed("a") == ["due"]
    report(desk, Progress("due", 2))
    desk.run(600)
    send(desk, "high", "store", "line", priority=1)
    desk.scheduler.operator.correct_stock("line", 0)
    desk.run()
    assert desk.listed("a") == ["old"]


def test_two_tasks_never_come_for_one_load(desk):
    for name in "b1", "b2":
        desk.scheduler.operator.correct_stock(name, 1)
    send(desk, "x", "buffer", "store", release="20")
    send(desk, "y", "buffer", "store")
    desk.run(30)
    assert [desk.task(name).stops[0].station for name in "xy"] == ["b2", "b1"]


def test_a_pick_up_waits_for_an_earlier_delivery_that_is_held_back_itself(desk):
    send(desk, "bring", "store", "line", release="500")
    send(desk, "take", "line", "store")
    assert desk.task("take").reason == "waits for a load at line"


def test_shelves_on_one_spot_are_told_apart_and_keep_their_counts_in_another_spelling(open_desk):
    rules = dict.fromkeys(("s1", "s2"), StationRules(holds=1))
    stations = {"store": (1, 0), "s1": (9, 0), "s2": (9, 0)}
    desk = open_desk(stations=stations, rules=rules, groups={"rack": ("s1", "s2")})
    desk.join("a", (0, 0))
    desk.scheduler.operator.correct_stock("s1", 1)
    send(desk, "x", "store", "rack")
    assert (desk.listed("a"), desk.task("x").stops[1].station) == (["x"], "s2")
    upper = [{name.upper(): value for name, value in each.items()} for each in (stations, rules)]
    desk.site = replace(desk.site, stations=upper[0], rules=upper[1], groups={})
    desk.restart()
    assert stock(desk) == {"S1": (1, 0), "S2": (0, 1)}


def edit(desk, old, new="", group=("b1", "b2")):
    """Rename a station, or with no new name delete it, and give the group these members."""
    stations, rules = (
        {new if name == old else name: value for name, value in each.items() if new or name != old}
        for each in (desk.site.stations, desk.site.rules)
    )
    desk.site = replace(desk.site, stations=stations, rules=rules, groups={"buffer": group})
    desk.restart()
    desk.run()


def test_a_renamed_station_keeps_its_loads_and_its_bookings(desk):
    desk.scheduler.operator.correct_stock("line", 1)
    send(desk, "second", "store", "line")
    send(desk, "booked", "store", "b1")
    edit(desk, "line", "press")
    edit(desk, "b1", "left", ("left", "b2"))
    assert stock(desk) == {"press": (1, 0), "left": (0, 1), "b2": (0, 0)}
    assert desk.listed("a") == ["booked"] and not desk.scheduler.stock.uncounted
    assert desk.task("second").reason == "waits for room at press"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({"top": (9, 0)}, {"upper": (8, 0)}),
        ({"top": (9, 0), "low": (9, 0)}, {"a": (9, 0), "b": (9, 0)}),
    ],
)
def test_no_count_is_guessed_for_a_renamed_station_that_moves_or_shares_its_place(
    open_desk, before, after
):
    desk = open_desk(stations=before, rules=dict.fromkeys(before, StationRules(holds=1)))
    desk.scheduler.operator.correct_stock("top", 1)
    desk.site = replace(
        desk.site, stations=after, rules=dict.fromkeys(after, StationRules(holds=1))
    )
    desk.restart()
    assert desk.scheduler.stock.uncounted == ["top"] and set(stock(desk).values()) == {(0, 0)}


def test_a_task_for_a_group_is_no_repeat_of_one_with_its_own_dwell(desk):
    request = TaskRequest("x", (Place("buffer", dwell=600.0),))
    desk.scheduler.submit(request.resolve(desk.site), desk.now)
    with pytest.raises(InputError, match="other content"):
        send(desk, "x", "buffer")


def test_loads_at_a_deleted_station_are_told_of_until_a_count_is_corrected(desk):
    desk.scheduler.operator.correct_stock("line", 1)
    edit(desk, "line")
    desk.restart()
    assert desk.scheduler.stock.uncounted == ["line"]
    desk.scheduler.operator.correct_stock("b1", 1)
    desk.restart()
    assert not desk.scheduler.stock.uncounted


@pytest.mark.parametrize("deleted", ["b1", ""])
@pytest.mark.parametrize(("progress", "station"), [((), "b2"), ((Progress("x", 1),), "b1")])
def test_a_task_that_is_not_begun_follows_its_group_and_any_can_be_sent_again(
    desk, deleted, progress, station
):
    send(desk, "x", "store", "buffer")
    assert (desk.listed("a"), desk.task("x").stops[1].station) == (["x"], "b1")
    report(desk, *progress)
    edit(desk, deleted, group=("b2",))
    send(desk, "x", "store", "buffer")
    [stop] = [task.stops[1] for task in desk.lists["a"].tasks]
    assert (stop.station, stop.dwell) == (station, {"b1": 3, "b2": 4}[station])
    with pytest.raises(InputError, match="other content"):
        send(desk, "x", "store", "line")


def test_a_task_comes_to_no_station_of_its_group_until_one_is_chosen(desk):
    send(desk, "later", "store", "buffer", release="900")
    assert desk.scheduler.demand.counts() == {"store": 1}
    assert [task.id for task in desk.scheduler.page(Query(search="buffer"))[0]] == ["later"]
    send(desk, "now", "store", "buffer")
    assert desk.scheduler.demand.counts() == {"store": 2, "b1": 1}
