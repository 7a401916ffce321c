"""What the two nodes that run a Gazebo server share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from warehouse.errors import InputError
from warehouse.settings.section import Section, setting
from warehouse.simulation.gazebo.server import GazeboError
from warehouse.waiting import say


@dataclass(frozen=True)
class GazeboOptions(Section):
    """Says where a Gazebo server's world and log are written."""

    scratch: str = setting("", "The folder for Gazebo's world and its log")

    def folder(self) -> Path:
        if not self.scratch or not Path(self.scratch).is_dir():
            raise InputError(f"scratch must be a folder for Gazebo's files, not {self.scratch!r}")
        return Path(self.scratch)


@contextmanager
def ending_with_gazebo() -> Iterator[None]:
    """If Gazebo fails within the block, say why and end the process."""
    try:
        yield
    except GazeboError as error:
        say(str(error))
        raise SystemExit(1) from None
