"""What the vehicles' own tracks, and the broker's traffic, say of a run."""

import json
from collections.abc import Sequence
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


def schema_faults(said: Said, schemas: Path) -> tuple[int, list[str]]:
    """The number of our messages, and what is wrong with them."""
    judges = {
        kind: Draft202012Validator(json.loads((schemas / f"{kind}.schema").read_text()))
        for kind in OURS
    }
    ours = [(kind, message) for topic, message in said if (kind := topic.split("/")[-1]) in OURS]
    return len(ours), [e.message for kind, sent in ours for e in judges[kind].iter_errors(sent)]
