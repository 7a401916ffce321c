"""Compiles all that a robot needs, so that its first ticks are as quick as the rest."""

import math
from dataclasses import replace

import numpy as np

from warehouse.protocol import Grant
from warehouse.robot.agent import Agent
from warehouse.robot.control import tracking
from warehouse.robot.control.base_response import MotionState
from warehouse.robot.control.curve import Vertex, sample
from warehouse.robot.control.driver import DriveGoal
from warehouse.robot.control.path_follower import Observation
from warehouse.robot.localisation.senses import Senses
from warehouse.robot.navigation.navigator import Navigator
from warehouse.robot.navigation.preferences import RouteEnd
from warehouse.robot.perception.scan import Scan
from warehouse.settings.hardware import BaseSettings
from warehouse.settings.tree import Settings
from warehouse.site.berths import find_berth
from warehouse.site.fitting.grid_base import grid_base
from warehouse.site.grid.floor import Floor
from warehouse.site.room import gap
from warehouse.site.site import Site


def warm_up(settings: Settings) -> None:
    """A made-up robot senses, plans, and sets off round a corner."""
    if not settings.base.shape.fits_cell(settings.base.cell_size):
        _warm_up_on_lattice(settings)
        return
    floor = Floor(np.ones((3, 3), bool), settings.base.cell_size)
    site, pose = Site(floor, floor), (*floor.centre((1, 1)), 0.0)
    agent = Agent("", 0, site, settings, Senses(settings, pose))
    agent.senses.locator.locate(pose)
    agent.senses.locator.on_frame(pose, 0.0)
    agent.navigator.set_goal(8)
    for now in (0.0, 0.5, 1.0):
        agent.senses.locator.on_odometry((0.0, 0.0, 0.0), 0.0, 0.0, now)
        agent.senses.on_scan(Scan(0.0, math.tau, 0.0, 2.0, np.full(1, 0.5, np.float32)), now)
        agent.tick(now)
        lease = agent.route.lease
        grant = Grant(robot="", session=0, lease=lease, sequence=int(2 * now), route=(4,), held=1)
        agent.receive(grant, now)
    agent.navigator.set_goal(8)
    agent.route.roadmap.reached(4, ())
    agent.tick(1.1)
    agent.navigator.field("")
    if isinstance(agent.navigator, Navigator):
        agent.navigator.rank(RouteEnd(4, 0), [], 1.1)
        agent.navigator.way_ahead(1)
    onward = (*agent.route.cells[:1], 5, 8)
    agent.route.accept(replace(grant, first=agent.route.first, route=onward, held=3))
    x, y = floor.centre((2, 2))
    berth = find_berth(site, settings.base, (x, y + settings.base.clearance / 4))
    motion = MotionState(pose, 0.0, 0.0)
    for now in (1.2, 1.3):
        agent.follower.drive(
            DriveGoal(berth=berth), Observation(motion, motion, 0.0, 1.0, (), 0.0, now)
        )
    _run_rare_loops(floor, settings.base)


def _warm_up_on_lattice(settings: Settings) -> None:
    base = settings.base
    side = 2 * base.shape.overhang(base.cell_size) + 5
    floor = Floor(np.ones((side, side), bool), base.cell_size)
    x, y = floor.centre((side // 2, side // 2))
    agent = Agent("", 0, Site(floor, floor), settings, Senses(settings, (x, y, 0.0)))
    agent.senses.locator.locate((x - 2 * base.clearance - 0.1, y, 0.0))
    agent.senses.locator.on_frame((x - 2 * base.clearance - 0.1, y, 0.0), 0.0)
    scan = Scan(0.0, math.tau / 8, 0.0, 100.0, np.full(8, base.radius, np.float32))
    for now in (0.0, 0.5, 1.0):
        agent.senses.locator.on_odometry((0.0, 0.0, 0.0), 0.0, 0.0, now)
        for lidar in range(len(settings.lidar.all)):
            agent.senses.on_scan(scan, now, lidar)
        agent.tick(now)
        route = agent.route
        grant = Grant("", 0, route.lease, int(2 * now), route=tuple(route.cells), held=route.held)
        agent.receive(grant, now)
    agent.route.roadmap.reached(agent.route.roadmap.node_near(floor.size // 2), ())
    _run_rare_loops(floor, grid_base([base]))


def _run_rare_loops(floor: Floor, base: BaseSettings) -> None:
    """Those that it first needs when it turns, is under way, or has a winding last approach."""
    limits = tracking.limits_of(base)
    tracking.face(limits, 0.0, 1.0, 0.0)
    tracking.allowed_speed(limits, sample((Vertex(0.0, 0.0), Vertex(1.0, 0.0))), 0, 0.0)
    gap(*floor.axes, 0, 0, 0.0, 0.0)
    corner = replace(floor, free=np.arange(floor.size).reshape(floor.free.shape) == 0)
    find_berth(Site(corner, floor), base, floor.centre((2, 2)))
