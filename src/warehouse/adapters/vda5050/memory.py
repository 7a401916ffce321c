"""What the adapter must still know of a vehicle after a restart."""

from dataclasses import dataclass, replace
from pathlib import Path

from warehouse.durable import read_durable, write_durably
from warehouse.errors import InputError

_FORMAT = 1


@dataclass(frozen=True)
class ActionRecord:
    """Records a stop's action as it was asked of the vehicle, and how it ended."""

    id: str = ""
    """Of the action and of its order. Empty if there is none."""
    kind: str = ""
    task_id: str = ""
    stop: int = 0
    order_before: str = ""
    loads_before: int = -1
    ended: bool = False
    success: bool = False
    message: str = ""


@dataclass(frozen=True)
class _Stored:
    action_record: ActionRecord = ActionRecord()
    paused: bool = False
    """By us, and not by its own button."""
    map_id: str = ""
    """On which it has been admitted."""


class VehicleMemory:
    """Keeps on disk what the adapter must still know of a vehicle after a restart."""

    def __init__(self, file: Path | None) -> None:
        self._file, self.now = file, _Stored()
        self.damage = ""
        """Why the file cannot be read. Until it can, it is not written."""
        self.read()

    def read(self) -> None:
        remedy = "check the vehicle for a load, and delete the file"
        try:
            stored = self._file and read_durable(self._file, _FORMAT, _Stored, remedy)
        except InputError as error:
            self.damage = str(error)
        else:
            self.now, self.damage = stored or self.now, ""

    def note(self, **changes: ActionRecord | bool | str) -> None:
        """It may raise OSError, and then nothing has changed."""
        stored = replace(self.now, **changes)  # type: ignore[arg-type]
        if self._file and stored != self.now and not self.damage:
            write_durably(self._file, _FORMAT, stored)
        self.now = stored
