"""The file in which the scheduler keeps the operator's commands for traffic, and for itself.

Traffic reads it at its start, so the commands hold even if the scheduler is down by then.
"""

from dataclasses import dataclass
from pathlib import Path

from warehouse.durable import read_durable, write_durably
from warehouse.protocol.orders import Controls

FILE = "controls.json"
_FORMAT = 1
_REMEDY = "delete it, and the scheduler writes it anew"


@dataclass(frozen=True)
class _Stored:
    site: int
    controls: Controls


def read_controls(folder: Path, site: int) -> Controls | None:
    """None unless there are some for the site with this digest, whose cells they name."""
    stored = read_durable(folder / FILE, _FORMAT, _Stored, _REMEDY)
    return stored.controls if stored and stored.site == site else None


def write_controls(folder: Path, site: int, controls: Controls) -> None:
    """May raise OSError."""
    write_durably(folder / FILE, _FORMAT, _Stored(site, controls))
