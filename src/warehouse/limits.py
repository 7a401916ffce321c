"""The largest inputs that are accepted. Each is checked before its memory is spent."""

from warehouse.errors import InputError

FILE_BYTES = 32_000_000
YAML_BYTES = 4_000_000
WORKBOOK_BYTES = 200_000_000
"""Unpacked."""
PIXELS = 64_000_000
CELLS = 4_000_000
ROBOTS = 50_000
TASKS = 500_000
SIMULATED_ROBOTS = 500
"""With ROS nodes of their own on one computer."""
CROWD = 4
"""More nodes in one process share one clock, and have no parameter services."""
APART = 20
"""With more simulated robots for each pair of processes, a robot's two nodes share one."""


def check_limit(count: float, limit: int, what: str, where: object) -> None:
    if count > limit:
        raise InputError(f"{where}: more than the limit of {limit:,} {what}")
