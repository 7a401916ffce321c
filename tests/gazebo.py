"""What the tests that run gz-sim share."""

import pytest

from warehouse.errors import InputError
from warehouse.simulation.gazebo.install import require_gz_sim


def gz_sim_or_skip(monkeypatch):
    """Return the installed gz-sim, which has Python bindings and will run headless on loopback."""
    monkeypatch.setenv("GZ_IP", "127.0.0.1")
    monkeypatch.delenv("GZ_PARTITION", raising=False)
    monkeypatch.delenv("DISPLAY", raising=False)
    try:
        gazebo = require_gz_sim()
        gazebo.python()
    except InputError as error:
        pytest.skip(str(error))
    return gazebo
