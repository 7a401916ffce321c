"""A program written against the second release keeps working."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.serving import serving


def test_it_uses_the_client_and_the_api(ros_domain, tmp_path):
    pytest.importorskip("aiohttp", reason="needs aiohttp")
    with serving(tmp_path, "up --robots 2 --tasks 0 --rate 5") as fleet:
        program = [sys.executable, Path(__file__).with_name("program.py"), fleet.address]
        subprocess.run(program, check=True, timeout=900)
