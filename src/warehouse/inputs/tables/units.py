"""The units in which order files state loads, times and lengths."""

import re
from collections.abc import Mapping

from warehouse.inputs.record import parse_number
from warehouse.words import keyword

Units = Mapping[str, float]
"""Each unit's name, without a plural s, and its kilograms, seconds, metres or radians."""


def _units(**factors: float) -> Units:
    return {name: factor for names, factor in factors.items() for name in names.split("_")}


MASS = _units(
    kg_kgm_kilo_kilogram_kilogramm=1,
    g_gram_gramm=0.001,
    t_tonne=1000,
    lb_lbr_pound=0.45359237,
    oz_ounce=0.028349523125,
)
TIME = _units(ms=0.001, s_sec_second=1, min_minute=60, h_hr_hour=3600, day=86_400)
LENGTH = _units(m_metre_meter=1, cm=0.01, mm=0.001, ft_foot_feet=0.3048, inch_inche=0.0254)
ANGLE = _units(rad_radian=1, deg_degree=0.017453292519943295)

_QUANTITY = re.compile(r"([-+\u2212]?[\d.,' ]*\d(?:e[-+]?\d+)?) ?([^\W\d]+|°)?\.?")
_OF_A_CLOCK = "am", "pm", "uhr", "z"
_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")


def factor_of(unit: str, units: Units) -> float | None:
    unit = unit.replace("°", "deg")
    return units.get(unit, units.get(unit.removesuffix("s")))


def converted(text: str, units: Units, factor: float | None, grouping: str) -> str:
    """A number in the base unit, from its own unit or else by `factor`. Other text stays as it is.

    ValueError says what it must be.
    """
    found = _QUANTITY.fullmatch(keyword(text))
    if not found or not (found[2] or factor):
        return text
    own = factor_of(found[2], units) if found[2] else factor
    if own is None and units is TIME and found[2] in _OF_A_CLOCK:
        return text
    if own is None:
        raise ValueError(f"in a known unit, such as {min(units, key=lambda u: abs(units[u] - 1))}")
    return f"{parse_number(found[1], grouping) * own:.6f}"


def clock_seconds(text: str) -> float | None:
    """Of hours, minutes and seconds, as a spreadsheet writes a duration."""
    found = _CLOCK.fullmatch(text)
    return 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3]) if found else None
