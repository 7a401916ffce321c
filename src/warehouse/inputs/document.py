"""YAML and JSON as records. Every scalar stays text, so that `007` and `no` keep their meaning."""

import bisect
import json
import re
from pathlib import Path

import yaml

from warehouse import limits
from warehouse.errors import InputError
from warehouse.inputs.record import InputRecord, Value
from warehouse.inputs.text import read_text

FORMAT = 1
_JSON_START = re.compile(r'\s*(\[\s*)?\{\s*"')


def read_mapping(path: Path, newest: int = FORMAT) -> InputRecord:
    """A document of `key: value` entries, with its keys in lower case."""
    document = parse_document(read_text(path), path)
    if document is None:
        return InputRecord(path, 1)
    if not isinstance(document, InputRecord):
        raise InputError(f"{path}: expected `key: value` entries")
    return without_format(document.lowered(), newest)


def without_format(document: InputRecord, newest: int = FORMAT) -> InputRecord:
    """Check the optional `format` key, and take it out."""
    if (found := document.whole("format", FORMAT)) not in range(1, newest + 1):
        raise document.error(f"this release reads format {newest}, not {found}", "format")
    document.take_format(found)
    return document


def parse_document(text: str, path: Path) -> Value:
    try:
        if path.suffix.lower() == ".json" or _JSON_START.match(text):
            try:
                return _parse_json(text, path)
            except json.JSONDecodeError as error:
                if path.suffix.lower() == ".json":
                    where = f"{path}, line {error.lineno}"
                    raise InputError(f"{where}: not valid JSON: {error.msg}") from None
        return _parse_yaml(text, path)
    except RecursionError:
        raise InputError(f"{path}: nested too deeply") from None


def _parse_json(text: str, path: Path) -> Value:
    limits.check_limit(text.count("{") - 1, limits.TASKS, "JSON objects", path)
    breaks = [found.start() for found in re.finditer("\n", text)]
    decoder = json.JSONDecoder(
        parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=list
    )
    parse_pairs = vars(decoder)["parse_object"]

    def parse_record(position: tuple[str, int], *rest: object) -> tuple[InputRecord, int]:
        pairs, end = parse_pairs(position, *rest)
        record = InputRecord(path, bisect.bisect_left(breaks, position[1]) + 1)
        for key, value in pairs:
            record.add(key.strip(), str(value).lower() if isinstance(value, bool) else value)
        return record, end

    # Only the Python scanner tells where each object starts.
    vars(decoder).update(parse_object=parse_record)
    vars(decoder).update(scan_once=json.scanner.py_make_scanner(decoder))  # type: ignore[attr-defined]
    return decoder.decode(text)


def _parse_yaml(text: str, path: Path) -> Value:
    limits.check_limit(len(text), limits.YAML_BYTES, "bytes of YAML", path)
    try:
        nodes = list(yaml.compose_all(text.expandtabs(2), yaml.SafeLoader))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{path}, line {mark.line + 1}" if mark else path
        raise InputError(f"{where}: not valid YAML: {getattr(error, 'problem', error)}") from None
    documents = [value for node in nodes if (value := _convert(node, path, {})) is not None]
    if len(documents) > 1:
        raise InputError(f"{path}: holds {len(documents)} YAML documents instead of one")
    return documents[0] if documents else None


def _convert(node: yaml.Node, path: Path, seen: dict[int, Value]) -> Value:
    """`seen` lets an alias share its anchor's value, so that aliases cannot multiply a file."""
    if isinstance(node, yaml.ScalarNode):
        return None if node.tag.endswith(":null") else node.value
    if id(node) not in seen:
        if isinstance(node, yaml.SequenceNode):
            seen[id(node)] = [_convert(item, path, seen) for item in node.value]
        else:
            seen[id(node)] = _convert_mapping(node, path, seen)
    return seen[id(node)]


def _convert_mapping(node: yaml.Node, path: Path, seen: dict[int, Value]) -> InputRecord:
    record = InputRecord(path, node.start_mark.line + 1)
    for key, value in node.value:
        if not isinstance(key, yaml.ScalarNode):
            raise record.error("a key must be a plain word")
        record.add(key.value.strip(), _convert(value, path, seen), key.start_mark.line + 1)
    merged = record.pop("<<", None) or []
    for defaults in merged if isinstance(merged, list) else [merged]:
        if not isinstance(defaults, InputRecord):
            raise record.error("<< must name a mapping", "<<")
        record.update({key: value for key, value in defaults.items() if key not in record})
    return record
