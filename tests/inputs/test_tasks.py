import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from warehouse import limits
from warehouse.errors import InputError
from warehouse.inputs.sites.loader import load_site
from warehouse.inputs.tasks import check_tasks, read_tasks
from warehouse.protocol import Stop, Task
from warehouse.settings.hardware import BaseSettings

SITE = load_site("demo", BaseSettings())
CLEAN = "id,x,y,load\n007,2.8,9.25,1250.5\nCafé,4.4,2.25,0\n"
TASKS = [Task("007", (Stop(3, 2),), load=1250.5), Task("Café", (Stop(5, 11),))]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, name="tasks.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_tasks(tmp_path / name, SITE).tasks

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r").strip(),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("007", '="007"'),
        CLEAN.replace("1250.5", '"1,250.5"'),
        EUROPEAN,
        EUROPEAN.replace("1250", "1.250"),
        "sep=;\n" + EUROPEAN,
        "Tasks by id, for Monday\n\n,,,\n" + CLEAN + ",,,\n\nTotal,7.2,11.5,1250.5\n",
        'Load (kg),Y [m],Note,X,Task ID\n1250.5,9.25,"a,\nb",2.8,007\n,2.25,,4.4,Café\n',
        "id,col,row,load\n007,3.0,2,1250.5\n# a remark\nCafé,5,11\n",
    ],
)
def test_a_table_as_people_save_it_gives_the_same_tasks(read, content):
    assert read(content) == TASKS


def test_yaml_and_json_give_the_same_tasks_and_ids_stay_text(read):
    listed = "- {id: 007, col: 3, row: 2, load: 1250.5}\n- id: Café\n  x: 4.4\n  y: 2.25\n"
    entries = [
        {"id": "007", "col": 3, "row": 2, "load": 1250.5},
        {"id": "Café", "x": 4.4, "y": 2.25},
    ]
    assert read(listed, "t.yaml") == read("format: 1\ntasks:\n" + listed, "t.yml") == TASKS
    assert read(json.dumps(entries, indent="\t"), "t.json") == TASKS
    assert read("- {id: no, col: 1, row: 1}", "t.yaml")[0].id == "no"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("t.csv", "id,pickup,delivery,dwell,priority,load\na,inbound,Packing,2,1,5"),
        ("t.csv", "id,stop,station,dwell,priority,load\na,2,packing,2,,\na,1,inbound,2,1,5"),
        (
            "t.yaml",
            "- {id: a, priority: 1, load: 5, dwell: 2, stops: [inbound, {col: 18, row: 6}]}",
        ),
    ],
)
def test_a_task_has_several_stops(read, name, content):
    assert read(content, name) == [Task("a", (Stop(1, 2, 2.0), Stop(18, 6, 2.0)), 1, 5.0)]


def test_a_blocked_cell_is_left_for_the_scheduler_to_fail(read):
    assert len(read("id,col,row\na,0,0\nb,-1,500\n")) == 2


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("t.csv", "a,1,1\n", "no header row"),
        ("t.csv", "id,col,row\na,1,1\n\na,2,2", "line 4: id a is also on line 2"),
        ("t.csv", "id,col,row\na,1.5,1", "line 2: col must be a whole number"),
        ("t.csv", "id,x,y\na,1,5,2,5", "line 2: 5 fields"),
        ("t.csv", "id,x,y\na,nan,1", "line 2: x must be a number"),
        ("t.csv", 'id,col,row,load\na,1,1,"1,250"', "line 2: load must be written as 1250 or"),
        ("t.csv", "id;x;y;load\na;1,5;1;1.250", "line 2: load must be written as 1250 or"),
        ("t.csv", "id,col,row,x,y\na,1,1,9,9", "line 2: col,row is cell"),
        ("t.csv", "id,col,row,priorty\na,1,1,5", "line 1: .* did you mean priority"),
        ("t.csv", "id,col,row,Col\na,1,1,5", "line 1: two columns"),
        ("t.csv", "id,station\na,pakking", "line 2: .* did you mean packing"),
        ("t.csv", 'id,col,row,note\na,1,1,"x\nb,2,2,y\n', "line 2: a quote is left open"),
        ("t.csv", "id,col,row,dwell\na,1,1,-1", "line 2: dwell must be at least 0"),
        ("t.csv", "id,col,row\nЗадача,1,1".encode("cp1251"), "save it as UTF-8"),
        ("t.xlsx", b"PK\x03\x04", "not a workbook that can be read"),
        ("t.yaml", "- id: a\n  col: 1\n  row: one", "line 3: row must be a number"),
        ("t.yaml", "- id: a\n  stops: [[1, 2]]", "line 2: a stop is"),
        ("t.yaml", "- id: a\n  id: b", "line 2: id is given twice"),
        ("t.yaml", "format: 2\ntasks: []", "line 1: this release reads format 1"),
        ("t.yaml", "&a [*a]", "nested too deeply"),
        ("t.json", '[\n{"id": "a", "col": 1, "row": 1},\n{"id": "b"}]', "line 3: no place"),
        ("t.json", "[\n{]", "line 2: not valid JSON"),
    ],
)
def test_an_error_names_the_file_line_and_cause(read, name, content, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read(content, name)


def test_a_file_beyond_the_limit_is_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="more than the limit"):
        read_tasks(tmp_path / "huge.csv", SITE)


