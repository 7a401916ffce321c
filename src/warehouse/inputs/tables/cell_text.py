"""What a workbook's cell shows, where its number format says more than its value."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache

_TOKEN = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(General|E[+-]|.)', re.I
)
_DIGITS = ("0", "#", "?", "general", "e+", "e-")
_SCALING = re.compile(r"0,+(?![0,])|%")
_UNIT = re.compile(r"([^\W\d]+|°)\.?")


def cell_text(value: object, number_format: str) -> str:
    """ValueError says why what it shows cannot be trusted."""
    if isinstance(value, datetime):
        return value.isoformat() if "h" in number_format.lower() else value.date().isoformat()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value.total_seconds()} s"
    if isinstance(value, int | float) and not isinstance(value, bool):
        whole = float(value).is_integer()
        number = str(int(value)) if whole else repr(value)
        if unit := _unit(number_format):
            return f"{number} {unit}"
        return number.zfill(len(number_format)) if whole and set(number_format) == {"0"} else number
    return "" if value is None else " ".join(str(value).split())


@lru_cache(maxsize=256)
def _unit(number_format: str) -> str:
    """Return the word that the format writes beside a number, if it has one."""
    sections = [["", "", ""]]  # Each has the text before its digits, their shape, and the rest.
    for *quoted, code in _TOKEN.findall(number_format):
        section = sections[-1]
        if code == ";":
            sections.append(["", "", ""])
        elif code.lower() in _DIGITS or code == "%" or (code in (",", ".") and section[1]):
            section[1] += "0" if code.lower() in _DIGITS else code
        else:
            section[2 if section[1] else 0] += "".join(quoted) + code
    numbered = [section for section in sections if section[1]]
    if any(_SCALING.search(shape) for _, shape, _ in numbered):
        raise ValueError(
            f"its number format {number_format} shows another number than the cell holds; "
            "give it a plain format"
        )
    # A word straight before the digits is part of a code, as in SO0017, and no unit.
    beside = (after.strip(" )") or before * before.endswith(" ") for before, _, after in numbered)
    units = {found[1] for text in beside if (found := _UNIT.fullmatch(text.strip()))}
    if len(units) > 1:
        raise ValueError(f"its number format {number_format} has two units; give it a plain format")
    return units.pop() if units else ""
