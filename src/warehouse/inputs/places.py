"""A place on the floor: in cells, in metres or by a station's name."""

from warehouse.inputs.record import InputRecord, suggestion
from warehouse.site.grid.floor import Cell, Floor
from warehouse.site.site import Exact, Site

PLACE_COLUMNS = {"col": ("column",), "row": (), "x": (), "y": (), "station": ()}
_FARTHEST = 1e7


def read_place(record: InputRecord, site: Site) -> Cell:
    """The cell that a record means; it may be blocked. A place given in two ways must agree."""
    found = {}
    if record.has("col") or record.has("row"):
        found["col,row"] = record.whole("col"), record.whole("row")
    if record.has("x") or record.has("y"):
        x, y = record.number("x"), record.number("y")
        if max(abs(x), abs(y)) > _FARTHEST:
            raise record.error("x,y is too far away to be in metres", "x")
        found["x,y"] = site.floor.cell_at(x, y)
    # Beside coordinates, a name that the site does not have is only a remark.
    if record.has("station") and (not found or site.station_called(record.text("station"))):
        found["station"] = site.stations[station_name(record, "station", site)]
    if not found:
        raise record.error("no place is given: it needs col,row or x,y or station")
    if len(set(found.values())) > 1:
        ways = " but ".join(f"{way} is cell {cell}" for way, cell in found.items())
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
        place = (record.number("x"), record.number("y")) if record.has("x") else ()
    if record.has("yaw"):
        place = (*(place[:2] or site.floor.centre(cell)), read_yaw(record))
    return cell, place


def station_name(record: InputRecord, key: str, site: Site) -> str:
    name = record.text(key)
    if known := site.station_called(name):
        return known
    raise record.error(f"the site has no station {name!r}; {suggestion(name, site.stations)}", key)


def require_free(record: InputRecord, what: str, cell: Cell, floor: Floor) -> Cell:
    if not floor.is_free(cell):
        outside = f"outside the map of {floor.width} x {floor.height} cells"
        cause = "blocked" if floor.contains(cell) else outside
        raise record.error(f"{what} is on cell {cell}, which is {cause}")
    return cell
