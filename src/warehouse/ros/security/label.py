"""The file in each computer's keystore that says whose it is, and what it allows."""

from dataclasses import dataclass
from pathlib import Path

from warehouse.durable import read_durable, write_durably
from warehouse.ros.enclaves import Holder

_FORMAT = 1
_FILE = "key.json"
RENEW = "run `warehouse keys` again, and copy the new folder here"


@dataclass(frozen=True)
class KeyLabel:
    """Repeats what a key's signed permissions say, for clear errors. DDS does not read it."""

    holder: Holder
    domain: int
    rights: tuple[tuple[str, str], ...]


def read_label(keystore: Path) -> KeyLabel | None:
    return read_durable(keystore / _FILE, _FORMAT, KeyLabel, RENEW)


def write_label(keystore: Path, label: KeyLabel) -> None:
    write_durably(keystore / _FILE, _FORMAT, label)
