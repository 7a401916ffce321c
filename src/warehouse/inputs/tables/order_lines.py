"""Tells whether a task file is an export of order lines, and what each of its columns then is."""

from collections.abc import Callable, Mapping, Sequence

from warehouse.inputs.record import InputRecord
from warehouse.inputs.tables import units
from warehouse.inputs.tables.headings import Choices, squashed
from warehouse.inputs.tables.task_columns import ADDRESSES, ORDER_NUMBERS, PACKING_STATIONS
from warehouse.words import keyword

_PLACES = "station", "pickup", "delivery", "col", "row", "x", "y"


def line_choices(
    fields: Mapping[str, str],
    records: Sequence[InputRecord],
    chosen: Choices,
    is_station: Callable[[str], bool],
) -> Choices:
    """Return the choices with which to read a file as order lines, or none if it is not such.

    `fields` and `records` are the file as it is read with the user's own choices, which stay.
    In order lines, `delivery` is the packing station, and what is no field is the pick's data.
    """
    own = {squashed(heading): field for heading, field in chosen}
    headed = {field: heading for heading, field in fields.items() if field}
    if "stop" in headed or "stops" in headed or "id" not in headed:
        return ()

    def values(heading: str) -> list[str]:
        field = fields[heading]
        found = (record.get(field) if field else record.others.get(heading) for record in records)
        return [value for value in found if isinstance(value, str)]

    def first(words: Sequence[str]) -> str:
        free = {squashed(h): h for h in reversed(list(fields)) if squashed(h) not in own}
        return next((free[word] for word in words if word in free), "")

    def names_stations(heading: str) -> bool:
        return bool(heading) and any(map(is_station, values(heading)))

    number = headed["id"] if "id" in own.values() else first(ORDER_NUMBERS) or headed["id"]
    repeats = len(set(values(number))) < len(values(number))
    address = headed.get("station") or first(ADDRESSES)
    delivery = headed.get("delivery", "")
    packing = headed["pack"] if "pack" in own.values() else first(PACKING_STATIONS)
    if names_stations(delivery) and "pack" not in own.values():
        packing = delivery if repeats and address else ""
    elif not (names_stations(packing) or (repeats and squashed(packing) in PACKING_STATIONS[:-2])):
        packing = ""
    if not packing or not (address or "pickup" in headed or "x" in headed or "col" in headed):
        return ()
    address = address or headed.get("pickup", "")
    roles = {number: "id", packing: "delivery", address: "station"}

    def is_data(heading: str, field: str) -> bool:
        if field == "unit":
            masses = (units.factor_of(keyword(v).rstrip("."), units.MASS) for v in values(heading))
            return "load" not in headed or not any(masses)
        return field in ("", "id", "pack", "delivery") or (field in _PLACES and bool(address))

    data = (h for h, field in fields.items() if squashed(h) not in own and is_data(h, field))
    roles = dict.fromkeys((h for h in data if values(h)), "stopdata") | roles
    return (*chosen, *((heading, field) for heading, field in roles.items() if heading))
