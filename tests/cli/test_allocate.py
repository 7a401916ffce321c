import json

import pytest

from warehouse.cli.main import main


@pytest.fixture
def allocate(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grid = "type octile\nheight 2\nwidth 10\nmap\n........@.\n........@.\n"
    (tmp_path / "hall.map").write_text(grid)
    (tmp_path / "robots.csv").write_text("col,row,capacity\n0,0,1\n7,0,10\n")

    def run(*options, tasks=None):
        if tasks:
            (tmp_path / "tasks.csv").write_text(tasks)
            options += "--robots", "robots.csv", "--tasks", "tasks.csv"
        status = main(["allocate", "--map", "hall.map", *options])
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize("options", [(), ("--allocator", "paper"), ("--seconds", "0.1")])
def test_lists_are_in_the_robots_order_with_ids_as_text(allocate, options):
    status, out, _ = allocate("--json", *options, tasks="id,col,row\nb,2,0\n007,1,0\nc,6,1\n")
    assert status == 0
    expected = {"lists": [["007", "b"], ["c"]], "unassigned": [], "J2": 4 / 6, "J3": 2 / 3}
    assert json.loads(out) == expected | {"routes": [[["007", 1], ["b", 1]], [["c", 1]]]}


def test_tasks_that_nobody_can_do_are_named_and_the_others_go_on(allocate):
    tasks = "id,col,row,load\nheavy,1,0,5\nhuge,1,1,50\nwall,8,0,0\nisland,9,0,0\n"
    status, out, err = allocate("--json", tasks=tasks)
    assert status == 1
    assert json.loads(out)["lists"] == [[], ["heavy"]]
    assert json.loads(out)["unassigned"] == ["huge", "wall", "island"]
    assert "task island" in err


def test_a_scenario_binds_each_goal_to_its_robot(allocate, tmp_path):
    lines = "0\thall.map\t10\t2\t0\t0\t7\t1\t8\n0\thall.map\t10\t2\t7\t0\t0\t1\t8\n"
    (tmp_path / "hall.scen").write_text(f"version 1\n{lines}")
    _, out, _ = allocate("--json", "--scen", "hall.scen")
    assert json.loads(out)["lists"] == [["task_0"], ["task_1"]]


def test_no_tasks(allocate):
    status, out, _ = allocate("--robots", "1", "--tasks", "0")
    assert (status, out) == (0, "robot_0 (0 cells): -\n")


@pytest.mark.parametrize("seconds", ["-1", "nan", "inf", "soon"])
def test_a_bad_budget_is_bad_input(allocate, seconds):
    status, out, err = allocate(f"--seconds={seconds}")
    assert (status, out) == (2, "") and "--seconds" in err and err.count("\n") == 1


def test_routes_have_every_stop_of_orders_that_share_a_trip(tmp_path, capsys):
    (tmp_path / "map.txt").write_text(".........\n")
    (tmp_path / "robots.csv").write_text("col,row\n0,0\n")
    rows = ["a,1,5,0,yes,", "a,2,1,0,yes,", "a,3,7,0,yes,", "b,1,3,0,,", "b,2,8,0,,", "c,1,2,0,,b"]
    (tmp_path / "tasks.csv").write_text("\n".join(["id,stop,col,row,any_order,after", *rows]))
    files = [
        f"--{name}={tmp_path / file}"
        for name, file in (("map", "map.txt"), ("robots", "robots.csv"), ("tasks", "tasks.csv"))
    ]
    assert main(["allocate", *files, "--set", "base.slots=2", "--json"]) == 0
    plan = json.loads(capsys.readouterr().out)
    assert plan["routes"] == [[["a", 2], ["b", 1], ["a", 1], ["a", 3], ["b", 2], ["c", 1]]]
    assert plan["lists"] == [["a", "b", "c"]]
