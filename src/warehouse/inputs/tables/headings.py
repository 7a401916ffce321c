"""Which field each heading of a table stands for, and in which unit."""

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from warehouse.errors import InputError
from warehouse.inputs.record import suggestion
from warehouse.inputs.tables.units import Units, factor_of
from warehouse.words import keyword

Choices = tuple[tuple[str, str], ...]
"""Headings, each with the field that the user says it is; with an empty one, it is not read."""

DATA_FIELDS = "data", "stopdata"
"""The user's own data, of a task and of a stop."""

_REMARK = re.compile(r"(.+?) ?[(\[]([^)\]]*)[)\]]")


@dataclass(frozen=True, eq=False)
class TableSchema:
    """Describes the columns that one kind of table may have, and their usual headings."""

    noun: str
    """What the rows are, and the key that a document may list them under."""
    limit: int
    columns: Mapping[str, tuple[str, ...]]
    """Each field, and the other headings that stand for it where its own is absent, best first."""
    example: str
    everyday: tuple[str, ...] = ()
    """Fields whose longer forms, such as `released`, are other columns and no misspellings."""
    units: Mapping[str, Units] = field(default_factory=dict)
    """Of the fields that are quantities."""
    optional: tuple[str, ...] = ()
    """Fields in which a word such as NULL or n/a stands for an empty cell."""


class Column(NamedTuple):
    """Says which field a column holds, and by what factor its unit is converted."""

    field: str = ""
    """Empty if it is not read."""
    factor: float | None = None
    """From its unit, if it names one, to the field's."""


def squashed(heading: str) -> str:
    """As it is compared: without letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", keyword(heading).replace("°", "deg").replace("#", "no"))


def read_choices(given: Iterable[str], schema: TableSchema) -> Choices:
    """From texts of the form HEADING=FIELD."""
    choices = []
    for text in given:
        heading, equals, name = text.rpartition("=")
        if not equals or not squashed(heading):
            raise InputError(f"--column takes HEADING=FIELD, not {text!r}")
        names = (f for f, others in schema.columns.items() if squashed(name) in (f, *others))
        if not (found := next(names, "")) and name.strip():
            raise InputError(f"--column {text}: no such field; {suggestion(name, schema.columns)}")
        choices.append((heading.strip(), found))
    return tuple(choices)


def _factor(word: str, name: str, units: Units) -> float | None:
    """If the word is the name, alone or with a unit."""
    if not word.startswith(name):
        return None
    unit = word[len(name) :]
    return factor_of(unit, units) or factor_of(unit.removeprefix("in"), units) if unit else 1.0


def _meaning(schema: TableSchema, heading: str) -> tuple[Column, int]:
    """And the rank of its name among the field's; with a unit that is not known, -1."""
    remark = _REMARK.fullmatch(keyword(heading))
    for word in (squashed(heading), *([squashed(remark[1])] if remark else ())):
        for name, others in schema.columns.items():
            for rank, known in enumerate((name, *others)):
                if factor := _factor(word, known, schema.units.get(name, {})):
                    unclear = word != squashed(heading) and name in schema.units
                    return Column(name, factor if word != known else None), -1 if unclear else rank
    return Column(), 0


def _chosen(schema: TableSchema, heading: str, name: str) -> Column:
    last = re.findall(r"[^\W\d_]+|°", keyword(heading))[-1:]
    return Column(name, factor_of("".join(last), schema.units.get(name, {})))


@lru_cache(maxsize=256)
def columns_of(
    schema: TableSchema, headings: tuple[str, ...], choices: Choices = (), strict: bool = True
) -> list[Column]:
    """If `strict`, what is probably a mistake raises LookupError with a message."""
    chosen = {squashed(heading): name for heading, name in choices}
    meanings = [
        (_chosen(schema, heading, chosen[word]), -2)
        if (word := squashed(heading)) in chosen
        else _meaning(schema, heading)
        for heading in headings
    ]
    columns = [
        column if rank != -1 and rank == _best(meanings, column.field) else Column()
        for column, rank in meanings
    ]
    if strict:
        absent = schema.columns.keys() - {column.field for column in columns}
        for heading, (column, rank) in zip(headings, meanings):
            if rank != -2:
                _check(schema, heading.strip(), column, absent)
    return columns


def _best(meanings: list[tuple[Column, int]], name: str) -> int:
    return min(rank for column, rank in meanings if column.field == name and rank != -1)


def _check(schema: TableSchema, heading: str, column: Column, absent: set[str]) -> None:
    ignore = f"--column '{heading}=' leaves it out"
    if column.field in absent:
        raise LookupError(
            f"the unit of column {heading} is not known; "
            f"--column '{heading}={column.field}' takes its numbers as they are, and {ignore}"
        )
    word, long = squashed(heading), [name for name in sorted(absent) if len(name) > 4]
    long = [name for name in long if name not in DATA_FIELDS]
    if not column.field and not word.startswith(schema.everyday):
        for like in difflib.get_close_matches(word, long, 1, 0.87):
            raise LookupError(f"unknown column {heading}; did you mean {like}? If not, {ignore}")
