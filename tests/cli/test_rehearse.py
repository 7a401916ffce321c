import json

import pytest

from tests.fleets import grid
from warehouse.cli.main import main

SMALL = ["rehearse", "--tasks", "4"]


def rehearse(capsys, *options, status=0):
    assert main([*SMALL, "--json", *map(str, options)]) == status
    return json.loads(capsys.readouterr().out)


def test_a_seed_gives_one_record(capsys, tmp_path):
    for name in "ab":
        found = rehearse(capsys, "--hardware", "rough", "--record", tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    record = json.loads((tmp_path / "a").read_text())
    assert [found[key] for key in ("tasks_done", "tasks_failed", "tasks_left", "contacts")] == [
        4,
        0,
        0,
        0,
    ]
    assert len(record["robots"][0]["x"]) == round(found["sim_seconds"] / record["tick"]) + 1
    assert [(task["state"], len(task["served"])) for task in record["tasks"]] == [("done", 1)] * 4
    assert sum(found["robot_time"].values()) == pytest.approx(1, abs=1e-3)


def test_fleet_sizes_are_compared_and_the_report_shows_each(capsys, tmp_path, page):
    small, large = rehearse(capsys, "--robots", "3,1", "--html", tmp_path / "report.html")
    assert (small["robots"], large["robots"]) == (1, 3)
    assert large["tasks_an_hour"] > small["tasks_an_hour"]
    page.goto((tmp_path / "report.html").as_uri())
    assert page.locator("#curve circle").count() == 2
    page.get_by_role("button", name="1 robot").click()
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("player.position >= run.sim_seconds && run.robots === 1")
    assert "4, 0, 0" in page.locator("#figures").inner_text()


def test_with_no_task_it_runs_for_the_seconds(capsys):
    assert rehearse(capsys, "--tasks", 0, "--seconds", 7)["sim_seconds"] == 7


@pytest.mark.slow
def test_a_run_that_waits_for_an_operator_ends_and_says_why(capsys, tmp_path):
    (tmp_path / "t.csv").write_text("id,station,confirm\na,inbound,yes\n")
    options = "--robots", 1, "--tasks", tmp_path / "t.csv", "--set", "robot.long_give_up=1"
    assert rehearse(capsys, *options, status=1)["waiting"] == {
        "a": "waits for confirmation at inbound"
    }
    (tmp_path / "e.csv").write_text("time,event,task\n0,confirm,a\n60,confirm,a\n")
    found = rehearse(capsys, *options, "--events", tmp_path / "e.csv")
    assert found["tasks_done"] == 1 and "confirm at 0 s was refused" in found["warnings"][0]


@pytest.mark.parametrize(
    "options",
    ["--seconds -1", "--tasks 0", "--robots 1,2 --record r.json", "--start soon", "--robots 0,2"],
)
def test_bad_input_gets_one_line(capsys, options, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert main([*SMALL, *options.split()]) == 2
    assert capsys.readouterr().err.count("\n") == 1


def test_simulate_says_that_it_does_not_honour_times(capsys, tmp_path):
    (tmp_path / "t.csv").write_text("id,station,dwell\na,inbound,5\n")
    assert main(["simulate", "--tasks", str(tmp_path / "t.csv")]) == 0
    assert "does not honour dwell, release" in capsys.readouterr().err


def test_the_report_lists_each_contact_with_its_time_place_and_parties(tmp_path, capsys):
    (tmp_path / "blind.yaml").write_text(
        "lidar: {beams: 8}\nsafety: {thinnest_obstacle: 0}\nsimulator: {walkers: 12}\n"
    )
    command = ["rehearse", "--config", str(tmp_path / "blind.yaml"), "--seconds", "40"]
    assert main([*command, "--json"]) == 1
    found = json.loads(capsys.readouterr().out)
    assert len(found["contact_list"]) == found["contacts"] > 0
    main(command)
    printed = capsys.readouterr().out
    for contact in found["contact_list"]:
        assert contact["other"].startswith("person") and 0 < contact["time"] <= 40
        line = "at {time:.1f} s: {robot} touched {other}, at x {x:.2f}, y {y:.2f}"
        assert line.format_map(contact) in printed


def test_the_report_adds_up_all_tasks_and_knows_places_by_name(capsys, tmp_path, page):
    """Addresses lie in threes at one spot, and the two stations share a cell."""
    rows = "".join(f"A{n},{1.2 + 0.1 * (n // 3):.1f},0.4\n" for n in range(150))
    (tmp_path / "racks.csv").write_text(f"name,x,y\n{rows}")
    places = "locations: racks.csv\nstations: {one: {col: 0, row: 0}, two: {col: 0, row: 0}}"
    (tmp_path / "site.yaml").write_text(grid(["." * 9] * 2, places))
    stops = ["two,9", "two,9", "one,1", *(f"A{n},0" for n in range(1, 15)), "one,1"]
    tasks = "".join(f"t{n},{stop}\n" for n, stop in enumerate(stops))
    (tmp_path / "t.csv").write_text(f"id,station,dwell\n{tasks}")
    (tmp_path / "e.csv").write_text("time,event,task\n0,cancel,t17\n")
    files = {"--map": "site.yaml", "--tasks": "t.csv", "--events": "e.csv", "--html": "r.html"}
    options = [part for option, name in files.items() for part in (option, tmp_path / name)]
    rehearse(capsys, "--robots", 1, "--quick", *options)
    page.goto((tmp_path / "r.html").as_uri())
    figures = page.locator("#figures b").all_inner_texts()
    assert figures[:3] == ["18", "17, 0, 0", "1"] and "t17 was cancelled" in page.inner_text(
        "#notes"
    )
    listed = page.locator("#stations span")
    assert listed.all_inner_texts()[:2] == ["two, 2 stops", "one, 1 stop"]
    assert listed.count() == page.evaluate("view.site.stations.length") == 12
    page.get_by_label("Show all 16 places").check()
    assert set(listed.all_inner_texts()[2:]) == {f"A{n}, 1 stop" for n in range(1, 15)}
