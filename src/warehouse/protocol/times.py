"""A task's `release` and `due`: seconds from its arrival, ISO 8601, or a time of day."""

import re
from datetime import date, datetime, timedelta, timezone

When = float | str | datetime

_LONGEST = 1e7
"""Seconds. A larger number is more likely a Unix time or a date without dashes."""
_SECONDS = re.compile(r"\+?(\d+\.?\d*|\.\d+)")
_MOMENT = re.compile(
    r"(\d{4})-(\d\d)-(\d\d)"
    r"(?:[T ](\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:(Z|UTC)|([+-])(\d\d):?(\d\d)?)?)?",
    re.IGNORECASE,
)
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?")
_EXPECTED = f"seconds from now, up to {_LONGEST:.0f}, or a time such as 2031-05-17T14:30:00+02:00"


def normalise(when: When, day_ends: bool = False) -> str:
    """One text for all ways to write a time, or ValueError with what it must be.

    A time with no zone is local. A bare date is its start, or with `day_ends` its end.
    A bare time of day is today's.
    """
    if isinstance(when, datetime):
        return iso(when.timestamp())
    text = when.strip() if isinstance(when, str) else f"{when:f}"
    if not text:
        return ""
    if _SECONDS.fullmatch(text) and float(text) <= _LONGEST:
        return f"{float(text):.3f}".rstrip("0").rstrip(".")
    if _TIME_OF_DAY.fullmatch(text):
        text = f"{date.today()} {text}"
    try:
        if found := _MOMENT.fullmatch(text):
            return iso(_moment(found, day_ends).timestamp())
    except (ValueError, OverflowError, OSError):
        pass
    raise ValueError(_EXPECTED)


def _moment(found: re.Match[str], day_ends: bool) -> datetime:
    year, month, day, hour, minute = (int(part or 0) for part in found.groups()[:5])
    seconds, utc, sign, zone_hours, zone_minutes = found.groups()[5:]
    offset = timedelta(hours=int(zone_hours or 0), minutes=int(zone_minutes or 0))
    zone = timezone(-offset if sign == "-" else offset) if utc or sign else None
    rest = timedelta(seconds=float((seconds or "0").replace(",", ".")))
    if year < 1971 or rest.seconds > 60:
        raise ValueError(_EXPECTED)
    rest += timedelta(days=day_ends and not found[4])
    return datetime(year, month, day, hour, minute, tzinfo=zone) + rest


def is_moment(text: str) -> bool:
    """Of a normalised text: it names a moment, not a number of seconds."""
    return "T" in text


def resolve(text: str, now: float) -> float:
    """A normalised text as seconds since 1970 in UTC; 0 for none."""
    if is_moment(text):
        return datetime.fromisoformat(text.replace("Z", "+00:00")).timestamp()
    return now + float(text) if text else 0.0


def are_reversed(release: str, due: str, now: float) -> bool:
    """Of two normalised texts: a task that arrives `now` would be due before it may begin."""
    return bool(release and due) and resolve(due, now) < resolve(release, now)


def iso(seconds: float) -> str:
    moment = datetime.fromtimestamp(round(seconds, 3), timezone.utc)
    text = moment.isoformat(timespec="milliseconds" if moment.microsecond else "seconds")
    return text.replace("+00:00", "Z")
