"""Robot files: where each robot starts."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from warehouse import limits
from warehouse.errors import InputError
from warehouse.inputs.config import HARDWARE
from warehouse.inputs.places import (
    PLACE_COLUMNS,
    read_exact,
    read_place,
    read_yaw,
    require_free,
    with_level_column,
)
from warehouse.inputs.record import InputRecord
from warehouse.inputs.shipped import find_file
from warehouse.inputs.tables.headings import TableSchema
from warehouse.inputs.tables.table import Table
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Cell, Floor, Pose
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
        "hardware": ("profile",),
    },
    example="col,row",
    optional=("col", "row", "x", "y", "heading", "yaw", "capacity", "hardware"),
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
    hardware: str = ""
    """The file of its own profile, if it has one."""
    profile: Settings | None = None
    """The settings that follow from that."""
    pose: tuple[float, ...] = ()
    """Of a robot that takes several cells: x and y, and perhaps a yaw, near which it starts."""

    def settings(self, usual: Settings) -> Settings:
        """Its own. What all nodes must agree on is as `usual`."""
        own = self.profile or usual
        if self.profile:
            own = replace(own, planner=usual.planner, traffic=usual.traffic)
            own = own.on_cells(usual.base.cell_size)
        if self.capacity is not None:
            own = replace(own, base=replace(own.base, capacity=self.capacity))
        return own

    def start_pose(self, floor: Floor) -> Pose:
        x, y = self.pose[:2] or floor.centre(self.cell)
        return x, y, self.pose[2] if len(self.pose) > 2 else floor.yaw(self.heading)


Profiles = Mapping[str, tuple[str, Settings]]
"""For each entry in a file's column `hardware`: the profile's file, and its settings."""


def read_profiles(path: Path, load: Callable[[str], Settings]) -> tuple[Profiles, bool]:
    """Also return whether some robot has none. `load` gives the settings with a profile's file."""
    profiles, plain = {}, False
    for record in Table(path, _SCHEMA):
        name = record.text("hardware", "")
        plain |= not name
        if name and name not in profiles:
            try:
                file = find_file(name.replace("\\", "/"), HARDWARE, "hardware profile", path.parent)
                profiles[name] = str(file.absolute()), load(str(file.absolute()))
            except InputError as error:
                raise record.error(str(error)) from None
    return profiles, plain


def read_robots(
    path: Path, site: Site, profiles: Profiles | None = None
) -> tuple[tuple[RobotStart, ...], list[str]]:
    """Also return notes on what was not read."""
    table = Table(path, with_level_column(_SCHEMA, bool(site.building.levels)))
    robots = place_robots(table, site, profiles)
    if not robots:
        raise InputError(f"{path}: lists no robots")
    return robots, table.notes()


def place_robots(
    records: Iterable[InputRecord], site: Site, profiles: Profiles | None = None
) -> tuple[RobotStart, ...]:
    """A robot for each record, each with a name and a free cell of its own."""
    robots = []
    lines: dict[str, int] = {}
    for number, record in enumerate(records):
        name = namespace(record.text("name", ""), number)
        hardware, profile = (profiles or {}).get(record.text("hardware", ""), ("", None))
        cell, pose = read_exact(record, site) if site.types else (read_place(record, site), ())
        if not pose:
            require_free(record, name, cell, site)
        for claim in (f"the name {name}", f"cell {site.words_for(cell)}")[: 1 if pose else 2]:
            if claim in lines:
                raise record.error(f"the robot on line {lines[claim]} already has {claim}")
            lines[claim] = record.line
        capacity = record.number("capacity", least=0) if record.has("capacity") else None
        robots.append(
            RobotStart(
                name=name,
                cell=cell,
                heading=_heading(record, site.floor, site.level_of(cell).frame[2]),
                capacity=capacity,
                hardware=hardware,
                profile=profile,
                pose=pose,
            )
        )
    return tuple(robots)


def namespace(name: str, number: int) -> str:
    """The name as ROS allows it: ASCII letters, digits and single underscores, a letter first."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = re.findall("[A-Za-z0-9]+", plain[:100]) or [str(number)]
    return "_".join(words if words[0][0].isalpha() else ["robot", *words])


def _heading(record: InputRecord, floor: Floor, turned: float) -> int:
    """The robot's level is `turned` by so much on the sheet."""
    if record.has("heading") or not record.has("yaw"):
        return _COMPASS.index(record.choice("heading", _COMPASS)) % 4
    return floor.heading(read_yaw(record) + turned)
