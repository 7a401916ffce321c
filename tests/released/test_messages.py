"""Public messages only gain fields, at the end."""

import json
from pathlib import Path

import pytest

RELEASED = {
    f"{listing.parent.name}:{file}": parts
    for listing in sorted(Path(__file__).parent.glob("*/messages.json"))
    for file, parts in json.loads(listing.read_text()).items()
}
MESSAGES = Path(__file__).resolve().parents[2] / "msg"


@pytest.mark.parametrize("name", RELEASED)
def test_the_released_fields_come_first_with_their_types_and_defaults(name):
    parts = (MESSAGES / name.partition(":")[2]).read_text().split("---")
    for part, released in zip(parts, RELEASED[name], strict=True):
        fields = [line for line in part.splitlines() if line and not line.startswith("#")]
        assert fields[: len(released)] == released
