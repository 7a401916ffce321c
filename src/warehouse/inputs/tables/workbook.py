"""The sheets of an .xlsx file, as the text of CSV files."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TYPE_CHECKING
from xml.etree import ElementTree

from warehouse import limits
from warehouse.errors import InputError
from warehouse.inputs.tables.cell_text import cell_text

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

_RECALCULATE = "open the file in a spreadsheet, recalculate it and save it"


@dataclass
class TableText:
    """Holds a table as CSV text, with what a sheet knows beyond that. Columns count from 0."""

    text: str = ""
    hidden: list[int] = field(default_factory=list)
    """The lines that were left out since the sheet hides them."""
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    """By line and column: why the cell cannot be trusted."""
    merged: set[tuple[int, int]] = field(default_factory=set)
    """The cells that repeat the one above, with which they are merged."""


def is_workbook(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(4) == b"PK\x03\x04"
    except OSError:
        return False


def read_sheets(path: Path, most_rows: int) -> dict[str, TableText]:
    """The visible ones by their titles. A line's number is its row's."""
    limits.check_limit(path.stat().st_size, limits.FILE_BYTES, "bytes", path)
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of styles and extensions, which are not read.
            unpacked = sum(entry.file_size for entry in zipfile.ZipFile(file).infolist())
            limits.check_limit(unpacked, limits.WORKBOOK_BYTES, "bytes when unpacked", path)
            return dict(_sheets(file, path, most_rows))
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can raise anything.
        cause = f"{type(error).__name__}: {error}"
        raise InputError(
            f"{path}: not a workbook that can be read; save it as .xlsx or CSV ({cause:.80})"
        ) from None


def _sheets(file: io.BufferedReader, path: Path, most_rows: int) -> Iterator[tuple[str, TableText]]:
    from openpyxl import load_workbook  # It takes a tenth of a second to import.

    values, formulas = (load_workbook(file, read_only=True, data_only=b) for b in (True, False))
    # The library reports this flag as set where the file does not have it.
    book = ElementTree.fromstring(zipfile.ZipFile(file).read("xl/workbook.xml"))
    uncalculated = any(_is_set(each, "fullCalcOnLoad") for each in book.iterfind("{*}calcPr"))
    for sheet, written in zip(values.worksheets, formulas.worksheets):
        if sheet.sheet_state == "visible":
            yield sheet.title, _sheet(sheet, written, uncalculated, path, most_rows)


def _is_set(element: ElementTree.Element, flag: str) -> bool:
    return element.get(flag) in ("1", "true")


def _layout(source: IO[bytes]) -> tuple[set[int], dict[tuple[int, int], int]]:
    """Return the hidden lines, and for the first cell of each merged range its last line."""
    from openpyxl.utils import range_boundaries

    hidden, merges, line = set(), {}, 0
    for _, element in ElementTree.iterparse(source):
        if element.tag.endswith("}row"):
            line = int(element.get("r", line + 1))
            if _is_set(element, "hidden"):
                hidden.add(line)
            element.clear()
        elif element.tag.endswith("}mergeCell"):
            left, top, _, bottom = range_boundaries(element.attrib["ref"])
            merges[top, left - 1] = bottom
    return hidden, merges


def _sheet(
    sheet: "ReadOnlyWorksheet",
    written: "ReadOnlyWorksheet",
    uncalculated: bool,
    path: Path,
    most_rows: int,
) -> TableText:
    """`written` is the same sheet with its formulas."""
    with sheet._get_source() as source:  # A sheet that is read row by row tells neither.
        hidden, merges = _layout(source)
    sheet.reset_dimensions()  # Some programs state too few rows.
    written.reset_dimensions()
    table, text = TableText(), io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    spans: dict[int, tuple[int, tuple[str, str]]] = {}
    for line, (row, sources) in enumerate(zip(sheet.rows, written.rows), 1):
        cells = {n: _read(*pair, uncalculated) for n, pair in enumerate(zip(row, sources))}
        filled = any(shown for shown, _ in cells.values())
        spans = {column: span for column, span in spans.items() if span[0] >= line}
        repeats = {column: cell for column, (_, cell) in spans.items()}
        spans |= {n: (merges[line, n], cell) for n, cell in cells.items() if (line, n) in merges}
        if filled:
            limits.check_limit(line, most_rows, "rows", path)
            table.hidden += [line] * (line in hidden)
        if not filled or line in hidden:
            writer.writerow(())
            continue
        cells |= repeats
        table.merged.update((line, column) for column in repeats)
        table.faults.update(((line, n), fault) for n, (_, fault) in cells.items() if fault)
        writer.writerow(cells.get(n, ("", ""))[0] for n in range(max(cells) + 1))
        limits.check_limit(text.tell(), limits.FILE_BYTES, "characters", path)
    table.text = text.getvalue()
    return table


def _read(cell: "ReadOnlyCell", source: "ReadOnlyCell", uncalculated: bool) -> tuple[str, str]:
    """Return its text, and why that cannot be trusted, if so."""
    if source.data_type == "f" and cell.value is None and cell.data_type != "str":
        return "?", f"a formula has no stored result; {_RECALCULATE}"
    if source.data_type == "f" and uncalculated and _is_placeholder(cell):
        return "?", f"a formula was never calculated; {_RECALCULATE}"
    try:
        return cell_text(cell.value, cell.number_format or ""), ""
    except ValueError as error:
        return str(cell.value), str(error)


def _is_placeholder(cell: "ReadOnlyCell") -> bool:
    """A program that writes formulas without working them out stores 0 for each."""
    return not cell.value or str(cell.value) in ("0", "00:00:00")
