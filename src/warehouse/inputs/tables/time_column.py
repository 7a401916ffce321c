"""A column of times, read as a whole: one row may show what another leaves open."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta, tzinfo

from warehouse.errors import InputError
from warehouse.inputs.record import InputRecord, parse_number
from warehouse.inputs.tables.dates import EXPECTED, ORDERS, Spelling, spelling_of
from warehouse.inputs.tables.headings import squashed
from warehouse.protocol import times

FORMS = *ORDERS, "seconds"
"""What may follow the field in `--column HEADING=FIELD:FORM`."""

_SERIALS = range(40_000, 80_000)
"""A spreadsheet's numbers for the days from 2009 to 2119."""
_LIKE_A_CLOCK = re.compile(r"([01]?\d|2[0-3])([.,]?[0-5]\d|[.,][0-5]|[0-5]\d[0-5]\d)|0[.,]\d+")
_COMPACT = re.compile(r"\d{8}|\d{12}|\d{14}")
_UNIX = re.compile(r"1[5-9]\d{8}(\d{3})?")
_NO_DATE = re.compile(r"nat|nan|0{8}|(0000-00-00|00[./]00[./]0000)([ T]00:00(:00)?)?", re.I)
_YEAR = timedelta(days=366)


class TimeColumn:
    """Reads the `release` or the `due` of each record, by what the whole column shows."""

    def __init__(
        self, field: str, heading: str, form: str, zone: tzinfo | None, rows: Sequence[InputRecord]
    ) -> None:
        """Raise InputError if the column's dates could be read in two ways."""
        self._field, self._heading, self._form, self._zone = field, heading, form, zone
        self._today = datetime.now(zone).date()
        self.notes: dict[str, str] = {}
        """One for each kind of thing that the user should know."""
        self.zone_name = ""
        """Of the zone in which a time without an offset was read, if any was."""
        self.clock_heading = ""
        """Of a second column that has the time of day, as Due Time beside Due Date."""
        rows = [row for row in rows if isinstance(row.get(field), str)]
        for row in rows:
            named = (other for other in row.others if squashed(other) == f"{field}time")
            self.clock_heading = next(named, self.clock_heading)
        numbers = {row.text(field): n for row in rows if (n := self._number(row)) is not None}
        self._spellings: dict[str, Spelling] = {}
        firsts: dict[str, InputRecord] = {}
        for row in rows:
            if (text := self._text(row)) not in firsts and self._number(row) is None:
                with suppress(ValueError):
                    self._spellings[text], firsts[text] = spelling_of(text), row
        self._orders = self._settle(firsts)
        stated = {row.text(field) for row in rows if field in row.with_unit}
        self._doubt = self._doubt_in({t: n for t, n in numbers.items() if t not in stated})

    def _option(self, form: str) -> str:
        return f"--column '{self._heading}={self._field}:{form}'"

    def _text(self, row: InputRecord) -> str:
        return f"{row.text(self._field)} {row.others.get(self.clock_heading, '')}".strip()

    def _number(self, row: InputRecord) -> float | None:
        """Return the cell as a number, unless its digits spell a date."""
        text = row.text(self._field)
        if self._form != "seconds" and (_COMPACT.fullmatch(text) or _UNIX.fullmatch(text)):
            return None
        try:
            return parse_number(text, row.grouping)
        except ValueError:
            return None

    def _doubt_in(self, numbers: dict[str, float]) -> str:
        """Return why the column's bare numbers may be no seconds, if there is a reason."""
        word = squashed(self._heading)
        if self._form == "seconds" or word == f"{self._field}in":
            return ""
        own = word == self._field
        dated = "date" in word or "datum" in word
        for text, number in numbers.items():
            if dated or (int(number) in _SERIALS and (not own or number % 1 or self._spellings)):
                return f"{text} may be a spreadsheet's number for a date"
            if not own and _LIKE_A_CLOCK.fullmatch(text):
                return f"{text} may be a time of day"
        if numbers and all(int(number) in _SERIALS for number in numbers.values()):
            if self._heading != self._field:
                return f"{next(iter(numbers))} may be a spreadsheet's number for a date"
            self.notes["serial"] = (
                f"{self._heading} is read as seconds from now; "
                "if its numbers are a spreadsheet's dates, format them as dates"
            )
        return ""

    def _likely(self, spelling: Spelling) -> set[str]:
        """A year of two digits comes first only in a day that is near, or ahead with dashes."""
        orders, day = set(spelling.days), spelling.days.get("ymd")
        if day and len(orders) > 1:
            ahead = day - self._today
            if ahead < -_YEAR or (ahead > _YEAR and spelling.mark != "-"):
                orders.remove("ymd")
        return orders

    def _settle(self, firsts: dict[str, InputRecord]) -> dict[str, str]:
        """Return the order of day, month and year for each mark that parts them."""
        by_mark = defaultdict[str, list[str]](list)
        for text, spelling in self._spellings.items():
            if spelling.days and "" not in spelling.days:
                by_mark[spelling.mark].append(text)
        if self._form in ORDERS:
            return dict.fromkeys(by_mark, self._form)
        return {mark: self._order_of(texts, firsts) for mark, texts in by_mark.items()}

    def _order_of(self, texts: list[str], firsts: dict[str, InputRecord]) -> str:
        spellings = [self._spellings[text] for text in texts]
        possible = [order for order in ORDERS if all(order in s.days for s in spellings)]
        likely = [o for o in possible if any(o in self._likely(s) for s in spellings)]
        if "ymd" in likely and len(likely) > 1:
            likely = [o for o in likely if all(o in self._likely(s) for s in spellings)]
        if spellings[0].mark == "." and "dmy" in likely and "mdy" in likely:
            likely.remove("mdy")  # No country writes the month first with dots.
        if not likely:
            text = next(t for t, s in zip(texts, spellings) if len(s.days) < len(ORDERS))
            cause = "has dates with the day first and dates with the month first"
            raise self._refusal(firsts[text], cause, ORDERS[:2])
        for text, spelling in zip(texts, spellings):
            if len(days := {spelling.days[order]: order for order in likely}) > 1:
                cause = f"{text} may be {' or '.join(map(_words, days))}"
                raise self._refusal(firsts[text], cause, list(days.values()))
        if spellings[0].short_year and len(possible) > 1:
            day = _words(spellings[0].days[likely[0]])
            other = self._option(next(order for order in possible if order != likely[0]))
            self.notes["order"] = f"{self._heading} {texts[0]} is read as {day}; if not, {other}"
        return likely[0]

    def _refusal(self, row: InputRecord, cause: str, orders: Sequence[str]) -> InputError:
        options = " or ".join(map(self._option, orders))
        return InputError(f"{row.where(self._field)}: {self._heading} {cause}; say {options}")

    def read(self, row: InputRecord) -> str:
        """Return the row's time as `times.normalise` gives it."""
        field, text, number = self._field, self._text(row), self._number(row)
        if _NO_DATE.fullmatch(text):
            return ""
        if number is not None and self._doubt and field not in row.with_unit:
            raise row.error(
                f"{field} {text} is a bare number, and {self._doubt}; write a date or a time "
                f"such as 14:30, or for seconds from now say {self._option('seconds')}",
                field,
            )
        try:
            if number is not None:
                return times.normalise(number)
            if unix := _UNIX.fullmatch(text):
                return times.iso(int(text) / (1000 if unix[1] else 1))
            return times.iso(self._moment(self._spellings.get(text) or spelling_of(text), row))
        except (ValueError, OverflowError, OSError) as error:
            expected = error if isinstance(error, ValueError) else EXPECTED
            raise row.error(f"{field} must be {expected}, not {text[:40]!r}", field) from None

    def _day(self, spelling: Spelling) -> date:
        if not spelling.days:
            if squashed(self._heading) == f"{self._field}in" or self._form == "seconds":
                raise ValueError("seconds, or a span with its unit, such as 30 min")
            self.notes["today"] = f"a time of day in {self._heading} is today's"
            return datetime.now(spelling.zone).date() if spelling.zone else self._today
        order = "" if "" in spelling.days else self._orders[spelling.mark]
        if order not in spelling.days:
            raise ValueError(f"a date in the order {order}")
        if not 1971 <= spelling.days[order].year < 9999:
            raise ValueError("a date from 1971 on, or empty for none")
        return spelling.days[order]

    def _moment(self, spelling: Spelling, row: InputRecord) -> float:
        clock = timedelta(days=self._field == "due") if spelling.clock is None else spelling.clock
        zone = spelling.zone or self._zone
        moment = datetime.combine(self._day(spelling), time(), zone) + clock
        name = (moment if zone else moment.astimezone()).tzname() or ""
        if spelling.zone_name not in ("", name):
            raise ValueError(f"written with an offset such as +02:00 for {spelling.zone_name}")
        if not spelling.zone:
            self.zone_name = self.zone_name or getattr(zone, "key", name)
        seconds, said = moment.timestamp(), f"line {row.line}: {self._text(row)}"
        shown = datetime.fromtimestamp(seconds, zone)
        if spelling.clock is not None and shown.time() != moment.time():
            skipped = f"{said} is skipped when the clocks go forward; it is read as {shown:%H:%M}"
            self.notes.setdefault("skipped", skipped)
        elif spelling.clock is not None and moment.replace(fold=1).timestamp() != seconds:
            twice = f"{said} comes twice when the clocks go back; it is read as the first"
            self.notes.setdefault("twice", twice)
        return seconds


def _words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
