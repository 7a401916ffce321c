"""The file in which the scheduler keeps the operator's commands for traffic, and for itself.

Traffic reads it at its start, so the commands hold even if the scheduler is down by then.
"""

from dataclasses import dataclass, replace
from pathlib import Path

from warehouse.durable import read_durable, write_durably
from warehouse.protocol.commands import Controls

FILE = "controls.json"
_FORMAT = 1
_REMEDY = "delete it, and the scheduler writes it anew"


@dataclass(frozen=True)
class _Stored:
    site: int
    controls: Controls


def read_controls(folder: Path, site: int, any_site: bool = False) -> Controls | None:
    """None unless there are some for the site with this digest, or for `any_site`.

    The closed cells of another site are not ours, so a pause takes their place.
    """
    stored = read_durable(folder / FILE, _FORMAT, _Stored, _REMEDY)
    if not stored or stored.site == site:
        return stored.controls if stored else None
    controls = stored.controls
    paused = controls.paused or bool(controls.closed)
    return replace(controls, closed=(), paused=paused) if any_site else None


def write_controls(folder: Path, site: int, controls: Controls) -> None:
    """May raise OSError."""
    write_durably(folder / FILE, _FORMAT, _Stored(site, controls))
