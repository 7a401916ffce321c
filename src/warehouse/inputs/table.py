"""A list of records from CSV, YAML or JSON, as people really save them."""

import csv
import difflib
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, islice, pairwise
from pathlib import Path

from warehouse import limits
from warehouse.errors import InputError
from warehouse.inputs.document import parse_document, without_format
from warehouse.inputs.record import Record, keyword
from warehouse.inputs.text import read_text

_DELIMITERS = ",;\t| "
_TITLE_ROWS = 50
_SEP_LINE = re.compile(r'\s*"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_UNIT = re.compile(r"[ _(\[]+(m|s|kg|rad)[)\]]?$")
_DECIMAL_COMMA = re.compile(r'(^|[;\t|"])\s*-?\d+,\d+\s*($|[;\t|"])', re.MULTILINE)
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "totaal", "totale")
_FILLED = re.compile(r"\w.*")
_EXCEL_TEXT = re.compile(r'="(.*)"')


@dataclass(frozen=True, eq=False)
class Schema:
    """The columns of one kind of table."""

    noun: str
    """What the rows are, and the key that a document may list them under."""
    limit: int
    columns: Mapping[str, tuple[str, ...]]
    """Each column, and the other headings that stand for it where its own is absent."""
    example: str
    everyday: tuple[str, ...] = ()
    """Columns whose longer forms, such as `released`, are other columns and no misspellings."""

    def adopt(self, record: Record) -> Record:
        """The record under the columns' own names, without extra columns."""
        try:
            return record.renamed(_columns(self, tuple(record), strict=True))
        except LookupError as error:
            raise record.error(error.args[0]) from None


@lru_cache(maxsize=64)
def _columns(schema: Schema, headings: tuple[str, ...], strict: bool) -> list[str | None]:
    """The column under each heading. If `strict`, a likely misspelling raises LookupError."""
    words = [_UNIT.sub("", keyword(heading)) for heading in headings]
    words = [re.sub(r"[\W_]+", "", word) for word in words]
    meanings = {}
    for column, aliases in schema.columns.items():
        if present := [word for word in (column, *aliases) if word in words]:
            meanings[present[0]] = column
    absent = [name for name in schema.columns if name not in meanings.values() and len(name) > 4]
    for heading, word in zip(headings, words):
        if (
            strict
            and word not in meanings
            and not word.startswith(schema.everyday)
            and (like := difflib.get_close_matches(word, absent, 1, 0.87))
        ):
            raise LookupError(f"unknown column {heading.strip()}; did you mean {like[0]}?")
    return [meanings.get(word) for word in words]


def read_table(path: Path, schema: Schema) -> Iterator[Record]:
    text = read_text(path)
    is_document = path.suffix.lower() in (".yaml", ".yml", ".json") or (
        path.suffix.lower() != ".csv"
        and text.lstrip().startswith(("[", "{", "- ", schema.noun + ":"))
    )
    rows = _document_rows(text, path, schema) if is_document else _csv_rows(text, path, schema)
    for count, record in enumerate(rows, 1):
        limits.check_limit(count, schema.limit, schema.noun, path)
        yield record


def _document_rows(text: str, path: Path, schema: Schema) -> Iterator[Record]:
    entries = parse_document(text, path)
    if isinstance(entries, Record) and schema.noun in entries.lowered():
        entries = without_format(entries.lowered()).items_of(schema.noun)
    if not isinstance(entries, list):
        raise InputError(f"{path}: expected a list of {schema.noun}")
    for number, entry in enumerate(entries, 1):
        if not isinstance(entry, Record):
            raise InputError(f"{path}: entry {number} must have keys, such as {schema.example}")
        yield schema.adopt(entry)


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


def _find_header(text: str, path: Path, schema: Schema) -> tuple[str, int, list[str]]:
    """The delimiter, line and fields of the first row that names most columns."""
    declared = _SEP_LINE.match(text)
    start = "\n".join(text[:100_000].split("\n")[:_TITLE_ROWS])
    best, most = None, 0
    for delimiter in declared[1] if declared else _DELIMITERS:
        if delimiter == " " and best:
            break  # Or a title such as "tasks by id, col and row" could pass for the header.
        for line, row in enumerate(start.split("\n"), 1):
            fields = next(csv.reader([row], delimiter=delimiter, skipinitialspace=True), [])
            named = sum(map(bool, _columns(schema, tuple(fields), strict=False)))
            if named > most:
                best, most = (delimiter, line, fields), named
    if best is None:
        raise InputError(f"{path}: no header row; it must name the columns, as in {schema.example}")
    return best


def _csv_rows(text: str, path: Path, schema: Schema) -> Iterator[Record]:
    delimiter, header_line, header = _find_header(text, path, schema)
    columns = _header_columns(header, schema, f"{path}, line {header_line}")
    decimal_commas = delimiter == ";" and _DECIMAL_COMMA.search(text)
    grouping = "." if decimal_commas else ","
    repeated = [heading.strip() for heading in header]
    body = "\n" * header_line + "".join(islice(io.StringIO(text), header_line, None))
    limits.check_limit(sum(1 for _ in _FILLED.finditer(body)), schema.limit, schema.noun, path)
    for (line, fields), (next_line, _) in pairwise(chain(_split(body, delimiter, path), [(0, [])])):
        if not next_line and keyword(fields[0]).rstrip(":") in _TOTALS:
            break
        if fields == repeated or fields[0].startswith("# "):
            continue
        record = Record(path, line, grouping)
        if any(fields[len(header) :]):
            raise record.error(f"{len(fields)} fields, but the header has {len(header)}")
        for column, field in zip(columns, fields):
            if column:
                record.add(column, quoted[1] if (quoted := _EXCEL_TEXT.fullmatch(field)) else field)
        yield record


def _header_columns(header: Sequence[str], schema: Schema, where: str) -> list[str | None]:
    try:
        columns = _columns(schema, tuple(header), strict=True)
    except LookupError as error:
        raise InputError(f"{where}: {error.args[0]}") from None
    for column in filter(None, columns):
        if columns.count(column) > 1:
            raise InputError(f"{where}: two columns are called {column}")
    return columns
