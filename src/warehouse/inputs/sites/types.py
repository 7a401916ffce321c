"""A site file's `types`: the robots that it was fitted for, and the lines of each."""

from collections.abc import Sequence
from dataclasses import replace

from warehouse import limits
from warehouse.errors import InputError
from warehouse.inputs.config import footprint_text
from warehouse.inputs.record import InputRecord
from warehouse.settings.hardware import BaseSettings
from warehouse.site.fitting.passages import fit_type
from warehouse.site.grid.floor import Floor
from warehouse.site.site import FittedType

_MOST_TYPES = 16
_MOST_LINES = 10_000


def _entries(document: InputRecord) -> dict[str, InputRecord]:
    types = document.record("types")
    limits.check_limit(len(types), _MOST_TYPES, "types", document.source)
    if types and not document.has("fit"):
        raise document.error(
            "types belong to a fit; `warehouse site --robots` writes both", "types"
        )
    return {name: types.record(name).lowered() for name in types}


def _base(name: str, entry: InputRecord, usual: BaseSettings) -> BaseSettings:
    entry.allow_only(("radius", "footprint", "clearance", "columns", "rows"))
    try:
        footprint = footprint_text(entry["footprint"]) if entry.has("footprint") else ""
    except ValueError as error:
        raise entry.error(f"footprint must be {error}", "footprint") from None
    radius, clearance = (
        usual.radius if footprint else entry.number("radius"),
        entry.number("clearance"),
    )
    try:
        return replace(usual, type=name, footprint=footprint, radius=radius, clearance=clearance)
    except InputError as error:
        raise entry.error(str(error)) from None


def read_bases(document: InputRecord, usual: BaseSettings) -> list[BaseSettings]:
    """A base of each type, on the fit's cells. All but its name and size is as `usual`."""
    fit = document.record("fit").lowered()
    if fit.has("cell_size"):
        try:
            usual = replace(usual, cell_size=fit.number("cell_size"))
        except InputError:
            raise fit.error("cell_size must be above 0 and at most 20 m", "cell_size") from None
    return [_base(name, entry, usual) for name, entry in _entries(document).items()]


def read_types(document: InputRecord, usual: BaseSettings) -> tuple[FittedType, ...]:
    types = []
    for name, entry in _entries(document).items():
        columns, rows = (tuple(entry.numbers(key)) for key in ("columns", "rows"))
        limits.check_limit(len(columns) + len(rows), _MOST_LINES, "lines", entry.where())
        types.append(FittedType(name, _base(name, entry, usual).shape, columns, rows))
    return tuple(types)


def fit_types(bounds: Floor, grid: Floor, bases: Sequence[BaseSettings]) -> tuple[FittedType, ...]:
    """One for each shape. Two that have the same name are numbered."""
    types: dict[str, FittedType] = {}
    for base in {base.shape: base for base in reversed(bases)}.values():
        name = f"{base.type}-{len(types) + 1}" if base.type in types else base.type
        types[name] = fit_type(bounds, grid, name, base.shape)
    limits.check_limit(len(types), _MOST_TYPES, "types of robot", "--robots")
    return tuple(sorted(types.values(), key=lambda each: each.name))


def types_content(types: Sequence[FittedType]) -> dict[str, object]:
    content: dict[str, object] = {}
    for each in types:
        shape = each.shape
        size = {"footprint": list(map(list, shape.corners))} if shape.corners else {}
        lines = {key: list(getattr(each, key)) for key in ("columns", "rows") if getattr(each, key)}
        content[each.name] = {
            **(size or {"radius": shape.radius}),
            "clearance": shape.clearance,
            **lines,
        }
    return content
