"""The operator's commands, and what the robots carry, outlast restarts and lost files."""

import itertools
import shutil

import pytest

from tests.fleets import drawn, restart, shown, until, visited, wait
from warehouse.protocol import Stop, Task
from warehouse.robot.executive.stop_service import ActionResult
from warehouse.simulation.fleet import SCHEDULER, TRAFFIC

LANE = ["0" + "." * 18 + "a"]
TWO_AISLES = ["0..........a", ".@@@@@@@@@@.", "............"]
HALL = ["0" + "." * 15, "." * 16, "1" + "." * 15]


@pytest.fixture
def start(tmp_path):
    fleets = []

    def make(rows, **settings):
        fleets.append(drawn(rows, state=tmp_path / "state", **settings))
        return fleets[-1]

    yield make
    for fleet in fleets:
        if fleet.scheduler:
            fleet.kill(SCHEDULER)


def moves(fleet, seconds):
    before = fleet.world.snapshot()
    wait(fleet, seconds)
    return abs(fleet.world.snapshot() - before)[:, :2].max() > 0.01


@pytest.mark.parametrize("traffic_hears_it", [True, False])
def test_a_pause_holds_when_traffic_restarts_without_the_scheduler(start, traffic_hears_it):
    fleet = start(LANE)
    wait(fleet, 4)
    if not traffic_hears_it:
        fleet.kill(TRAFFIC)
    fleet.scheduler.operator.obey("pause")
    wait(fleet, 8)
    fleet.kill(SCHEDULER)
    restart(fleet, TRAFFIC)
    assert not moves(fleet, 20)
    fleet.start(SCHEDULER)
    fleet.scheduler.operator.obey("resume")
    assert fleet.run(40)


def test_a_closed_aisle_stays_closed_when_traffic_restarts_without_the_scheduler(start):
    fleet = start(TWO_AISLES)
    fleet.scheduler.operator.obey("close", area=(8, 0, 8, 0))
    until(fleet, lambda: fleet.agents["r0"].work.task)
    fleet.kill(SCHEDULER)
    restart(fleet, TRAFFIC)
    cells = visited(fleet, 0, 40)
    assert (8, 0) not in cells and cells[-1] == (11, 0)


def test_traffic_grants_nothing_before_it_knows_the_commands(start, tmp_path):
    fleet = start(LANE)
    wait(fleet, 4)
    fleet.kill(SCHEDULER)
    (tmp_path / "state" / "controls.json").unlink()
    restart(fleet, TRAFFIC)
    wait(fleet, 8)
    assert not moves(fleet, 10)
    assert "the scheduler to tell traffic" in str(fleet.agents["r0"].activity)
    fleet.start(SCHEDULER)
    assert fleet.run(40)


@pytest.mark.parametrize("order", list(itertools.permutations([SCHEDULER, TRAFFIC, "r0"])))
@pytest.mark.parametrize("command", ["pause", "stop"])
def test_a_command_holds_across_a_restart_of_everything_in_any_order(start, command, order):
    fleet = start(LANE)
    wait(fleet, 4)
    fleet.scheduler.operator.obey(command)
    wait(fleet, 8)
    for part in order:
        fleet.kill(part)
    for part in order:
        fleet.start(part)
        if part == "r0":
            fleet.start_safety(part)
        assert not moves(fleet, 7)
    assert shown(fleet).paused or shown(fleet).stop_all


@pytest.mark.parametrize("robot", ["", "r0"])
def test_a_stop_that_the_scheduler_has_missed_is_shown_and_can_be_cleared(start, robot):
    fleet = start(["0.......a", "1.......b"])
    wait(fleet, 4)
    fleet.kill(SCHEDULER)
    fleet.stop(robot, True)
    wait(fleet, 3)
    fleet.start(SCHEDULER)
    restart(fleet, TRAFFIC, *fleet.names)
    for name in fleet.names:
        fleet.start_safety(name)
    wait(fleet, 15)
    state = shown(fleet)
    assert (state.stop_all, [r.stopped for r in state.robots]) == (not robot, [bool(robot), False])
    assert [(a.robot, a.remedies) for a in state.alerts] == [(robot, ("clear",))]
    assert fleet.scheduler.operator.obey("clear", robot) == ""
    assert fleet.run(40) and not shown(fleet).alerts


