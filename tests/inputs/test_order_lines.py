"""Order lines, tables of locations, groups, forerunners and the user's own data."""

import json

import pytest

from warehouse.errors import InputError
from warehouse.inputs.sites.draft import SiteDraft
from warehouse.inputs.sites.loader import load_site
from warehouse.inputs.tasks import read_tasks
from warehouse.protocol.requests import TaskRequest
from warehouse.settings.hardware import BaseSettings
from warehouse.site.site import StationRules

SITE = """format: 3
grid: |
  ........
  ........
locations: racks.csv
stations:
  P1: {col: 0, row: 1, dwell: 10}
  P2: {col: 7, row: 1, dwell: 12, holds: 2}
groups: {pack: [p1, P2]}
"""
RACKS = "Location;X;Y;Dwell;Zone\nA-1;1,2;1,2;8;cold\nA-2;1,2;1,2;8;cold\n007;4,4;1,2;;dry\n"
LINES = """Order No,Line,SKU,Qty,Location,Weight,Pack Station
SO-1,1,K7,3,A-2,1.5,P1
SO-2,1,K9,1,a-1,4,pack
SO-1,2,K8,2,007,2,P1
"""


def site_in(folder, text=SITE, racks=RACKS):
    (folder / "racks.csv").write_text(racks)
    (folder / "site.yaml").write_text(text)
    return load_site(str(folder / "site.yaml"), BaseSettings())


def read(folder, text, name="orders.csv", columns=()):
    (folder / name).write_text(text)
    return read_tasks(folder / name, site_in(folder), columns)


def test_an_orders_lines_are_one_task_with_a_pick_for_each_and_one_packing_stop(tmp_path):
    file = read(tmp_path, LINES)
    first, second = file.tasks
    assert (first.id, first.any_order, first.load) == ("SO-1", True, 3.5)
    assert [(stop.station, stop.dwell) for stop in first.stops] == [
        ("A-2", 8),
        ("007", 0),
        ("P1", 10),
    ]
    assert json.loads(first.stops[1].data) == {"Line": "2", "SKU": "K8", "Qty": "2"}
    assert [(stop.station, stop.group) for stop in second.stops] == [("A-1", ""), ("P1", "pack")]
    summed, kept = file.notes
    assert "an order's load is the sum" in summed and "picks' data: Line, SKU, Qty;" in kept


@pytest.mark.parametrize(
    ("written", "changed"),
    [("Pack Station", "Destination"), ("Location", "Bin"), ("Location", "Pick Location")],
)
def test_other_headings_give_the_same_order(tmp_path, written, changed):
    assert (
        read(tmp_path, LINES.replace(written, changed)).tasks[0] == read(tmp_path, LINES).tasks[0]
    )


def test_the_order_number_groups_the_lines_and_no_column_is_lost(tmp_path):
    text = "ID,Name,Order No,Row,Column,UOM,Pack,Bin,Pack Station\n7,bolt,S,4,1,CASE,12,A-1,P1\n"
    [task] = read(tmp_path, text).tasks
    assert (task.id, [stop.station for stop in task.stops]) == ("S", ["A-1", "P1"])
    assert list(json.loads(task.stops[0].data)) == ["Column", "ID", "Name", "Pack", "Row", "UOM"]


@pytest.mark.parametrize(
    ("text", "stations"),
    [
        ("id,pickup,delivery,Packing\na,A-1,P2,P1\n", ["A-1", "P2"]),
        ("id,pickup,delivery,Bin\na,A-1,P2,A-2\n", ["A-1", "P2"]),
        ("id,Destination,Bin\na,P2,A-2\n", ["P2"]),
        ("id,stop,station,Pack Station\na,1,A-1,P1\na,2,P1,P1\n", ["A-1", "P1"]),
        ("id,stop,station,Data,Stop Date\na,1,A-1,3/4,x\na,2,P1,4/4,y\n", ["A-1", "P1"]),
    ],
)
def test_a_plain_task_file_with_such_a_column_keeps_its_meaning(tmp_path, text, stations):
    file = read(tmp_path, text)
    [task] = file.tasks
    assert [stop.station for stop in task.stops] == stations
    assert not task.any_order and not task.data and "columns not used" in file.notes[0]


