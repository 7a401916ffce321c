"""The sheets of an .xlsx file, as the text of CSV files."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

from warehouse import limits
from warehouse.errors import InputError

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell

_SHOWN_UNIT = re.compile(r'[#,.0]+\\? ?"\s*([^\W\d]+)\.?\s*"')


def is_workbook(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(4) == b"PK\x03\x04"
    except OSError:
        return False


def read_sheets(path: Path, most_rows: int) -> dict[str, str]:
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


def _sheets(file: io.BufferedReader, path: Path, most_rows: int) -> Iterator[tuple[str, str]]:
    from openpyxl import load_workbook  # It takes a tenth of a second to import.

    values, formulas = (load_workbook(file, read_only=True, data_only=b) for b in (True, False))
    for sheet, written in zip(values.worksheets, formulas.worksheets):
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # Some programs state too few rows.
        written.reset_dimensions()
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        for line, (row, sources) in enumerate(zip(sheet.rows, written.rows), 1):
            for cell, source in zip_longest(row, sources):
                if source.data_type == "f" and cell.value is None and cell.data_type != "str":
                    raise InputError(
                        f"{path}, line {line}: a formula has no stored result; "
                        "open the file in a spreadsheet and save it"
                    )
            if any(fields := [_text(cell) for cell in row]):
                limits.check_limit(line, most_rows, "rows", path)
            writer.writerow(fields if any(fields) else ())
            limits.check_limit(text.tell(), limits.FILE_BYTES, "characters", path)
        yield sheet.title, text.getvalue()


def _text(cell: "ReadOnlyCell") -> str:
    """What the cell shows, where that says more than its value."""
    value = cell.value
    if isinstance(value, datetime):
        return value.isoformat() if "h" in cell.number_format.lower() else value.date().isoformat()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value.total_seconds()} s"
    if isinstance(value, int | float) and not isinstance(value, bool):
        shape, whole = cell.number_format, float(value).is_integer()
        number = str(int(value)) if whole else repr(value)
        if unit := _SHOWN_UNIT.match(shape):
            return f"{number} {unit[1]}"
        return number.zfill(len(shape)) if whole and set(shape) == {"0"} else number
    return "" if value is None else " ".join(str(value).split())
