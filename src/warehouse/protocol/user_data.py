"""The user's own data of a task or a stop, such as an SKU and a quantity: a JSON object as text."""

import json
from collections.abc import Mapping

from warehouse.errors import InputError

LONGEST = 2000
"""Characters of JSON."""


def normalise(data: str | Mapping[str, object]) -> str:
    """Return one text for all ways to write the same data, which is empty for none."""
    try:
        value = json.loads(data or "{}") if isinstance(data, str) else dict(data)
        text = json.dumps(value, sort_keys=True, ensure_ascii=False, allow_nan=False)
        text.encode()
    except (ValueError, TypeError, RecursionError):
        value = None
    if not isinstance(value, dict) or len(text) > LONGEST:
        raise InputError(f"data must be a JSON object of up to {LONGEST:,} characters")
    return text if value else ""


def parse(text: str) -> dict[str, object]:
    return dict(json.loads(text or "{}"))
