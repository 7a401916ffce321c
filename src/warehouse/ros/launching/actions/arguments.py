"""Declares launch arguments, reads them, and names them in errors."""

import difflib
import os
import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from launch import LaunchContext, LaunchDescription
from launch.action import Action
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.logging import get_logger

from warehouse.errors import InputError
from warehouse.inputs.config import Change, apply_changes, file_changes
from warehouse.inputs.record import parse_flag, parse_number, parse_whole
from warehouse.ros.launching.signals import keep_exit_statuses
from warehouse.ros.runtime.processes.network import cyclone_environment
from warehouse.settings.tree import Settings

_Parsed = TypeVar("_Parsed")
Declared = Mapping[str, tuple[str, str]]
"""Each argument's default and description."""

_SHORTHANDS = {
    "planner": "planner.kind",
    "allocator": "allocation.kind",
    "cell_size": "base.cell_size",
    "pose_source": "base.pose_source",
    "driver": "base.driver",
}
SETTINGS: Declared = {
    "config": ("", "A file of settings, as `warehouse config` prints them"),
    "hardware": ("", "A robot profile: a name in config/hardware, or your own file"),
    "planner": ("", "default (route costs) or paper (the paper's potentials)"),
}
SERVER: Declared = {
    "cell_size": ("", "Side of a cell in metres; if empty, the hardware profile's"),
    "allocator": ("", "default (the memetic GA) or paper (the paper's GA)"),
    "web": ("true", "Serve the live web page"),
}


def keystore(whose: str) -> Declared:
    return {"keystore": ("", f"{whose} folder from `warehouse keys`; it turns DDS Security on")}


def note(text: str) -> None:
    get_logger("warehouse").info(text)


class Arguments:
    """Reads a launch file's arguments as typed values, and names the argument in each error."""

    def __init__(self, values: Mapping[str, str]) -> None:
        self._values = values

    def __getitem__(self, name: str) -> str:
        return self._values[name]

    def _parsed(self, name: str, parse: Callable[[str], _Parsed]) -> _Parsed:
        try:
            return parse(self[name])
        except ValueError as error:
            raise InputError(f"--{name} must be {error}, not {self[name]!r}") from None

    def flag(self, name: str) -> bool:
        return self._parsed(name, parse_flag)

    def whole(self, name: str) -> int:
        return self._parsed(name, parse_whole)

    def number(self, name: str) -> float:
        return float(self._parsed(name, parse_number))

    def port(self, name: str) -> int:
        if not 0 <= (port := self.whole(name)) < 2**16:
            raise InputError(f"--{name} must be from 0 to 65535, not {port}")
        return port

    def window(self, name: str) -> bool:
        """Whether to open a window: true, false or auto, and never without a display."""
        wanted, display = self[name] == "auto" or self.flag(name), bool(os.environ.get("DISPLAY"))
        if wanted and not display:
            note(f"no display, so running with {name}:=false")
        return wanted and display

    def settings(self, hardware: str | None = None) -> Settings:
        """`hardware` is one robot's own profile, in place of the argument's."""
        given = {name: value for name, value in self._values.items() if value}
        changes: list[Change] = list(
            file_changes(given.get("config"), hardware or given.get("hardware"))
        )
        changes += [(f"--{n}", key, given[n]) for n, key in _SHORTHANDS.items() if n in given]
        return apply_changes(changes)


def describe(declared: Declared, actions: Callable[[Arguments], list[Action]]) -> LaunchDescription:
    def expand(context: LaunchContext) -> list[Action]:
        keep_exit_statuses()
        os.environ.update(cyclone_environment())
        values = context.launch_configurations
        for name in values.keys() - declared.keys():
            for meant in difflib.get_close_matches(name, declared, 1, 0.8):
                if meant == "keystore":  # The nodes would run without security.
                    raise InputError(f"there is no argument {name}:=; did you mean {meant}:=?")
                get_logger("warehouse").warning(f"{name}:= is ignored; did you mean {meant}:=?")
        try:
            return actions(Arguments({name: values[name].strip() for name in declared}))
        except InputError as error:
            raise InputError(re.sub(r"(?<!\S)--(\w+):?", r"\1:=", str(error))) from None

    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in declared.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=expand)])
