"""Small sites on which real work goes wrong easily. Times are simulated seconds."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks.judges.motion import judge
from tests.fleets import cell_of
from warehouse.inputs.config import load_settings
from warehouse.inputs.events import read_events
from warehouse.inputs.problem import load_problem
from warehouse.scheduler.reporting.overview import Overview
from warehouse.simulation.rehearsal.figures import figures
from warehouse.simulation.rehearsal.run import Rehearsal

CASES = Path(__file__).with_name("cases")


@pytest.fixture
def case():
    """Opens one. Afterwards nothing may have touched, by the outside judge too."""
    runs = []

    def open_case(name, robots=None, hardware=None, seed=0, **overrides):
        files = {path.stem: str(path) for path in (CASES / name).iterdir()}
        settings = load_settings(files.get("settings"), hardware, overrides)
        robots = robots or files["robots"]
        problem = load_problem(settings.base, files["site"], robots, files["tasks"], seed=seed)
        events = read_events(Path(files["events"]), problem) if "events" in files else []
        runs.append(Rehearsal(problem, settings, events, filmed=True))
        return runs[-1]

    yield open_case
    assert runs[0].fleet.world.contacts == 0
    judge(runs[0])


def finishes(run, seconds):
    run.run(seconds)
    return all(task.state == "done" for task in run.tasks())


def ends(run, task):
    return run.tally.times(task)


def test_robots_take_turns_at_a_station_in_a_dead_end(case):
    assert finishes(case("dead_end"), 300)


def test_a_robot_with_a_noisy_lidar_drives_an_aisle_with_5_cm_to_each_side(case):
    assert finishes(case("tight_aisle", robots="1"), 60)


@pytest.mark.slow
def test_sixteen_robots_keep_two_stations_fed(case):
    assert finishes(case("busy"), 620)


def test_a_halted_robot_on_one_station_holds_up_no_work_for_the_other(case):
    run = case("halted_robot")
    run.run(399)
    assert {task.state for task in run.tasks() if task.id.startswith("B")} == {"done"}
    assert "waits for (10, 1), on which r0 stands" in {task.reason for task in run.tasks()}
    assert finishes(run, 700)


def test_no_task_is_begun_for_a_station_that_is_known_to_be_blocked(case):
    run = case("pallet")
    run.run(149)
    blocked = [task for task in run.tasks() if task.stops[-1].cell == (10, 1)]
    begun = [task for task in blocked if task.stops_done]
    assert 0 < len(begun) < len(blocked) and all(ends(run, task.id)[0] < 30 for task in begun)
    assert all("an obstacle" in task.reason or "its turn" in task.reason for task in blocked)
    assert finishes(run, 400)


def test_a_loaded_task_waits_at_a_shut_door_and_says_why(case):
    run = case("door")
    run.run(85)
    assert run.tasks()[0].reason == "r0 is waiting: an obstacle blocks the way"
    assert [text for text in run.warnings if "held up with the load of task a" in text]
    assert finishes(run, 120)


def test_a_cancelled_load_stays_on_board_until_it_is_unloaded(case):
    run = case("cancel_loaded")
    run.run(119)
    [robot] = Overview(run.scheduler, run.problem.site, 0).state(119).robots
    assert (robot.carrying, robot.load, robot.left_on_board) == ("a", 90, ("a",))
    assert run.tasks()[1].reason == "waits for r0 to be unloaded"
    run.run(200)
    assert [task.state for task in run.tasks()] == ["cancelled", "done"]
    assert ends(run, "b")[0] > 120 and not run.tasks()[0].on_board


def test_a_robot_drives_out_of_a_lane_that_is_closed_round_it(case):
    assert finishes(case("closed_lane"), 60)


@pytest.mark.parametrize("name", ["charger_blocked", "charger_dead", "charger_closed"])
def test_a_robot_takes_another_charger(case, name):
    run = case(name)
    run.run(150)
    assert cell_of(run, 0) == (16, 4) and run.fleet.world.charging(0)
    assert finishes(run, 400) and run.tally.lowest_battery > 0.2
    reported = "the charger at (1, 4) gives no charge" in run.warnings
    assert reported == (name == "charger_dead")


def test_two_chargers_in_a_dead_end_are_both_used(case):
    run = case("charger_row")
    run.run(40)
    assert run.fleet.world.charging(0) and run.fleet.world.charging(1)
    assert finishes(run, 300)


def test_three_robots_park_in_a_dead_end(case):
    run = case("parking_row")
    run.run(90)
    assert {cell_of(run, robot) for robot in range(3)} == set(run.problem.site.parking)
    assert np.ptp(np.array(run.frames[-200:])[:, :, :2], axis=0).max() < 0.01


def test_a_robot_takes_another_parking_place(case):
    run = case("parking_blocked")
    run.run(60)
    assert cell_of(run, 0) == (10, 4) and str(run.fleet.agents["r0"].activity) == "idle"


@pytest.mark.slow
def test_a_long_dwell_needs_only_the_charge_for_standing(case):
    assert finishes(case("long_dwell"), 1520)


def test_fast_robots_with_a_coarse_lidar_keep_off_people_and_the_report_says_why_they_are_slow(
    case,
):
    run = case("people", "8", **{"simulator.walkers": 6})
    run.run(120)  # Without the limit, two people are touched by then.
    speeds = np.hypot(*np.diff(np.array(run.frames)[:, :, :2], axis=0).T) / 0.1
    assert 0.85 < speeds.max() < 0.95
    assert figures(run).warnings[0].startswith("the lidar limits the speed to 0.91 m/s, of 2 m/s")


def test_a_full_robot_clears_the_station_beside_its_charger(case):
    assert finishes(case("charger_beside_station"), 100)


def test_two_chargers_that_share_a_cell_are_used_in_turn(case):
    run = case("two_chargers")
    assert finishes(run, 450)
    batteries = np.array(run.frames)[:, :, 3]
    assert (batteries.max(axis=0) > 0.79).all() and batteries.min() > 0.4


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_a_base_with_a_dead_band_settles_on_its_heading(case, seed):
    assert finishes(case("cheap_swings", "1", "cheap", seed), 600)


def test_a_box_in_a_one_way_aisle_is_named_and_nobody_follows_the_trapped_robot(case):
    run = case("one_way_box")
    run.run(100)
    trapped, other = run.tasks()
    assert trapped.reason == "r1 is waiting: an obstacle blocks the way"
    assert other.state == "done"
    assert list(run.warnings) == [
        "r1 is held up with the load of task a: it is waiting: an obstacle blocks the way"
    ]
    run.fleet.world.set_box((8, 2), False)
    assert finishes(run, 130)


@pytest.mark.parametrize("slots", [1, 2])
@pytest.mark.parametrize("seed", [0, 1])
def test_a_robot_and_a_station_are_kept_for_an_urgent_run_that_is_known_to_come(case, slots, seed):
    run = case("milk_run", robots="2", seed=seed, **{"base.slots": slots})
    assert finishes(run, 330) and ends(run, "milk")[-1] <= 110