def test_a_stop_of_all_that_one_robot_still_holds_names_it(start):
    fleet = start(["0........", "1........"])
    wait(fleet, 3)
    fleet.network.cut_off.add("r1")
    fleet.stop("", True)
    wait(fleet, 3)
    fleet.without_safety.add("r1")
    fleet.stop("", False)
    wait(fleet, 3)
    fleet.start_safety("r1")
    fleet.without_safety.clear()
    fleet.network.cut_off.clear()
    wait(fleet, 3)
    state = shown(fleet)
    assert (state.stop_all, [robot.stopped for robot in state.robots]) == (False, [False, True])
    assert [a.text for a in state.alerts] == ["the emergency stop of all robots still holds r1"]
    assert "that of all robots holds" in fleet.scheduler.operator.obey("clear", "r1")
    fleet.scheduler.operator.obey("clear")
    wait(fleet, 3)
    assert not shown(fleet).alerts


def test_a_robot_that_was_off_while_its_stop_was_cleared_drives_again(start):
    fleet = start(LANE)
    fleet.stop("", True)
    wait(fleet, 3)
    fleet.without_safety.add("r0")
    fleet.stop("", False)
    wait(fleet, 3)
    fleet.start_safety("r0")
    fleet.without_safety.clear()
    assert fleet.collision_monitors["r0"].halted and fleet.run(40)


def delivery(name, row=0, **more):
    return Task(name, (Stop(2, row, 1.0), Stop(14, row, 1.0)), load=40.0, **more)


def replace_store(fleet, tmp_path, backup=None):
    fleet.kill(SCHEDULER)
    for file in (tmp_path / "state").glob("tasks.sqlite*"):
        file.unlink()
    if backup:
        shutil.copy(backup, tmp_path / "state")
    fleet.start(SCHEDULER)


def test_an_emptied_store_learns_of_the_loads_on_board_and_keeps_the_commands(start, tmp_path):
    fleet = start(HALL)
    fleet.scheduler.submit_all([delivery("left", robot="r0"), delivery("carried", 2, robot="r1")])
    until(fleet, lambda: all(fleet.scheduler.find(n).stops_done for n in ("left", "carried")))
    fleet.scheduler.cancel("left", fleet.world.time)
    fleet.scheduler.operator.obey("pause")
    wait(fleet, 10)
    replace_store(fleet, tmp_path)
    wait(fleet, 5)
    state = shown(fleet)
    assert [(r.carrying, r.load) for r in state.robots] == [("left", 40), ("carried", 40)]
    assert state.paused and state.robots[0].left_on_board == ("left",)
    assert "r1 carries the load of task carried, which the store did not know of" in state.warnings
    assert "r0 has the load of task left on board: unload it" in state.warnings

    fleet.scheduler.submit_all([Task("heavy", (Stop(2, 0), Stop(3, 0)), load=70.0, robot="r0")])
    fleet.scheduler.operator.obey("resume")
    wait(fleet, 30)
    assert fleet.scheduler.find("carried").state == "done"
    assert fleet.scheduler.find("heavy").reason == "waits for r0 to be unloaded"
    fleet.scheduler.operator.obey("unload", "r0")
    assert fleet.run(30)
    assert [(a.task, a.remedies) for a in shown(fleet).alerts] == [("left", ("dismiss",))]


@pytest.mark.parametrize("backed_up", [0.1, 4, 15])
@pytest.mark.parametrize("restored", [22, 45])
def test_an_older_store_gives_no_task_out_twice(start, tmp_path, backed_up, restored):
    fleet, served = start(HALL), []
    fleet.watch_stops(lambda robot, task, stop: served.append((task, stop)))
    tasks = [delivery(f"t{n}", n % 3) for n in range(6)]
    fleet.scheduler.submit_all(tasks)
    wait(fleet, backed_up)
    backup = shutil.copy(tmp_path / "state" / "tasks.sqlite", tmp_path)
    wait(fleet, restored - backed_up)
    replace_store(fleet, tmp_path, backup)
    assert fleet.run(200)
    assert sorted(served) == [(task.id, stop) for task in tasks for stop in (0, 1)]
    state = shown(fleet)
    assert (state.done, state.failed) == (6, 0) and not any(r.load for r in state.robots)
    assert any("older than the robots' journals" in text for text in state.warnings)


def back_up(tmp_path):
    return shutil.copy(tmp_path / "state" / "tasks.sqlite", tmp_path)


