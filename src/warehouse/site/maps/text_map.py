"""Maps drawn in text: a plain grid, or one under a MovingAI header."""

import re

import numpy as np
from numpy.typing import NDArray

from warehouse import limits
from warehouse.errors import InputError

_FREE = ".GSE0"
_BLOCKED = "@#TOWX1"
_HEADER = re.compile(r"(type|height|width)\s+(\S+)|map", re.IGNORECASE)
_COMMENT = re.compile(r"(#|//)\s.*[a-z]{2}")
_SEPARATORS = str.maketrans("", "", " \t,;")
_STRANGER = re.compile(f"[^{_FREE}{_BLOCKED}]")


def parse_text_map(text: str, source: object, first_line: int = 1) -> NDArray[np.bool_]:
    """Which cells are free. Errors name `source`, in which the text begins at `first_line`."""
    header: dict[str, str] = {}
    rows: list[str] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), first_line):
        if not rows and (entry := _HEADER.fullmatch(line)):
            header[(entry[1] or "map").lower()] = entry[2]
        elif not _COMMENT.match(line) and (row := line.translate(_SEPARATORS).upper()):
            rows.append(row)
            _check_row(row, len(rows[0]), f"{source}, line {number}")
            limits.check_limit(len(rows) * len(row), limits.CELLS, "cells", source)
    if not rows:
        raise InputError(f"{source}: the map has no rows")
    for name, found in (("height", len(rows)), ("width", len(rows[0]))):
        if header.get(name, str(found)).lstrip("0") != str(found):
            raise InputError(f"{source}: the header says {name} {header[name]}, but it is {found}")
    marks = np.frombuffer("".join(rows).encode(), np.uint8)
    return np.isin(marks, list(_FREE.encode())).reshape(len(rows), -1)


def _check_row(row: str, width: int, where: str) -> None:
    if stranger := _STRANGER.search(row):
        raise InputError(f"{where}: {stranger[0]!r} is no cell; write . for free and @ for blocked")
    if len(row) != width:
        raise InputError(f"{where}: this row has {len(row)} cells, but the first has {width}")
