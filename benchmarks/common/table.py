"""One row of the table of targets."""

from collections.abc import Iterable
from typing import NamedTuple


class Row(NamedTuple):
    what: str
    peer: str
    ours: str
    target: str
    met: bool


def markdown(rows: Iterable[Row]) -> str:
    lines = [("What", "Peer", "Ours", "Target", "Met"), ("---",) * 5]
    lines += [(*row[:4], "yes" if row.met else "no") for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
