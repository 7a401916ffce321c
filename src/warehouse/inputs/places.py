"""A place on the floor: in cells, in metres or by a station's name."""

from dataclasses import replace

from warehouse.errors import InputError
from warehouse.inputs.record import InputRecord, suggestion
from warehouse.inputs.tables.headings import TableSchema
from warehouse.site.building import Level
from warehouse.site.grid.floor import Cell
from warehouse.site.site import Exact, Site

PLACE_COLUMNS = {"col": ("column",), "row": (), "x": (), "y": (), "station": ()}
_FARTHEST = 1e7


def with_level_column(schema: TableSchema, has_levels: bool) -> TableSchema:
    """On a site without levels, a column of that name is more likely a rack's shelf."""
    columns = {**schema.columns, "level": ("floor", "storey")}
    return replace(schema, columns=columns) if has_levels else schema


def _level(record: InputRecord, site: Site) -> Level:
    name = record.text("level", "") if site.building.levels else ""
    try:
        return site.building.level_called(name)
    except InputError as error:
        raise record.error(str(error), "level") from None


def _on_sheet(record: InputRecord, site: Site, keys: tuple[str, str]) -> Exact:
    """Its cell or its metres, by those keys."""
    level = _level(record, site)
    given = tuple(map(record.whole if "col" in keys else record.number, keys))
    if max(map(abs, given)) > _FARTHEST and "x" in keys:
        raise record.error("x,y is too far away to be in metres", "x")
    try:
        if "col" in keys:
            return site.sheet_cell((int(given[0]), int(given[1])), level)
        return site.sheet_place(given, level)
    except InputError as error:
        raise record.error(str(error)) from None


def read_place(record: InputRecord, site: Site) -> Cell:
    """The cell that a record means; it may be blocked. A place given in two ways must agree."""
    found = {}
    if record.has("col") or record.has("row"):
        col, row = map(int, _on_sheet(record, site, ("col", "row")))
        found["col,row"] = col, row
    if record.has("x") or record.has("y"):
        found["x,y"] = site.floor.cell_at(*_on_sheet(record, site, ("x", "y")))
    # Beside coordinates, a name that the site does not have is only a remark.
    if record.has("station") and (not found or site.station_called(record.text("station"))):
        found["station"] = site.stations[station_name(record, "station", site)]
    if not found:
        raise record.error("no place is given: it needs col,row or x,y or station")
    if len(set(found.values())) > 1:
        ways = " but ".join(f"{way} is cell {site.words_for(cell)}" for way, cell in found.items())
        raise record.error(f"{ways}; keep one of these columns")
    return next(iter(found.values()))


def read_yaw(record: InputRecord, key: str = "yaw") -> float:
    if abs(yaw := record.number(key)) > 6.3:
        raise record.error(f"{key} must be in radians, not {yaw:g}", key)
    return yaw


def read_exact(record: InputRecord, site: Site) -> tuple[Cell, Exact]:
    """The cell that a record means, and where exactly. A place in metres is yet to be settled."""
    named = not any(map(record.has, ("col", "row", "x", "y")))
    if named and record.has("station"):
        name = station_name(record, "station", site)
        cell, place = site.stations[name], site.exact.get(name, ())
    else:
        cell = read_place(record, site)
        place = _on_sheet(record, site, ("x", "y")) if record.has("x") else ()
    if record.has("yaw"):
        yaw = site.level_of(cell).to_sheet((0.0, 0.0, read_yaw(record)))[2]
        place = (*(place[:2] or site.floor.centre(cell)), yaw)
    return cell, place


def station_name(record: InputRecord, key: str, site: Site) -> str:
    name = record.text(key)
    if known := site.station_called(name):
        return known
    raise record.error(f"the site has no station {name!r}; {suggestion(name, site.stations)}", key)


def require_free(record: InputRecord, what: str, cell: Cell, site: Site) -> Cell:
    if not (floor := site.floor).is_free(cell):
        outside = f"outside the map of {floor.width} x {floor.height} cells"
        cause = "blocked" if floor.contains(cell) else outside
        raise record.error(f"{what} is on cell {site.words_for(cell)}, which is {cause}")
    return cell
