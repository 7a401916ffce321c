"""Has a judge that shares no code with the simulator check a rehearsal's record."""

import runpy
from functools import cache
from pathlib import Path
from typing import Any

from warehouse.floor.site import Site
from warehouse.simulation.rehearsal.figures import record
from warehouse.simulation.rehearsal.run import Rehearsal

_PIXELS = 16
"""Across a cell, as the judge draws a text grid."""


@cache
def _tool(data: Path) -> dict[str, Any]:
    return runpy.run_path(str(data.parent / "tools" / "check_motion.py"))


def walls_of(site: Site, data: Path) -> Any:
    """The judge's own, of a map whose origin has no yaw."""
    walls, times = site.walls, _PIXELS if site.walls.cell_size == site.floor.cell_size else 1
    pixels = walls.free[::-1].repeat(times, 0).repeat(times, 1)
    return _tool(data)["Walls"](pixels, walls.cell_size / times, complex(*walls.origin[:2]))


def judge(run: Rehearsal, data: Path) -> float:
    """Raise if the motion was impossible, anything touched, or a stop was served elsewhere.

    Return the farthest that a robot stood from a stop.
    """
    tool, site, made = _tool(data), run.problem.site, record(run)
    base = run.settings.base
    limits = base.max_speed, base.max_acceleration, base.max_turn_rate
    robot = tool["Base"](base.radius, base.clearance, base.cell_size, *limits)
    tool["judge"](made, walls_of(site, data), robot)
    stops = {
        task.id: [(complex(*s.point(site.floor)), s.dwell) for s in task.stops]
        for task in run.problem.tasks
    }
    if (error := max(tool["stop_errors"](made, stops), default=0)) > site.floor.cell_size / 2:
        raise tool["BrokenRule"](f"a stop was served {error:.2f} m from its place")
    return error
