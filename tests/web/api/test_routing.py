import subprocess
import sys

import pytest

from tests.serving import OPERATE


def test_every_answer_is_as_the_description_says(fleet, tmp_path):
    pytest.importorskip("schemathesis", reason="needs schemathesis")
    task = {"id": "0", "stops": [{"station": "returns", "confirm": True}], "due": 1}
    assert fleet.api("tasks", task).status == 201
    options = (
        "--seed 1 --max-examples 25 --phases coverage,fuzzing --no-color --generation-database none"
        " --exclude-checks positive_data_acceptance"  # A schema cannot know the site's stations.
    )
    address, token = f"{fleet.address}api/v1/openapi.json", f"Authorization: Bearer {OPERATE}"
    command = [sys.executable, "-m", "schemathesis.cli", "run", address, "-H", token]
    run = subprocess.run([*command, *options.split()], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0 and "generated" in run.stdout, run.stdout + run.stderr