def test_a_task_can_name_its_robot_its_times_and_what_each_stop_asks(tmp_path):
    (tmp_path / "t.csv").write_text(
        "id,stop,col,row,robot,release,due,confirm,action,released,confirmed\n"
        "a,1,1,1,TB-1,30,2031-05-17 14:30+02:00,,pick,x,x\n"
        "a,2,2,1,,,,yes,,x,x\n"
    )
    stops = Stop(1, 1, action="pick"), Stop(2, 1, confirm=True)
    expected = Task("a", stops, robot="TB_1", release="30", due="2031-05-17T12:30:00Z")
    assert read_tasks(tmp_path / "t.csv", SITE).tasks == [expected]


@pytest.mark.parametrize("row", ["1,inbound,", "1,,packing"])
def test_a_row_with_only_one_of_from_and_to_is_refused_by_its_line(read, row):
    with pytest.raises(InputError, match="tasks.csv.*2"):
        read(f"id,from,to\n{row}\n")


WRONG = """id,stop,station,load,after
a,1,inbound,5,
b,1,pakking,,
b,2,packing,,
b,3,packing,5 stone,
c,1,inbound,,b
d,1,inbound,,c
,1,inbound,,
e,1,inbound,,,surplus
f,1,inbound,NULL,None
"""


def test_each_wrong_row_has_its_own_fault_and_the_good_tasks_are_kept(tmp_path):
    (tmp_path / "t.csv").write_text(WRONG)
    file = check_tasks(tmp_path / "t.csv", SITE)
    assert [task.id for task in file.tasks] == ["a", "f"] and file.lines["f"] == 10
    assert [(fault.line, fault.id, fault.text[:22]) for fault in file.faults] == [
        (3, "b", "the site has no statio"),
        (5, "b", "load must be in a know"),
        (6, "c", "it comes after b, whic"),
        (7, "d", "it comes after c, whic"),
        (8, "", "id is missing"),
        (9, "e", "6 fields, but the head"),
    ]


def test_all_or_nothing_lists_the_wrong_rows_up_to_a_limit(read):
    with pytest.raises(InputError) as refusal:
        read("id,station\n" + "".join(f"t{n},nowhere\n" for n in range(25)))
    lines = str(refusal.value).splitlines()
    assert "tasks.csv, line 21: " in lines[19] and lines[20:] == ["and 5 more wrong rows"]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.sampled_from(["inbound,1", "x,1", "inbound,-1", "inbound,1,1", ",1"])))
def test_a_wrong_row_changes_no_other(tmp_path_factory, rows):
    path = tmp_path_factory.mktemp("rows") / "t.csv"
    path.write_text("id,station,load\n" + "".join(f"{n},{row}\n" for n, row in enumerate(rows, 2)))
    file, good = check_tasks(path, SITE), {n: r == "inbound,1" for n, r in enumerate(rows, 2)}
    assert [int(task.id) for task in file.tasks] == [n for n in good if good[n]]
    assert [fault.line for fault in file.faults] == [n for n in good if not good[n]]
