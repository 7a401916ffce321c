import json

import pytest

from warehouse.errors import InputError
from warehouse.mapf.league.files import load_league
from warehouse.settings.hardware import BaseSettings


def load(folder, agents="# a note\n2\n0\n5\n", tasks="2\n2,3\n5\n", **more):
    (folder / "m.map").write_text("type octile\nheight 2\nwidth 3\nmap\nS@E\n.T.\n")
    (folder / "a").write_text(agents)
    (folder / "t").write_text(tasks)
    files = {"mapFile": "m.map", "agentFile": "a", "taskFile": "t"}
    (folder / "p.json").write_text(json.dumps({**files, "teamSize": 2, **more}))
    return load_league(str(folder / "p.json"), BaseSettings())


def test_both_years_are_told_apart(tmp_path):
    league = load(tmp_path, numTasksReveal=1.5)
    assert (league.starts, league.tasks, league.pool) == ([0, 5], [(2, 3), (5,)], 3)
    assert league.floor.rows() == [".@.", ".@."]
    assert load(tmp_path, taskAssignmentStrategy="roundrobin").pool is None


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"agents": "2\n0\n1\n"}, "line 3: a robot must start on one free cell"),
        ({"agents": "2\n0\n0\n"}, "line 3: the robot on line 2 starts there"),
        ({"agents": "1\n0\n"}, "lists 1 robots, but teamSize is 2"),
        ({"tasks": "3\n2\n"}, "its count says 3, and it lists 1"),
        ({"tasks": "1\n6\n"}, "line 2: cell 6 is outside the map"),
        ({"tasks": "1\n-1\n"}, "line 2: expected numbers"),
    ],
)
def test_a_mistake_is_named(tmp_path, files, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, **files)
