"""Has a judge that shares no code with the simulator check a rehearsal's record."""

from benchmarks.judges import check_motion
from warehouse.simulation.rehearsal.figures import record
from warehouse.simulation.rehearsal.run import Rehearsal
from warehouse.site.site import Site

_PIXELS = 16
"""Across a cell, as the judge draws a text grid."""


def walls_of(site: Site) -> check_motion.Walls:
    """The judge's own, of a map whose origin has no yaw."""
    walls, times = site.walls, _PIXELS if site.walls.cell_size == site.floor.cell_size else 1
    pixels = walls.free[::-1].repeat(times, 0).repeat(times, 1)
    return check_motion.Walls(pixels, walls.cell_size / times, complex(*walls.origin[:2]))


def judge(run: Rehearsal) -> float:
    """Raise if the motion was impossible, anything touched, or a stop was served elsewhere.

    Return the farthest that a robot stood from a stop.
    """
    site, made = run.problem.site, record(run)
    base = run.settings.base
    limits = base.max_speed, base.max_acceleration, base.max_turn_rate
    robot = check_motion.Base(base.radius, base.clearance, base.cell_size, *limits)
    check_motion.judge(made, walls_of(site), robot)
    stops = {
        task.id: [(complex(*s.point(site.floor)), s.dwell) for s in task.stops]
        for task in run.problem.tasks
    }
    if (error := max(check_motion.stop_errors(made, stops), default=0)) > site.floor.cell_size / 2:
        raise check_motion.BrokenRule(f"a stop was served {error:.2f} m from its place")
    return error
