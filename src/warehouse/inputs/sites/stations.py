"""A site file's table of locations, its stations' rules, and its groups."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from warehouse.inputs.places import with_level_column
from warehouse.inputs.record import InputRecord, suggestion
from warehouse.inputs.shipped import user_path
from warehouse.inputs.tables.headings import TableSchema
from warehouse.inputs.tables.table import Table
from warehouse.inputs.tables.units import ANGLE, LENGTH, TIME, clock_seconds
from warehouse.site.site import Site, StationRules
from warehouse.words import keyword

RULE_KEYS = "dwell", "holds"
_LONGEST_DWELL = 86_400
_SCHEMA = TableSchema(
    noun="locations",
    limit=100_000,
    columns={
        "name": (
            *("location", "address", "station", "bin", "locationname", "locationid"),
            *("locationcode", "binlocation", "storagebin", "lagerplatz", "id", "code"),
        ),
        "col": ("column",),
        "row": (),
        "x": (),
        "y": (),
        "yaw": (),
        "dwell": ("dwelltime", "servicetime", "handlingtime", "picktime"),
        "holds": (),
    },
    example="name,x,y and perhaps yaw,dwell,holds",
    everyday=("yaw",),
    units={"x": LENGTH, "y": LENGTH, "yaw": ANGLE, "dwell": TIME},
)


def read_locations(
    document: InputRecord, stations: Iterable[str], with_levels: bool, notes: list[str]
) -> Iterator[tuple[str, InputRecord]]:
    """Yield the name and the other fields of each row of the table that a site names or holds."""
    if not document.has("locations"):
        return
    source, schema = Path(str(document.source)), with_level_column(_SCHEMA, with_levels)
    if isinstance(document["locations"], list):
        table = Table(source, schema)
        rows = table.entries(document["locations"])
    else:
        table = Table(
            user_path(document.text("locations").replace("\\", "/"), source.parent), schema
        )
        rows = iter(table)
    seen = {keyword(name): "among the stations" for name in stations}
    for row in rows:
        if keyword(name := row.text("name")) in seen:
            raise row.error(f"{name} is also {seen[keyword(name)]}")
        seen[keyword(name)] = f"on line {row.line}"
        # Beside metres, a rack's own row and column are no cell.
        left_out = ("name", "col", "row") if row.has("x") else ("name",)
        yield name, row.renamed(None if key in left_out else key for key in row)
    notes += table.notes()


def read_dwell(record: InputRecord, default: float) -> float:
    clock = clock_seconds(record.text("dwell", ""))
    return record.number("dwell", default, least=0) if clock is None else clock


def read_rules(record: InputRecord) -> StationRules:
    dwell, holds = read_dwell(record, 0.0), record.whole("holds") if record.has("holds") else None
    if dwell > _LONGEST_DWELL:
        raise record.error(f"dwell must be at most {_LONGEST_DWELL} seconds", "dwell")
    if holds is not None and holds < 1:
        raise record.error("holds must be 1 or more; leave it out for no limit", "holds")
    return StationRules(dwell, holds)


def read_groups(document: InputRecord, site: Site) -> Mapping[str, tuple[str, ...]]:
    groups, listed = dict(site.groups), document.record("groups")
    for group in listed:
        names = [name for name in listed.items_of(group) if isinstance(name, str)]
        if not names or len(names) < len(listed.items_of(group)):
            raise listed.error(f"the group {group} must list the names of stations", group)
        if site.station_called(group):
            raise listed.error(f"the group {group} has the name of a station", group)
        for name in (name for name in names if not site.station_called(name)):
            meant = suggestion(name, site.stations)
            raise listed.error(f"the group {group} has {name}, which is no station; {meant}", group)
        groups[group] = tuple(dict.fromkeys(map(site.station_called, names)))
    return groups
