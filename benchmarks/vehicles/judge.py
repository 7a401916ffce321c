"""What the vehicles' own tracks, and the broker's traffic, say of a run."""

import json
import re
from collections.abc import Sequence
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
from jsonschema import Draft202012Validator

Said = Sequence[tuple[str, dict]]
OURS = "order", "instantActions"


def least_distance(tracks: Sequence[np.ndarray]) -> float:
    """Between any two centres. One that is switched off stands where it was."""
    times = np.arange(min(t[0, 0] for t in tracks), max(t[-1, 0] for t in tracks), 0.02)
    paths = [np.interp(times, t[:, 0], t[:, 1] + 1j * t[:, 2]) for t in tracks]
    return min(abs(one - other).min() for one, other in combinations(paths, 2))


def picks_and_drops(tracks: Sequence[np.ndarray]) -> tuple[int, int]:
    changes = np.concatenate([np.diff(track[:, 3]) for track in tracks])
    return int((changes > 0).sum()), int((changes < 0).sum())


def halts(said: Said, serial: str) -> int:
    """How often it came to a node after its first with no released one left."""
    states = (state for topic, state in said if topic.endswith(f"/{serial}/state"))
    return len(
        {
            state["lastNodeId"]
            for state in states
            if state["lastNodeSequenceId"] and not any(n["released"] for n in state["nodeStates"])
        }
    )


@cache
def _validator(file: Path) -> Draft202012Validator | None:
    """Some schemas of 3.0.0 have commas before closing brackets, which JSON does not allow."""
    if not file.exists():
        return None
    return Draft202012Validator(json.loads(re.sub(r",(\s*[]}])", r"\1", file.read_text())))


def schema_faults(said: Said, schemas: Path) -> tuple[int, list[str]]:
    """Return how many of our messages have a schema, and what is wrong with them.

    The folder has those of 2.1.0, and may have a folder `3.0.0`. Of the two messages in which an
    instant action is tried under both keys, the one with the older key cannot be valid.
    """
    count, faults = 0, []
    for topic, message in said:
        if (kind := topic.split("/")[-1]) in OURS and "instantActions" not in message:
            folder = schemas / "3.0.0" if message["version"].startswith("3") else schemas
            if judge := _validator(folder / f"{kind}.schema"):
                count += 1
                faults += (error.message for error in judge.iter_errors(message))
    return count, faults
