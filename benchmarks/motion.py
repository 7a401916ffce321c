"""Has a judge that shares no code with the simulator check a rehearsal's record."""

import runpy
from pathlib import Path

from warehouse.simulation.rehearsal.figures import record
from warehouse.simulation.rehearsal.run import Rehearsal

_PIXELS = 16
"""Across a cell, as the judge draws a text grid."""


def judge(run: Rehearsal, data: Path) -> None:
    """Raise if the motion was impossible, anything touched, or a stop was served elsewhere."""
    tool, floor = (
        runpy.run_path(str(data.parent / "tools" / "check_motion.py")),
        run.problem.site.floor,
    )
    pixels = floor.free[::-1].repeat(_PIXELS, 0).repeat(_PIXELS, 1)
    made = record(run)
    tool["judge"](made, tool["Walls"](pixels, floor.cell_size / _PIXELS))
    stops = {
        task.id: [(complex(*floor.centre(stop.cell)), stop.dwell) for stop in task.stops]
        for task in run.problem.tasks
    }
    if (error := max(tool["stop_errors"](made, stops), default=0)) > floor.cell_size / 2:
        raise tool["BrokenRule"](f"a stop was served {error:.2f} m from its place")
