"""Settings from a configuration file, a hardware profile and single values; and back to a file."""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import Field, fields, replace
from pathlib import Path

import yaml

from warehouse.errors import InputError
from warehouse.inputs.document import FORMAT, parse_document, read_mapping
from warehouse.inputs.record import InputRecord, parse_flag, parse_number, parse_whole, suggestion
from warehouse.inputs.shipped import find_file, shipped_names, user_path
from warehouse.resources import CONFIG
from warehouse.settings.tree import Settings
from warehouse.words import keyword

HARDWARE = CONFIG / "hardware"
_SHIPPED = CONFIG / "warehouse.yaml"
_SECTIONS = [section.name for section in fields(Settings)]
_FIELDS = {
    f"{section}.{entry.name}": entry
    for section in _SECTIONS
    for entry in fields(getattr(Settings, section))
}

Change = tuple[str, str, object]
"""Where it was written, the `section.key`, and the value or its text."""


def load_settings(
    config: str | None = None,
    hardware: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> Settings:
    """`overrides` win over the hardware profile, and that over the configuration file."""
    singles = [(key, key, value) for key, value in (overrides or {}).items()]
    return apply_changes([*file_changes(config, hardware), *singles])


def file_changes(config: str | None, hardware: str | None) -> Iterator[Change]:
    yield from _read(user_path(config or _SHIPPED))
    if hardware:
        path = find_file(hardware, HARDWARE, "hardware profile")
        yield str(path), "base.type", path.stem[:100]
        yield from _read(path)


def _read(path: Path) -> Iterator[Change]:
    document = read_mapping(path)
    if document.has("based_on"):
        shipped = tuple(shipped_names(HARDWARE))
        yield from _read(HARDWARE / f"{document.choice('based_on', shipped)}.yaml")
    for section in (key for key in document if key != "based_on"):
        if section not in _SECTIONS:
            meant = _meant(section, _SECTIONS)
            raise document.error(f"unknown section {section}; {meant}", section)
        values = document.record(section).lowered()
        for key in values:
            name = f"{section}.{key}"
            may_be_empty = name in _FIELDS and _FIELDS[name].default == ""
            value = (
                values[key] if name in _LISTS else values.text(key, "" if may_be_empty else None)
            )
            yield values.where(key), name, value


def _meant(key: str, choices: list[str]) -> str:
    elsewhere = [known for known in _FIELDS if known.split(".")[1] == key.split(".")[-1]]
    return f"did you mean {' or '.join(elsewhere)}?" if elsewhere else suggestion(key, choices)


def apply_changes(changes: list[Change]) -> Settings:
    """The defaults, with each key's last change. An error names the place of that change."""
    sections: dict[str, dict[str, object]] = {section: {} for section in _SECTIONS}
    places = {}
    for where, key, value in changes:
        if key not in _FIELDS:
            raise InputError(f"{where}: unknown setting {key}; {_meant(key, list(_FIELDS))}")
        section, name = key.split(".")
        try:
            read = _LISTS.get(key)
            sections[section][name] = read(value) if read else typed(value, _FIELDS[key])
        except ValueError as error:
            raise InputError(f"{where}: {name} must be {error}, not {value!r:.80}") from None
        places[key] = where
    built = {}
    for section, values in sections.items():
        try:
            built[section] = replace(getattr(Settings, section), **values)
        except InputError as error:  # A section's message starts with the key's name.
            where = places.get(f"{section}.{str(error).split()[0]}", section)
            raise InputError(f"{where}: {error}") from None
    return Settings(**built)


def _entries(value: object, wanted: str) -> list[object]:
    """Of a list, which may also be written as one text, as Nav2 writes a footprint."""
    try:
        found = parse_document(value, Path()) if isinstance(value, str) else value
    except InputError:
        raise ValueError(wanted) from None
    if not isinstance(found or [], list | tuple):
        raise ValueError(wanted)
    return list(found or [])  # type: ignore[call-overload]


def footprint_text(value: object) -> str:
    """A footprint as `BaseSettings` takes it, or ValueError with what it must be."""
    wanted = "a list of corners, as [[0.4, 0.3], [-0.4, 0.3], ...]"
    try:
        corners = [_entries(corner, wanted) for corner in _entries(value, wanted)]
        return json.dumps(
            [[parse_number(str(x), ""), parse_number(str(y), "")] for x, y in corners]
        )
    except ValueError:
        raise ValueError(wanted) from None


def _skills(value: object) -> str:
    names = [value] if isinstance(value, str) else _entries(value, "a list of names")
    if not all(isinstance(name, str) for name in names):
        raise ValueError("a list of names")
    return ", ".join(map(str, names))


def _lidars(value: object) -> str:
    wanted, lidars = "a list of lidars, as [{topic: scan_rear, yaw: 3.14}]", []
    keys = [key.removeprefix("lidar.") for key in _FIELDS if key.startswith("lidar.")]
    for entry in _entries(value, wanted):
        if not isinstance(entry, InputRecord):
            raise ValueError(wanted)
        (entry := entry.lowered()).allow_only([key for key in keys if key != "others"])
        lidar = {}
        for key in entry:
            try:
                lidar[key] = typed(entry.text(key), _FIELDS[f"lidar.{key}"])
            except ValueError as error:
                raise ValueError(f"lidars whose {key} is {error}") from None
        lidars.append(lidar)
    return json.dumps(lidars) if lidars else ""


_LISTS = {"base.footprint": footprint_text, "base.skills": _skills, "lidar.others": _lidars}
"""The settings that users write as lists. Each is kept as one text, which a ROS parameter holds."""


def typed(value: object, entry: Field[object]) -> object:
    """A text as the setting's type, or ValueError with what it must be. Other values pass."""
    if not isinstance(value, str):
        return value
    if isinstance(words := entry.metadata["allowed"], tuple):
        return next((word for word in words if keyword(word) == keyword(value)), keyword(value))
    kind = type(entry.default)
    if kind is float and keyword(value) in ("inf", ".inf"):
        return float("inf")
    parsers: dict[type, Callable[[str], object]] = {
        bool: parse_flag,
        int: parse_whole,
        float: parse_number,
    }
    return parsers.get(kind, str.strip)(value)


def dump_settings(settings: Settings) -> str:
    """A configuration file that gives these settings, with each one's meaning and range."""
    lines = [f"format: {FORMAT}"]
    for name in _SECTIONS:
        section = getattr(settings, name)
        lines += ["", f"{name}:"]
        for entry in fields(section):
            allowed = entry.metadata["allowed"]
            allowed = " | ".join(allowed) if isinstance(allowed, tuple) else allowed
            lines.append(f"  # {entry.metadata['meaning']}. {allowed}".rstrip())
            lines.append(f"  {yaml.safe_dump({entry.name: getattr(section, entry.name)}).strip()}")
    return "\n".join(lines) + "\n"
