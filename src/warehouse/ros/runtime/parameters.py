"""A node's parameters, declared with their meanings and ranges."""

import math
import sys
from collections.abc import Mapping
from dataclasses import Field, dataclass, fields
from typing import TypeVar

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from warehouse.errors import InputError
from warehouse.inputs.config import typed
from warehouse.ros.runtime.specs import Value
from warehouse.settings.section import Section, ends, setting

_Options = TypeVar("_Options", bound=Section)
_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides.")
_SECRET = "token"


@dataclass(frozen=True)
class ProcessOptions(Section):
    """Names the files of a node's settings, and its place among a run's processes."""

    config: str = setting("", "A file of settings")
    hardware: str = setting("", "A robot profile's name or file")
    parent: int = setting(0, "If not 0, the id of a process with which this one ends")
    process: str = setting("", "The name by which the built-in simulator waits for this process")
    after: str = setting("", "The process that must finish each simulated tick before this one")


@dataclass(frozen=True)
class StateOptions(Section):
    """Names the folder in which a node keeps what must survive a restart."""

    state: str = setting("", "The folder for what must outlive the process; if empty, nothing does")


def take_overrides(node: Node) -> dict[str, Value]:
    """Undeclare what rclpy declared for the user's values, which would accept any change."""
    given = {
        name: parameter.value
        for name, parameter in node.get_parameters_by_prefix("").items()
        if not name.startswith(_ROS_OWN)
    }
    for name in given:
        node.undeclare_parameter(name)
    return given


def read_options(kind: type[_Options], given: Mapping[str, Value]) -> _Options:
    values = {}
    for entry in (entry for entry in fields(kind) if entry.name in given):
        value = given[entry.name]
        try:
            values[entry.name] = str(value) if entry.type is str else typed(value, entry)
        except ValueError as error:
            raise InputError(f"{entry.name} must be {error}, not {value!r}") from None
    return kind(**values)


def declare(node: Node, section: Section, prefix: str = "") -> None:
    """Show the values in force. They are read once, so they are read-only."""
    for entry in fields(section):
        value = getattr(section, entry.name)
        shown = "(hidden)" if entry.name == _SECRET and value else value
        node.declare_parameter(prefix + entry.name, shown, _describe(entry), ignore_override=True)


def _describe(entry: Field[object]) -> ParameterDescriptor:
    allowed = entry.metadata["allowed"]
    descriptor = ParameterDescriptor(description=entry.metadata["meaning"], read_only=True)
    if isinstance(allowed, tuple):
        descriptor.additional_constraints = f"one of {', '.join(allowed)}"
    elif allowed:
        low, high = ends(allowed)
        descriptor.additional_constraints = f"in {allowed}"  # A ROS range includes both ends.
        if isinstance(entry.default, float):
            high = sys.float_info.max if math.isinf(high) else high
            descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
        else:
            descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high))]
    return descriptor
