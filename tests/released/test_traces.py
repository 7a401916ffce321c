"""The paper's algorithms give the same runs as released. Ours may change, but not get worse."""

import hashlib
import json
import statistics
from pathlib import Path

import pytest

from warehouse.cli.main import main

DIGESTS = json.loads(Path(__file__).with_name("traces.json").read_text())
QUALITY = {
    "": (14.0, 1.0),
    "--map aisles --robots 20 --tasks 60 --motion turns": (14.2, 1.003),
    "--map aisles --robots 40 --tasks 40": (6.0, 1.057),
    "--map paper --robots 30 --tasks 60 --no-prior-map": (30.8, 1.006),
}
"""The released means over six seeds: of the steps, and of J1, the ratio to the shortest ways."""


@pytest.mark.parametrize("options", DIGESTS)
def test_the_papers_trace_is_the_same(options, tmp_path):
    assert main(["simulate", *options.split(), "--trace", str(tmp_path / "trace.json")]) == 0
    assert hashlib.sha256((tmp_path / "trace.json").read_bytes()).hexdigest() == DIGESTS[options]


@pytest.mark.parametrize("options", QUALITY)
def test_the_default_is_as_good(options, capsys):
    runs, (steps, detour) = [], QUALITY[options]
    for seed in range(6):
        assert main(["simulate", *options.split(), "--seed", str(seed), "--json"]) == 0
        runs.append(json.loads(capsys.readouterr().out))
    assert statistics.mean(run["steps"] for run in runs) <= 1.1 * steps
    assert statistics.mean(run["J1"] for run in runs) <= detour + 0.02
