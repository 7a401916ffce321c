"""What the descriptions of a server, a robot and a simulated run share."""

import os
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from warehouse.errors import InputError
from warehouse.inputs.config import load_settings
from warehouse.inputs.shipped import user_path
from warehouse.ros.runtime.specs import Parameters
from warehouse.settings.tree import Settings

Note = Callable[[str], None]
"""Tells the user something."""


def setting_parameters(settings: Settings) -> Parameters:
    """The `section.key` parameters that turn the defaults into these settings."""
    defaults = asdict(load_settings())
    return {
        f"{section}.{key}": value
        for section, values in asdict(settings).items()
        for key, value in values.items()
        if value != defaults[section][key]
    }


def state_folder(given: str | None, default: str, earlier: str = "") -> Path:
    """Make the user's folder, or else one of that name under `~/.ros/warehouse`.

    An `earlier` one goes on in its place: a bare map's, once its site has been saved.
    """
    home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser() / "warehouse"
    if earlier and (home / earlier).is_dir() and not (home / default).exists():
        default = earlier
    state = user_path(given or home / default).resolve()
    try:
        state.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--state {state}: {error.strerror}") from None
    return state
