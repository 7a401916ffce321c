"""Order files as order systems export them."""

from datetime import datetime, timezone
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.errors import InputError
from warehouse.inputs.sites.loader import load_site
from warehouse.inputs.tasks import check_tasks, read_tasks
from warehouse.settings.hardware import BaseSettings

SITE = load_site("demo", BaseSettings())
ORDERS = Path(__file__).parents[1] / "orders"
WAY = ["inbound", "packing"]


def understood(path, *columns):
    file = read_tasks(path, SITE, columns)
    [task] = file.tasks
    places = [SITE.station_at(stop.cell, stop.pose) for stop in task.stops]
    return (task.id, places, round(task.load, 1), task.priority, task.stops[0].dwell), file.notes


@pytest.fixture
def read(tmp_path):
    def read(text, *columns):
        (tmp_path / "orders.csv").write_text(text)
        return understood(tmp_path / "orders.csv", *columns)

    return read


@pytest.mark.parametrize(
    ("text", "load", "priority", "dwell"),
    [
        ("Order #,Source,Destination\nA,Inbound,PACKING", 0, 0, 0),
        (
            "order_number,from-location,to-location,Gross Weight [t]\nA,inbound,packing,0.9",
            900,
            0,
            0,
        ),
        ("ID,Station,To Station,Load (lbs),Prio\nA,inbound,packing,900,High", 408.2, 1, 0),
        ("id,from,to,weight,dwell\nA,inbound,packing,2500 g,1.5 min", 2.5, 0, 90),
        ("id,from,to,Weight (kg),Dwell (min)\nA,inbound,packing,22 lb,0:00:30", 10, 0, 30),
        ("id,from,to,Weight,UoM\nA,inbound,packing,22,LBS", 10, 0, 0),
        ("Auftrag;Von;Nach;Gewicht kg\nA;inbound;packing;12,5", 12.5, 0, 0),
    ],
)
def test_usual_headings_and_units_are_read(read, text, load, priority, dwell):
    assert read(text) == (("A", WAY, load, priority, dwell), [])


@given(st.sampled_from([str.upper, str.lower, str.title]), st.sampled_from([*" _-.", "", ". "]))
def test_case_and_punctuation_of_headings_do_not_matter(tmp_path_factory, case, gap):
    path = tmp_path_factory.mktemp("orders") / "orders.csv"
    header = case("order no,from station,to station,weight lb").replace(" ", gap)
    path.write_text(f"{header}\nA,inbound,packing,22")
    assert understood(path) == (("A", WAY, 10, 0, 0), [])


def test_one_note_lists_the_unused_columns_and_an_option_settles_them(read):
    text = "id,from,to,Qty,Tare (lb)\nA,inbound,packing,3,22"
    assert "columns not used: Qty, Tare (lb);" in read(text)[1][0]
    assert read(text, "tare lb=weight", "Qty=") == (("A", WAY, 10, 0, 0), [])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Ticket,From,To\nA,inbound,packing", "no column is the id.*Ticket, From, To"),
        ("id,From,Bay\nA,inbound,packing", "no column is the delivery"),
        ("id,from,to,Weight (stone)\nA,inbound,packing,3", "unit of column Weight"),
        ("id,from,to,weight\nA,inbound,packing,3 stone", "known unit"),
        ("id,from,to,Due\nA,inbound,packing,46377.354", "number for a date"),
        ("id,from,to,Due Date\nA,inbound,packing,46377", "number for a date"),
        ("id,Location,Row,Column\nA,packing,1,2", "col,row is .* but station is"),
        ("id,station,x,y\nA,INBOUND,14.8,6", "x,y is .* but station is"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_workbook_is_read_as_it_is_shown(tmp_path):
    book, path = pytest.importorskip("openpyxl").Workbook(), tmp_path / "orders.xlsx"
    book.active.append(["Notes on this export"])
    sheet = book.create_sheet("Orders")
    sheet.append(["Order No", "From", "To", "Weight", "Due"])
    sheet.append([7, *WAY, 22, datetime(2099, 1, 2, 8, 30)])
    sheet["A2"].number_format, sheet["D2"].number_format = "000", '0 "lb"'
    book.save(path)
    assert understood(path)[0] == ("007", WAY, 10, 0, 0)
    assert read_tasks(path, SITE).tasks[0].due.startswith("2099-01-0")
    sheet["D2"] = "=20+2"
    book.save(path)
    with pytest.raises(InputError, match="line 2: a formula has no stored result"):
        understood(path)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="not a workbook that can be read"):
        understood(path)


def test_the_shared_cases_have_their_right_outcomes(shared):
    folder = shared / "cases" / "orders"
    for name, load, priority, dwell in [
        ("pounds.csv", 408.2, 5, 30),
        ("weight.csv", 900, 0, 0),
        ("to_station.csv", 0, 0, 0),
        ("export.csv", 12.5, 1, 0),
        ("export_short.csv", 0, 0, 0),
    ]:
        assert understood(folder / name)[0] == ("SO-1", WAY, load, priority, dwell)
    assert read_tasks(folder / "orders.xlsx", SITE).tasks
    for name in "rack_address.csv", "upper_case_conflict.csv":
        with pytest.raises(InputError):
            understood(folder / name)


def test_a_payload_is_the_load():
    assert understood(ORDERS / "payload.csv") == (("j1", WAY, 400, 0, 0), [])


@pytest.mark.parametrize("heading", ["Pallet Wt", "shipmentWeight", "Cargo (lb)", "Gesamtgewicht"])
def test_a_column_that_looks_like_a_weight_is_read_or_left_out_only_on_request(read, heading):
    text = f"id,from,to,{heading}\nA,inbound,packing,400"
    with pytest.raises(InputError, match="looks like a weight"):
        read(text)
    assert read(text, f"{heading}=load")[0][2] > 180 and read(text, f"{heading}=")[0][2] == 0


def test_a_second_weight_beside_the_one_that_is_read_gets_only_a_note(read):
    task, [note] = read("id,from,to,Gross Weight,Net Weight\nA,inbound,packing,12,10")
    assert task[2] == 12 and "not used: Net Weight" in note


def test_the_first_row_shows_the_order_of_a_columns_dates():
    tasks = check_tasks(ORDERS / "dates.csv", SITE, zone=timezone.utc).tasks
    assert [task.due for task in tasks] == ["2031-12-28T14:30:00Z", "2032-01-02T08:00:00Z", ""]


def test_a_deadlines_bare_numbers_are_no_seconds():
    file = check_tasks(ORDERS / "deadline_numbers.csv", SITE)
    assert (
        file.tasks == [] and ["Deadline=due:seconds" in f.text for f in file.faults] == [True] * 3
    )


def test_a_sheet_is_read_with_its_hidden_rows_merged_cells_and_units():
    file = read_tasks(ORDERS / "formats.xlsx", SITE)
    found = [(task.id, task.priority, round(task.load, 1)) for task in file.tasks]
    assert found == [("A", 2, 20), ("B", 2, 20), ("C", 0, 22.7)]
    assert file.notes == ["formats.xlsx: hidden rows not read: 4"]
