"""What a sheet shows beyond its cells' values."""

import re
import zipfile

import pytest
from openpyxl import Workbook

from warehouse.inputs.sites.loader import load_site
from warehouse.inputs.tasks import check_tasks
from warehouse.settings.hardware import BaseSettings

SITE = load_site("demo", BaseSettings())


def orders(weight, number_format="General"):
    book = Workbook()
    book.active.append(["id", "station", "Weight", "Price"])
    book.active.append(["A", "inbound", weight, "=1+1"])
    book.active.append(["B", "inbound", 5])
    book.active["C2"].number_format = number_format
    return book


def checked(book, folder, *rewrites):
    book.save(path := folder / "orders.xlsx")
    with zipfile.ZipFile(path) as file:
        parts = {name: file.read(name).decode() for name in file.namelist()}
    with zipfile.ZipFile(path, "w") as file:
        for name, text in parts.items():
            for pattern, new in rewrites:
                text = re.sub(pattern, new, text)
            file.writestr(name, text)
    return check_tasks(path, SITE)


@pytest.mark.parametrize(
    "shape",
    ['0" lb"', r"0\ \l\b", "0.0 lb", 'General" lb"', '"lb "0', '#,##0_)"lb";[Red]-0"lb";"-"'],
)
def test_a_unit_in_the_number_format_counts(tmp_path, shape):
    assert checked(orders(50, shape), tmp_path).tasks[0].load == pytest.approx(22.68, abs=0.01)


@pytest.mark.parametrize("shape", ['0.0,"t"', "#,##0,", "0%", '[>=1000]0.0,"t";0"kg"'])
def test_a_format_that_scales_the_number_is_the_fault_of_its_row(tmp_path, shape):
    file = checked(orders(1500, shape), tmp_path)
    [fault] = file.faults
    assert (fault.id, shape in fault.text, [task.id for task in file.tasks]) == ("A", True, ["B"])


def test_a_formula_counts_only_once_it_has_been_calculated(tmp_path):
    book, zero = orders("=20+2"), (r"<v ?/>|<v></v>", "<v>0</v>")
    [fault] = checked(book, tmp_path, zero).faults
    assert (fault.line, "never calculated" in fault.text) == (2, True)
    assert checked(book, tmp_path, zero, (' fullCalcOnLoad="1"', "")).faults == []
    assert checked(book, tmp_path, (zero[0], "<v>22</v>")).tasks[0].load == 22


def test_a_weight_that_is_merged_over_an_orders_lines_counts_once(tmp_path):
    book = Workbook()
    book.active.append(["Order No", "Location", "Weight", "Pack Station"])
    book.active.append(["A", "inbound", 30, "packing"])
    book.active.append([None, "returns"])
    for column in "ACD":
        book.active.merge_cells(f"{column}2:{column}3")
    [task] = checked(book, tmp_path).tasks
    assert (len(task.stops), task.load) == (3, 30)
