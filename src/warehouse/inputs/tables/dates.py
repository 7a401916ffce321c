"""One date or time as people and their programs spell it, with every day that it may mean."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache

from dateutil import parser, tz

ORDERS = "dmy", "mdy", "ymd"
"""Of day, month and year in a date of three numbers."""
EXPECTED = "seconds from now, a time of day, or a date such as 2031-05-17 14:30"

_MONTHS = (
    "jan january januar jän jänner janv janvier ene enero gen gennaio januari",
    "feb february februar févr février febrero febbraio februari",
    "mar march mär märz mrz mars marzo mrt maart",
    "apr april avr avril abr abril aprile",
    "may mai mayo mag maggio mei",
    "jun june juni juin junio giu giugno",
    "jul july juli juil juillet julio lug luglio",
    "aug august août ago agosto augustus",
    "sep sept september septembre septiembre set settembre",
    "oct october okt oktober octobre octubre ott ottobre",
    "nov november novembre noviembre",
    "dec december dez dezember déc décembre dic diciembre dicembre",
)
_WEEKDAYS = (
    "mon monday mo montag lundi lunes lunedì maandag",
    "tue tues tuesday di dienstag mardi martes martedì dinsdag",
    "wed wednesday mi mittwoch mercredi miércoles mercoledì woensdag",
    "thu thur thurs thursday do donnerstag jeudi jueves giovedì donderdag",
    "fri friday fr freitag vendredi viernes venerdì vrijdag",
    "sat saturday sa samstag samedi sábado sabato zaterdag",
    "sun sunday so sonntag dimanche domingo domenica zondag",
)
_WEEKDAY_NUMBERS = {name: n for n, names in enumerate(_WEEKDAYS) for name in names.split()}
_ZONE_HOURS = {
    **{"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1},
    **{"MESZ": 2, "EET": 2, "EEST": 3, "MSK": 3, "SAST": 2, "HKT": 8, "SGT": 8, "JST": 9},
    **{"KST": 9, "AWST": 8, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13, "EST": -5},
    **{"EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}
"""CST, IST and BST are missing since each stands for several zones."""

_REWRITES = [
    (re.compile(pattern, re.IGNORECASE), plain)
    for pattern, plain in (
        (r"[\u2010-\u2015\u2212]", "-"),
        (r"^'|(?<=[+-]\d{4}) \([^)]*\)$|(?<![a-z])(uhr|hrs)\b\.?", ""),
        (r"\b(at|um|à|om|de|of|the)\b|@", " "),
        (r"(?<=\d)(st|nd|rd|th|er)\b", ""),
        (r"(?<![a-z])([ap])\.? ?m\b\.?", r"\1m"),
        (r"(\b12(:00)? ?)?\bnoon\b", "12:00"),
        (r"^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]", r"\1-\2-\3 "),
        (r"^(20\d\d)([01]\d)(\d\d)(?=(\d{4}|\d{6})?(\D|$))", r"\1-\2-\3 "),
        (r"^(\d\d)(\d\d)(20\d\d)(?=\D|$)", r"\1 \2 \3"),
        (r"^(\d{4}-\d\d-\d\d) ?[T_ -](\d\d)(\d\d)(\d\d)(?!\d)", r"\1T\2:\3:\4"),
        (r"^(\d+[-/.]\d+[-/.]\d+ ?[T_ -])(\d\d)(\d\d)(?!\d)", r"\1\2:\3"),
        (r"(?<![\d:])(\d\d?) ?h ?(\d\d)\b", r"\1:\2"),
        (r"(\d{4}|[-/.]\d\d?)(,? +|T)(\d\d?)\.(\d\d)\.(\d\d)\b", r"\1\2\3:\4:\5"),
        (r"(\d{4}|[-/.]\d\d?)(,? +|T)(\d\d?)\.(\d\d)(?![.\d])", r"\1\2\3:\4"),
        (r"(?<=[a-z]\d{4}):(?=\d\d:)", " "),
        (r"^(\d\d?)\.(\d\d)(?= ?[ap]m)", r"\1:\2"),
    )
]
_REGION = re.compile(r"[ \[(]([A-Z][A-Za-z]+(?:/[A-Z][\w+-]+)+)[\])]?$")
_CLOCK = re.compile(
    r"(?P<iso>(?<=[\d ])[Tt])?(?<![\d:])"
    r"(?P<clock>\d\d?(?::\d\d(?P<seconds>:\d\d(?:[.,]\d+)?)?(?: ?(?i:[ap]m))?| ?(?i:[ap]m)))(?!\d)"
    r"(?: ?\(?(?P<name>(?i:z|utc|gmt)|[A-Z]{2,4}T|MES?Z|MSK|UT)(?![A-Za-z])\)?)?"
    r"(?: ?(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?(?![\d/.-])(?: [A-Z]{3,4}$)?)?"
)
_NUMBERS = re.compile(r"(\d{4}|\d\d?) ?([-/. ]) ?(\d\d?) ?\2 ?(\d{4}|\d\d?)")
_WORD = re.compile(r"[^\W\d_]+")


class _Names(parser.parserinfo):
    MONTHS = [tuple(names.split()) for names in _MONTHS]  # type: ignore[misc]


_NAMES = _Names()


@dataclass(frozen=True)
class Spelling:
    """Holds what one text says of a moment, before its column has settled what it leaves open."""

    days: dict[str, date]
    """The day for each of the `ORDERS` that gives one; under "" if the text leaves no choice."""
    mark: str = ""
    """What parts the numbers of a date that leaves a choice."""
    short_year: bool = False
    clock: timedelta | None = None
    """From midnight."""
    zone: tzinfo | None = None
    zone_name: str = ""
    """An abbreviation that does not tell the zone by itself."""


def spelling_of(text: str) -> Spelling:
    """A bare time of day has no `days`. ValueError says what the text must be."""
    text = " ".join(unicodedata.normalize("NFKC", text[:100]).split())
    zone, name, clock = None, "", None
    if region := _REGION.search(text):
        text, zone = text[: region.start()], tz.gettz(region[1])
        if zone is None:
            raise ValueError("in a known time zone, such as Europe/Berlin or +02:00")
    for pattern, plain in _REWRITES:
        text = pattern.sub(plain, text)
    if found := _CLOCK.search(text):
        clock = _clock(found["clock"].lower())
        stated = _zone(found, clock)
        zone, name = stated or zone, "" if stated else found["name"] or ""
        text = f"{text[: found.start()]} {text[found.end() :]}"
    text = " ".join(text.replace(",", " ").split()).strip(" .-_")
    days, mark, short_year = ({}, "", False) if found and not text else _days(text)
    return Spelling(days, mark, short_year, clock, zone, name)


@lru_cache(maxsize=4096)
def _clock(text: str) -> timedelta:
    if text in ("24:00", "24:00:00"):
        return timedelta(days=1)
    midnight = datetime.combine(date(2000, 1, 1), time())
    try:
        return parser.parse(text, default=midnight) - midnight
    except (ValueError, OverflowError):
        raise ValueError("a time that the clock has") from None


def _zone(found: re.Match[str], clock: timedelta) -> tzinfo | None:
    """The library takes GMT+2 as two hours behind, which no export means."""
    name = (found["name"] or "").upper()
    if not found["sign"]:
        return timezone(timedelta(hours=_ZONE_HOURS[name])) if name in _ZONE_HOURS else None
    offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
    may_be_span = not (found["iso"] or found["seconds"] or name) and offset > clock
    if (found["sign"] == "-" and may_be_span) or offset > timedelta(hours=14):
        raise ValueError("one time, with an offset such as UTC-05:00 if it has one")
    return timezone(-offset if found["sign"] == "-" else offset)


@lru_cache(maxsize=4096)
def _days(text: str) -> tuple[dict[str, date], str, bool]:
    """A weekday must agree, and so may settle the order."""
    named = [word for word in _WORD.findall(text) if word.lower() in _WEEKDAY_NUMBERS]
    if named:
        text = text.replace(named[0], "", 1).strip(" .-()")
    short_year = not re.search(r"\d{4}", text)
    if numbers := _NUMBERS.fullmatch(text):
        days, mark = _numbered_days(numbers[1], numbers[3], numbers[4]), numbers[2]
    else:
        days, mark = {"": _named_day(text)}, ""
    if not days:
        raise ValueError("a day that the calendar has")
    if named:
        weekday = _WEEKDAY_NUMBERS[named[0].lower()]
        if not (days := {order: day for order, day in days.items() if day.weekday() == weekday}):
            raise ValueError("a date that falls on its weekday")
    return days, mark, short_year


def _numbered_days(*numbers: str) -> dict[str, date]:
    days = {}
    for order in ORDERS:
        day, month, year = (numbers[order.index(part)] for part in "dmy")
        if len(day) <= 2 and len(month) <= 2 and len(year) > 1:
            with suppress(ValueError):
                full_year = _NAMES.convertyear(int(year), len(year) == 4)
                days["" if len(numbers[0]) == 4 else order] = date(full_year, int(month), int(day))
    return days


def _named_day(text: str) -> date:
    """The library would fill in what is missing, so a day, a month and a year must be there."""
    words, numbers = _WORD.findall(text), re.findall(r"\d+", text)
    if len(words) != 1 or not (month := _NAMES.month(words[0])):
        raise ValueError(EXPECTED)
    if len(numbers) != 2 or sorted(map(len, numbers)) not in ([1, 2], [2, 2], [1, 4], [2, 4]):
        raise ValueError("a date with its day and its year")
    day, year = sorted(numbers, key=len)
    try:
        found = parser.parse(f"{day} {words[0]} {year}", _NAMES, dayfirst=True).date()
    except ValueError:
        found = None
    if found is None or (found.day, found.month) != (int(day), month):
        raise ValueError("a day that the calendar has")
    return found