def test_an_orders_own_weight_is_taken_once(tmp_path):
    lines = LINES.replace("Weight", "Order Weight").replace("1.5", "2")
    assert read(tmp_path, lines).tasks[0].load == 2


def test_a_column_on_the_packaging_does_not_make_order_lines(tmp_path):
    file = read(tmp_path, "id,station,Packing\na,A-1,box\n")
    assert len(file.tasks[0].stops) == 1 and "not used: Packing" in file.notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LINES.replace("2,P1", "2,P2"), "line 4: the lines of order SO-1 differ in the packing"),
        (LINES.replace("P1", "P7").replace("pack\n", "P7\n"), "the site has no station 'P7'"),
        (LINES.replace(",pack\n", ",\n"), "line 3: order SO-2 has no packing station"),
        (LINES.replace("A-2", "A-9"), "line 2: the site has no station 'A-9'"),
        ("id,station,after\na,P1,b\nb,P1,a\n", "wait for each other in a cycle: . after . after ."),
        ("id,station,after\na,P1,a\n", "a cycle: a after a"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_a_document_has_lists_of_forerunners_and_mappings_of_data(tmp_path):
    stops = "[{station: A-1, data: {sku: K}}, {station: P1, dwell: 0}]"
    text = f"- {{id: a, after: [y, x], data: {{lot: 5}}, stops: {stops}}}"
    [task] = read(tmp_path, text, "tasks.yaml").tasks
    assert (task.after, task.data, task.stops[0].data) == (
        ("x", "y"),
        '{"lot": "5"}',
        '{"sku": "K"}',
    )
    assert [stop.dwell for stop in task.stops] == [8, 0]
    assert TaskRequest.of(task).resolve(site_in(tmp_path)) == task


def test_a_chosen_column_is_kept_as_the_tasks_data(tmp_path):
    file = read(tmp_path, "id,station,Customer\na,P1,Ørsted\n", columns=["Customer=data"])
    assert (file.tasks[0].data, file.notes) == ('{"Customer": "Ørsted"}', [])


def test_an_edited_site_keeps_its_table_its_groups_and_its_rules(tmp_path):
    before = site_in(tmp_path)
    assert before.rules["P2"] == StationRules(12, 2) and before.addresses == {"A-1", "A-2", "007"}
    (tmp_path / "other").mkdir()
    draft = SiteDraft(tmp_path / "site.yaml", tmp_path / "other" / "site.yaml", BaseSettings())
    draft.save(draft.present())
    after = load_site(str(draft.target), BaseSettings())
    assert (after.stations, after.rules) == (before.stations, before.rules)
    assert after.groups == {"pack": ("P1", "P2")} and "A-1" not in draft.target.read_text()


@pytest.mark.parametrize(
    ("text", "racks", "cause"),
    [
        (SITE, RACKS + "a-1;2;1,2;;\n", "racks.csv, line 5: a-1 is also on line 2"),
        (SITE, RACKS + "P1;2;1,2;;\n", "P1 is also among the stations"),
        (SITE, RACKS + "B;50;1,2;;\n", "racks.csv, line 5: station B at x 50, y 1.2 is outside"),
        (SITE.replace("holds: 2", "holds: 0"), RACKS, "holds must be 1 or more"),
        (SITE.replace("[p1,", "[p3,"), RACKS, "the group pack has p3, which is no station"),
        (SITE.replace("{pack:", "{A-1:"), RACKS, "the group A-1 has the name of a station"),
    ],
)
def test_a_fault_of_the_site_is_named(tmp_path, text, racks, cause):
    with pytest.raises(InputError, match=cause):
        site_in(tmp_path, text, racks)
