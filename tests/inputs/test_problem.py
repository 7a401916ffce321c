import pytest

from warehouse.errors import InputError
from warehouse.inputs.problem import RobotStart, load_problem
from warehouse.settings.hardware import BaseSettings

BASE = BaseSettings()


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.map").write_text("type octile\nheight 2\nwidth 5\nmap\n.@...\n.T...\n")
    lines = ["0\tm.map\t5\t2\t2\t0\t4\t1\t2.4", "0\tm.map\t5\t2\t3\t1\t0\t0\t0"]
    (tmp_path / "m.scen").write_text("\n".join(["version 1", *lines]))


def test_a_seed_gives_one_problem_and_more_robots_keep_its_tasks():
    first, again, other = (load_problem(BASE, seed=seed) for seed in (1, 1, 2))
    assert (len(first.robots), len(first.tasks)) == (4, 12)
    assert (first.robots, first.tasks) == (again.robots, again.tasks)
    assert first.robots != other.robots and first.tasks != other.tasks
    assert load_problem(BASE, robots="9", seed=1).tasks == first.tasks


def test_random_robots_and_tasks_lie_in_the_largest_area():
    problem = load_problem(BASE, "m.map", "6", "30")
    area = {(col, row) for col in (2, 3, 4) for row in (0, 1)}
    assert {robot.cell for robot in problem.robots} == area
    assert {task.stops[0].cell for task in problem.tasks} <= area


def test_a_scenario_finds_its_map_and_binds_each_goal_to_its_robot():
    problem = load_problem(BASE, scen="m.scen")
    assert [robot.cell for robot in problem.robots] == [(2, 0), (3, 1)]
    assert [task.stops[0].cell for task in problem.tasks] == [(4, 1), (0, 0)]
    assert [problem.owners[task.id] for task in problem.tasks] == [0, 1]
    assert len(load_problem(BASE, scen="m.scen", robots="1").tasks) == 1


def test_robots_from_a_file_get_names_that_ros_allows(tmp_path):
    rows = (
        "Name;Col;Row;Station;Heading;Yaw;Capacity\nTB-1;1;1;;north\n007;;;packing;;3,14;2,5\n;2;1"
    )
    (tmp_path / "r.csv").write_text(rows)
    assert load_problem(BASE, robots="r.csv").robots == (
        RobotStart("TB_1", (1, 1), 3),
        RobotStart("robot_007", (18, 6), 2, 2.5),
        RobotStart("robot_2", (2, 1)),
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,0,0", "line 2: a is on cell .* blocked"),
        ("a,99,1", "line 2: .* outside the map"),
        ("a,1,1\nb,1,1", "line 3: the robot on line 2 already has cell"),
        ("a,1,1\na,2,1", "line 3: .* the name a"),
        ("", "lists no robots"),
    ],
)
def test_a_bad_start_is_refused(tmp_path, rows, message):
    (tmp_path / "r.csv").write_text("name,col,row\n" + rows)
    with pytest.raises(InputError, match=message):
        load_problem(BASE, robots="r.csv")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"map": "m.map", "robots": "7"}, "--robots: 7 robots do not fit"),
        ({"robots": "0"}, "--robots must be"),
        ({"tasks": "-1"}, "--tasks must be"),
        ({"tasks": "9" * 400}, "--tasks: more than the limit"),
        ({"tasks": "~$none.csv"}, "none.csv: cannot be read"),
        ({"seed": -1}, "--seed"),
        ({"map": "papr"}, "did you mean paper"),
        ({"scen": "m.scen", "robots": "3"}, "has lines for 2 robots"),
        ({"scen": "m.scen", "map": "demo"}, "line 2: made for a map of 5 x 2"),
        ({"scen": "m.scen", "tasks": "3"}, "--tasks cannot"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        load_problem(BASE, **options)


def test_a_robots_files_unknown_columns_get_a_note(tmp_path):
    (tmp_path / "robots.csv").write_text("name,col,row,Colour\na,3,2,red\n")
    problem = load_problem(BaseSettings(), robots=str(tmp_path / "robots.csv"))
    assert problem.notes == ("robots.csv: columns not used: Colour",)
