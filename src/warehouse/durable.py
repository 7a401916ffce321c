"""Small JSON files that survive a kill or a power cut at any moment, and their records."""

import json
import os
import shutil
from dataclasses import is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, cast, get_args, get_origin, get_type_hints

from warehouse.errors import InputError

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_Record = TypeVar("_Record")
RESERVE = 100_000_000
"""Bytes that logbooks and copies leave free on a disk, since a full one stops the fleet."""


def spare_room(folder: Path) -> int:
    """Return the bytes that may still be used for what the fleet can do without."""
    return max(shutil.disk_usage(folder).free - RESERVE, 0)


def write_durably(file: Path, version: int, content: "DataclassInstance") -> None:
    """Replace a file with its new content, or raise OSError and leave the old."""
    draft = file.with_suffix(".new")
    file.parent.mkdir(parents=True, exist_ok=True)
    with draft.open("w", encoding="utf-8") as stream:
        stream.write(json.dumps({"format": version, **vars(content)}, default=vars))
        stream.flush()
        os.fsync(stream.fileno())
    draft.replace(file)
    folder = os.open(file.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def read_durable(file: Path, version: int, kind: type[_Record], remedy: str = "") -> _Record | None:
    """The content, or None if there is no such file. The error for a damaged one has the `remedy`.

    A later version only adds fields with defaults, so every earlier one is read as it is.
    """
    advice = f"; {remedy}" if remedy else ""
    try:
        content = json.loads(file.read_bytes())
        found = content.pop("format")
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{file}: cannot be read: {error}{advice}") from None
    if found not in range(1, version + 1):
        raise InputError(
            f"{file}: has format {found!r}, and this release reads {version}: upgrade it"
        )
    try:
        return restore(kind, content)
    except ValueError as error:
        raise InputError(f"{file}: is damaged: {error}{advice}") from None


def restore(kind: type[_Record], stored: object) -> _Record:
    """Build a dataclass, or a container of them, from parsed JSON. May raise ValueError."""
    return cast(_Record, _restore(kind, stored))


def _restore(kind: type, stored: object) -> object:
    container, parts = get_origin(kind), get_args(kind)
    if is_dataclass(kind) and isinstance(stored, dict):
        hints = get_type_hints(kind)
        try:
            return kind(**{name: _restore(hints[name], value) for name, value in stored.items()})
        except (KeyError, TypeError):
            raise ValueError(f"a key is missing or unknown among {', '.join(stored)}") from None
    if container is dict and isinstance(stored, dict):
        return {key: _restore(parts[1], value) for key, value in stored.items()}
    if container in (list, tuple) and isinstance(stored, list):
        kinds = parts[:1] * len(stored) if container is list or parts[-1] is ... else parts
        return container(_restore(*pair) for pair in zip(kinds, stored, strict=True))
    if type(stored) is kind or (kind is float and type(stored) is int):
        return stored
    raise ValueError(f"{stored!r:.40} is not of type {kind.__name__}")
