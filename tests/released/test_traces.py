"""A seed gives the same `simulate` run as in the first release."""

import hashlib
import json
from pathlib import Path

import pytest

from warehouse.cli.main import main

DIGESTS = json.loads(Path(__file__).with_name("traces.json").read_text())


@pytest.mark.parametrize("options", DIGESTS)
def test_the_trace_is_the_same(options, tmp_path):
    assert main(["simulate", *options.split(), "--trace", str(tmp_path / "trace.json")]) == 0
    assert hashlib.sha256((tmp_path / "trace.json").read_bytes()).hexdigest() == DIGESTS[options]
