"""Puts simulated robots of several types on their roadmaps, so that no two share a cell."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from warehouse.errors import InputError
from warehouse.inputs.robots import RobotStart
from warehouse.settings.robot_type import RobotType
from warehouse.settings.tree import Settings
from warehouse.site.roadmap.choice import refusal, roadmap_of
from warehouse.site.roadmap.rides import joined
from warehouse.site.roadmap.roadmap import Roadmap
from warehouse.site.site import Site

_SHIFT = 2.0
"""Cells, beyond its own radius, by which a robot may start away from where it was asked to."""


def on_roadmaps(
    robots: Sequence[RobotStart], site: Site, settings: Settings, anywhere: bool
) -> tuple[RobotStart, ...]:
    """Each starts on the nearest node that is left, which may be `anywhere` or must be near."""
    placed, taken = {}, set[int]()
    for robot in sorted(robots, key=lambda robot: -robot.settings(settings).base.radius):
        own = robot.settings(settings)
        if cause := refusal(site, own.base):
            raise InputError(f"{robot.name} is refused: {cause}")
        roadmap, start = roadmap_of(site, RobotType.of(own)), robot.start_pose(site.floor)
        farthest = math.inf if anywhere else own.base.radius + _SHIFT * site.floor.cell_size
        state = _nearest(roadmap, start, farthest, taken)
        if state is None:
            x, y = site.level_of(robot.cell).to_own(start[:2])
            raise InputError(f"{robot.name} has no room at x {x:.2f}, y {y:.2f}, or near there")
        taken.update(roadmap.stand(node := roadmap.node(state)))
        pose = () if roadmap.on_cells else roadmap.pose(state)
        cell = site.floor.cell(roadmap.cell(node))
        placed[robot.name] = replace(robot, cell=cell, heading=state & 3, pose=pose)
    return tuple(placed[robot.name] for robot in robots)


def _nearest(
    roadmap: Roadmap, pose: tuple[float, float, float], farthest: float, taken: set[int]
) -> int | None:
    """A state in the largest region comes first, and a turn counts as much as a cell's way."""
    lattice, floor = roadmap.lattice, roadmap.site.floor
    right, down = floor.to_local(pose[0], pose[1])
    metres = np.hypot(lattice.rights - right, lattice.downs[:, None] - down).reshape(-1, 1)
    turned = np.arange(4) != floor.heading(pose[2])
    costs = np.where(metres <= farthest, metres + turned * floor.cell_size, np.inf).ravel()
    regions = joined(roadmap.whole, roadmap.rides.values()).repeat(4 if roadmap.on_cells else 1)
    states = np.flatnonzero((costs < np.inf) & (regions > 0))
    sizes = np.bincount(regions)[regions[states]]
    ranked = states[np.lexsort((costs[states], -sizes))]
    free = (s for s in ranked.tolist() if taken.isdisjoint(roadmap.stand(roadmap.node(s))))
    return next((state for state in free if not roadmap.doorways.at(state)), None)