def test_an_older_store_has_no_finished_action_called_again(start, tmp_path):
    fleet, calls = start(HALL), []
    fleet.perform = lambda robot, call: calls.append(call.action) or ActionResult(True)
    fleet.scheduler.submit_all([Task("t", (Stop(2, 0, action="pick"), Stop(9, 0, action="drop")))])
    until(fleet, lambda: fleet.scheduler.find("t").stops_done)
    wait(fleet, 1)
    backup = back_up(tmp_path)
    assert fleet.run(60)
    wait(fleet, 2)
    replace_store(fleet, tmp_path, backup)
    wait(fleet, 20)
    assert calls == ["pick", "drop"] and fleet.scheduler.find("t").state == "done"


def test_an_older_store_is_mended_by_a_robot_that_returns_after_more_restarts(start, tmp_path):
    fleet, served = start(HALL), []
    fleet.watch_stops(lambda robot, task, stop: served.append((task, stop)))
    wait(fleet, 3)
    fleet.scheduler.submit_all([delivery("stored", robot="r0")])
    backup = back_up(tmp_path)
    fleet.scheduler.submit_all([delivery("lost", robot="r0")])
    assert fleet.run(90)
    wait(fleet, 2)
    fleet.network.cut_off.add("r0")
    replace_store(fleet, tmp_path, backup)
    wait(fleet, 20)
    restart(fleet, SCHEDULER)
    wait(fleet, 20)
    fleet.network.cut_off.clear()
    wait(fleet, 5)
    fleet.scheduler.submit_all([delivery("lost", robot="r0")])
    assert fleet.run(60) and len(served) == 4 and shown(fleet).done == 2


@pytest.mark.parametrize("traffic_restarts", [False, True])
def test_commands_outlast_the_loss_of_the_schedulers_files(start, tmp_path, traffic_restarts):
    fleet = start(LANE)
    wait(fleet, 3)
    for command in "stop", "pause":
        fleet.scheduler.operator.obey(command)
    wait(fleet, 3)
    (tmp_path / "state" / "controls.json").unlink()
    replace_store(fleet, tmp_path)
    restart(fleet, *[TRAFFIC] * traffic_restarts)
    wait(fleet, 6)
    fleet.scheduler.operator.obey("close", area=(0, 0, 0, 0))
    assert not moves(fleet, 10)
    assert (shown(fleet).stop_all, shown(fleet).paused) == (True, not traffic_restarts)


def test_an_ordinary_restart_raises_no_alert(start):
    fleet = start(HALL)
    fleet.scheduler.submit_all([delivery(f"t{n}", n % 3) for n in range(4)])
    for _ in range(6):
        wait(fleet, 7)
        assert not shown(fleet).alerts
        restart(fleet, SCHEDULER)
    assert fleet.run(100)


def test_a_cut_off_journal_stops_only_its_robot_until_it_is_deleted(start, tmp_path):
    fleet, journal = start(HALL), tmp_path / "state" / "r0.journal.json"
    wait(fleet, 3)
    journal.write_text(journal.read_text()[:30])
    restart(fleet, "r0")
    fleet.scheduler.submit_all([delivery("other", 2)])
    assert fleet.run(60) and fleet.scheduler.find("other").robot == "r1"
    [alert] = shown(fleet).alerts
    assert alert.robot == "r0" and str(journal) in alert.text and "delete the file" in alert.text
    journal.unlink()
    fleet.scheduler.submit_all([delivery("own", robot="r0")])
    assert fleet.run(60) and fleet.scheduler.find("own").state == "done"


def test_one_load_is_written_off_and_the_next_task_goes_on(start):
    fleet = start(HALL)
    scheduler = fleet.scheduler
    scheduler.submit_all([delivery("first", robot="r0"), delivery("next", robot="r0", priority=-1)])
    until(fleet, lambda: scheduler.find("first").stops_done)
    scheduler.cancel("first", fleet.world.time)
    until(fleet, lambda: scheduler.find("next").stops_done)
    assert scheduler.operator.obey("unload", "r0") == ""
    assert scheduler.operator.obey("unload", "r0", task="first") == (
        "r0 has no load of task first on board"
    )
    assert (shown(fleet).robots[0].carrying, shown(fleet).robots[0].load) == ("next", 40)
    assert fleet.run(40) and scheduler.find("next").state == "done"
