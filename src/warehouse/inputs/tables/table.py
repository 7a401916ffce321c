"""A list of records from CSV, .xlsx, YAML or JSON, as people really save them."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise
from pathlib import Path

from warehouse import limits
from warehouse.errors import InputError
from warehouse.inputs.document import parse_document, without_format
from warehouse.inputs.record import InputRecord
from warehouse.inputs.tables import units
from warehouse.inputs.tables.headings import (
    DATA_FIELDS,
    Choices,
    Column,
    TableSchema,
    columns_of,
    squashed,
)
from warehouse.inputs.tables.workbook import TableText, is_workbook, read_sheets
from warehouse.inputs.text import read_text
from warehouse.words import keyword

_DELIMITERS = ",;\t| "
_TITLE_ROWS = 50
_SEP_LINE = re.compile(r'\s*"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_DECIMAL_COMMA = re.compile(r'(^|[;\t|"])\s*-?\d+,\d+\s*($|[;\t|"])', re.MULTILINE)
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "totaal", "totale")
_FILLED = re.compile(r"\w.*")
_NOTHING = (
    "none",
    "null",
    "(null)",
    "nil",
    "n/a",
    "n.a.",
    "na",
    "\\n",
    "-",
    "--",
    "\u2013",
    "\u2014",
)
_EXCEL_TEXT = re.compile(r'="(.*)"')

_Header = tuple[str, int, list[str]]
"""The delimiter, the line and the headings."""


class Table:
    """Reads one file's records under the fields' own names and units, whatever its headings are."""

    def __init__(self, path: Path, schema: TableSchema, choices: Choices = ()) -> None:
        self.path, self._schema, self._choices = path, schema, choices
        self.fields: dict[str, str] = {}
        """Each heading so far, and the field that it is read as, if any."""
        self._left_out: list[str] = []

    def __iter__(self) -> Iterator[InputRecord]:
        return map(_sound, self.with_faults())

    def with_faults(self) -> Iterator[InputRecord]:
        """Yield the wrong rows too, each with its `fault`."""
        for count, record in enumerate(self._rows(), 1):
            limits.check_limit(count, self._schema.limit, self._schema.noun, self.path)
            yield record
        found = set(map(squashed, self.fields))
        for heading, _ in self._choices if found else ():
            if squashed(heading) not in found:
                raise self.refusal(f"--column names {heading}, which the file does not have")

    def notes(self, unused: Sequence[str] | None = None, remedy: str = "") -> list[str]:
        """Say what was not read. `unused` are headings: by default, all that are no field."""
        if unused is None:
            unused = [heading for heading, field in self.fields.items() if not field]
        columns = [f"columns not used: {', '.join(unused)}{remedy}"] if unused else []
        return [f"{self.path.name}: {note}" for note in (*columns, *self._left_out)]

    def refusal(self, cause: str, headings: Sequence[str] = ()) -> InputError:
        """With the headings that were found, and those that are wanted."""
        found = ", ".join(f"{heading:.40}" for heading in [*(headings or self.fields)][:30])
        return InputError(
            f"{self.path}: {cause}; found: {found or 'nothing'}; wanted: {self._schema.example}"
        )

    def _rows(self) -> Iterator[InputRecord]:
        path = self.path
        if is_workbook(path):
            return self._sheet_rows(read_sheets(path, self._schema.limit + _TITLE_ROWS))
        text = read_text(path)
        is_document = path.suffix.lower() in (".yaml", ".yml", ".json") or (
            path.suffix.lower() != ".csv"
            and text.lstrip().startswith(("[", "{", "- ", self._schema.noun + ":"))
        )
        if is_document:
            return self._document_rows(text)
        declared = _SEP_LINE.match(text)
        header = self._header(text, declared[1] if declared else _DELIMITERS)[1]
        return self._csv_rows(TableText(text), header)

    def _sheet_rows(self, sheets: dict[str, TableText]) -> Iterator[InputRecord]:
        """Of the first sheet whose header names most fields."""
        if not sheets:
            raise InputError(f"{self.path}: the workbook has no visible sheet")
        headers = {title: self._header(sheet.text, ",") for title, sheet in sheets.items()}
        best = max(headers, key=lambda title: headers[title][0])
        if others := [t for t, (named, _) in headers.items() if named > 1 and t != best]:
            self._left_out.append(f"sheets not read: {', '.join(others)}")
        if hidden := sheets[best].hidden:
            lines = ", ".join(map(str, hidden[:10])) + f" and {len(hidden) - 10} more" * (
                len(hidden) > 10
            )
            self._left_out.append(f"hidden rows not read: {lines}")
        return self._csv_rows(sheets[best], headers[best][1])

    def _document_rows(self, text: str) -> Iterator[InputRecord]:
        noun, entries = self._schema.noun, parse_document(text, self.path)
        if isinstance(entries, InputRecord) and noun in entries.lowered():
            entries = without_format(entries.lowered()).items_of(noun)
        if not isinstance(entries, list):
            raise InputError(f"{self.path}: expected a list of {noun}")
        return self._entries(entries)

    def entries(self, entries: Sequence[object]) -> Iterator[InputRecord]:
        """Yield the mappings of a document's list as records of this table."""
        return map(_sound, self._entries(entries))

    def _entries(self, entries: Sequence[object]) -> Iterator[InputRecord]:
        for number, entry in enumerate(entries, 1):
            if not isinstance(entry, InputRecord):
                example = self._schema.example
                raise InputError(f"{self.path}: entry {number} must have keys, such as {example}")
            yield self._adopt(entry)

    def adopt(self, entry: InputRecord) -> InputRecord:
        """A mapping of a document as a record of this table."""
        return _sound(self._adopt(entry))

    def _adopt(self, entry: InputRecord) -> InputRecord:
        columns = self._columns(tuple(entry), entry.where())
        record = entry.renamed(_own_field(column) for column in columns)
        record.keep_others(zip(entry, entry.values()), (_own_field(c) for c in columns))
        return self._in_units(record, columns)

    def _columns(self, headings: tuple[str, ...], where: str) -> list[Column]:
        try:
            columns = columns_of(self._schema, headings, self._choices)
        except LookupError as error:
            raise InputError(f"{where}: {error.args[0]}") from None
        self.fields |= {h.strip(): c.field for h, c in zip(headings, columns) if h.strip()}
        return columns

    def _in_units(self, record: InputRecord, columns: Sequence[Column]) -> InputRecord:
        for name, factor in columns:
            if not isinstance(text := record.get(name), str):
                continue
            if name in self._schema.optional and keyword(text) in _NOTHING:
                record[name] = None
            elif known := self._schema.units.get(name):
                try:
                    record.put_converted(
                        name, units.converted(text, known, factor, record.grouping)
                    )
                except ValueError as error:
                    fault = record.error(f"{name} must be {error}, not {text[:40]!r}", name)
                    record.fault = record.fault or fault
        return record

    def _header(self, text: str, delimiters: str) -> tuple[int, _Header]:
        """The first row that names most fields, and how many."""
        start = text[:100_000].split("\n")[:_TITLE_ROWS]
        best, most = (",", 0, [next(filter(str.strip, start), "")]), 0
        for delimiter in delimiters:
            if delimiter == " " and most:
                break  # Or a title such as "tasks by id, col and row" could pass for the header.
            for line, row in enumerate(start, 1):
                fields = next(csv.reader([row], delimiter=delimiter, skipinitialspace=True), [])
                columns = columns_of(self._schema, tuple(fields), self._choices, strict=False)
                named = sum(bool(column.field) for column in columns)
                if named > most:
                    best, most = (delimiter, line, fields), named
        return most, best

    def _csv_rows(self, table: TableText, header: _Header) -> Iterator[InputRecord]:
        (delimiter, header_line, headings), path, text = header, self.path, table.text
        if not header_line:
            raise self.refusal("no header row names a field", headings)
        columns = self._columns(tuple(headings), f"{path}, line {header_line}")
        names = [name for column in columns if (name := _own_field(column))]
        for name in (name for name in names if names.count(name) > 1):
            raise InputError(f"{path}, line {header_line}: two columns are called {name}")
        grouping = "." if delimiter == ";" and _DECIMAL_COMMA.search(text) else ","
        repeated = [heading.strip() for heading in headings]
        body = "\n" * header_line + "".join(islice(io.StringIO(text), header_line, None))
        filled = sum(1 for _ in _FILLED.finditer(body))
        limits.check_limit(filled, self._schema.limit, self._schema.noun, path)
        rows = chain(_split(body, delimiter, path), [(0, [])])
        for (line, fields), (next_line, _) in pairwise(rows):
            if not next_line and keyword(fields[0]).rstrip(":") in _TOTALS:
                break
            if fields == repeated or fields[0].startswith("# "):
                continue
            record = InputRecord(path, line, grouping)
            if any(fields[len(headings) :]):
                cause = f"{len(fields)} fields, but the header has {len(headings)}"
                record.fault = record.error(cause)
            fields = [quoted[1] if (quoted := _EXCEL_TEXT.fullmatch(f)) else f for f in fields]
            record.keep_others(zip(repeated, fields), map(_own_field, columns))
            for number, (heading, column, field) in enumerate(zip(repeated, columns, fields)):
                if column.field and (doubt := table.faults.get((line, number))):
                    record.fault = record.fault or record.error(f"{doubt} (column {heading})")
                if name := _own_field(column):
                    record.add(name, field)
                    record.merged += (name,) * ((line, number) in table.merged)
                elif field and not heading:
                    self.fields[f"column {number + 1}, which has no heading"] = ""
            yield self._in_units(record, columns)


def _sound(record: InputRecord) -> InputRecord:
    if record.fault:
        raise record.fault
    return record


def _own_field(column: Column) -> str:
    """Any number of columns may be the user's data, so they stay among a record's `others`."""
    return "" if column.field in DATA_FIELDS else column.field


def _split(text: str, delimiter: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, with the line on which it starts."""
    lines = chain(io.StringIO(text + "\n"), ["\n"])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line, last = 1, text.count("\n") + 2
    try:
        for row in reader:
            if row and reader.line_num == last:  # It has swallowed the empty line that we added.
                raise csv.Error
            if any(fields := [field.strip() for field in row]):
                yield line, fields
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{path}, line {line}: a quote is left open") from None
