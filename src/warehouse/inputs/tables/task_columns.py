"""The headings under which task files and order systems' exports have each field."""

import re
from itertools import product

from warehouse import limits
from warehouse.inputs.tables.headings import DATA_FIELDS, TableSchema
from warehouse.inputs.tables.units import ANGLE, LENGTH, MASS, TIME, factor_of
from warehouse.words import keyword


def _joined(*parts: str) -> tuple[str, ...]:
    """Each word of one part with each of the next, in order. A dash is no word."""
    return tuple("".join(words).replace("-", "") for words in product(*map(str.split, parts)))


_PLACE = "- station location loc point bin name"
_WHEN = "- date datetime at time by in"
SCHEMA = TableSchema(
    noun="tasks",
    limit=limits.TASKS,
    columns={
        "id": (
            *("taskid", "task", "name"),
            *_joined("task order transportorder job mission request", "id number no nr num ref -"),
            *("auftrag", "auftragsnummer", "auftragsnr", "reference", "ref", "number", "no"),
        ),
        "col": ("column",),
        "row": (),
        "x": (),
        "y": (),
        "yaw": (),
        "station": ("stationname", "location", "locationname", "place"),
        "pack": (),
        "pickup": (*_joined("pickup from source origin src pickfrom pick shipfrom", _PLACE), "von"),
        "delivery": (
            *_joined(
                "delivery dropoff to destination dest dst deliverto target drop shipto", _PLACE
            ),
            *("nach", "ziel"),
        ),
        "stop": ("stopno", "stopnumber"),
        "stops": (),
        "dwell": ("dwelltime", "servicetime", "handlingtime", "waittime"),
        "priority": ("prio", "pri", "prioritylevel", "orderpriority", "urgency", "priorität"),
        "load": (
            *_joined("load payload totalgross gross total order - net", "weight wt mass"),
            *("payload", "bruttogewicht", "gewicht"),
        ),
        "unit": _joined("weight load mass -", "unit uom units unitofmeasure"),
        "robot": ("robotname", "robotid"),
        "release": (*_joined("release", _WHEN), "notbefore", "earlieststart"),
        "due": (*_joined("due", _WHEN), "deadline", "requiredby", "neededby", "needby"),
        "confirm": (),
        "action": (),
        "needs": ("skill", "requiredskill"),
        "anyorder": (),
        "after": ("dependson", "predecessor"),
        **dict.fromkeys(DATA_FIELDS, ()),
    },
    example="id with pickup and delivery, or with station, x,y or col,row",
    everyday=("robot", "release", "confirm", "action", "yaw", "needs", "after"),
    optional=(
        *("col", "row", "x", "y", "yaw", "stop", "dwell", "priority", "load", "unit", "robot"),
        *("release", "due", "confirm", "action", "needs", "anyorder", "after"),
    ),
    units={
        **dict.fromkeys(("x", "y"), LENGTH),
        **dict.fromkeys(("dwell", "release", "due"), TIME),
        "load": MASS,
        "yaw": ANGLE,
    },
)
ORDER_NUMBERS = (
    *_joined("order salesorder", "id number no nr num ref -"),
    *("auftrag", "auftragsnummer", "auftragsnr"),
)
ADDRESSES = (
    *_joined("pick storage bin rack", "location loc bin address"),
    *("locationcode", "locationid", "loc", "bin", "lagerplatz"),
)
PACKING_STATIONS = (
    *_joined("pack packing packout", "station location bench table desk"),
    *("putwall", "packplatz", "packing", "pack"),
)
"""These three are headings of order lines, the best first. The last two may mean other things."""
PRIORITIES = {"low": -1, "normal": 0, "medium": 0, "standard": 0, "high": 1, "urgent": 2}
VAGUE = "source", "origin", "target"
"""Beside a column `station`, these are places only if they name a station."""
_WEIGHT = re.compile(r"weight|gewicht|poids|\b(wt|wgt|mass|masse|peso|payload|brutto|netto)\b")
_NO_LOAD = re.compile(r"\b(tare|tara|max|maximum|limit|class|id|no|code)\b")


def looks_like_weight(heading: str) -> bool:
    """It has a word for a weight or a unit of mass, and is not that of a limit or the packaging."""
    words = re.findall(r"[^\W\d_]+", keyword(re.sub("(?<=[a-z])(?=[A-Z])", " ", heading)))
    # Alone, a letter such as T is no unit.
    unit = any(factor_of(word, MASS) for word in words[-1:] if len(word) > 1 or len(words) > 1)
    text = " ".join(words)
    return bool(unit or _WEIGHT.search(text)) and not _NO_LOAD.search(text)
