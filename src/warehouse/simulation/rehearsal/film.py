"""A rehearsal as the report's page plays it."""

import math

import numpy as np

from warehouse.simulation.rehearsal.run import Rehearsal
from warehouse.site.outline import body

_POSES = 200_000
"""In one film, at most. A longer run has fewer frames a second."""


def film(run: Rehearsal) -> dict[str, object]:
    """Poses are in hundredths of a cell and of a radian, and batteries in per cent."""
    floor, names = run.problem.site.floor, run.fleet.names
    stride = max(5, math.ceil(len(run.frames) * len(names) / _POSES))
    x, y, yaw, battery = np.array(run.frames[::stride]).transpose(2, 1, 0)
    tracks = np.stack([*floor.to_grid(x, y), floor.origin[2] - yaw, battery], axis=2)
    shapes = [own.base.shape for own in run.fleet.profiles.values()]
    return {
        "interval": stride * run.fleet.tick,
        "names": names,
        "bodies": [body(floor, shape.radius, shape.corners) for shape in shapes],
        "tracks": np.rint(100 * tracks).astype(int).reshape(len(names), -1).tolist(),
        "openings": run.fleet.world.devices.openings,
        "waited": list(run.tally.seconds_waited().items()),
        "tasks": [
            {
                "robot": task.robot,
                "stops": [stop.on_sheet(run.problem.site).cell for stop in task.stops],
                "served": run.tally.times(task.id),
                "ended": task.ended_at - run.fleet.epoch if task.ended_at else None,
            }
            for task in run.tasks()
        ],
    }
