"""Robot files: where each robot starts."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from warehouse import limits
from warehouse.errors import InputError
from warehouse.inputs.places import PLACE_COLUMNS, read_place, read_yaw, require_free
from warehouse.inputs.record import InputRecord
from warehouse.inputs.tables.headings import TableSchema
from warehouse.inputs.tables.table import Table
from warehouse.site.grid.floor import Cell, Floor
from warehouse.site.site import Site

_SCHEMA = TableSchema(
    noun="robots",
    limit=limits.ROBOTS,
    columns={
        "name": ("robot", "id", "robotid"),
        **PLACE_COLUMNS,
        "heading": (),
        "yaw": (),
        "capacity": (),
    },
    example="col,row",
)
_COMPASS = ("e", "s", "w", "n", "east", "south", "west", "north")


@dataclass(frozen=True)
class RobotStart:
    """Says where a simulated robot starts, and what it can carry."""

    name: str
    cell: Cell
    heading: int = 0
    capacity: float | None = None
    """None leaves it to the settings."""


def read_robots(path: Path, site: Site) -> tuple[RobotStart, ...]:
    robots = place_robots(Table(path, _SCHEMA), site)
    if not robots:
        raise InputError(f"{path}: lists no robots")
    return robots


def place_robots(records: Iterable[InputRecord], site: Site) -> tuple[RobotStart, ...]:
    """A robot for each record, each with a name and a free cell of its own."""
    robots = []
    lines: dict[str, int] = {}
    for number, record in enumerate(records):
        name = namespace(record.text("name", ""), number)
        cell = require_free(record, name, read_place(record, site), site.floor)
        for claim in (f"the name {name}", f"cell {cell}"):
            if claim in lines:
                raise record.error(f"the robot on line {lines[claim]} already has {claim}")
            lines[claim] = record.line
        capacity = record.number("capacity", least=0) if record.has("capacity") else None
        robots.append(
            RobotStart(
                name=name, cell=cell, heading=_heading(record, site.floor), capacity=capacity
            )
        )
    return tuple(robots)


def namespace(name: str, number: int) -> str:
    """The name as ROS allows it: ASCII letters, digits and single underscores, a letter first."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = re.findall("[A-Za-z0-9]+", plain[:100]) or [str(number)]
    return "_".join(words if words[0][0].isalpha() else ["robot", *words])


def _heading(record: InputRecord, floor: Floor) -> int:
    if record.has("heading") or not record.has("yaw"):
        return _COMPASS.index(record.choice("heading", _COMPASS)) % 4
    return floor.heading(read_yaw(record))
