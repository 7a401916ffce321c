"""Public messages only gain fields, at the end."""

import json
from pathlib import Path

import pytest

RELEASED = json.loads(Path(__file__).with_name("messages.json").read_text())
MESSAGES = Path(__file__).resolve().parents[2] / "msg"


@pytest.mark.parametrize("file", RELEASED)
def test_the_released_fields_come_first_with_their_types_and_defaults(file):
    for part, released in zip((MESSAGES / file).read_text().split("---"), RELEASED[file]):
        fields = [line for line in part.splitlines() if line and not line.startswith("#")]
        assert fields[: len(released)] == released
