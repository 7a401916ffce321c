"""Builds the roadmap that suits a type of robot, or says why the site has none for it."""

from dataclasses import replace
from functools import lru_cache

from warehouse.settings.hardware import BaseSettings
from warehouse.settings.robot_type import RobotType
from warehouse.site.fitting.lattice import with_free_cells
from warehouse.site.roadmap.cell_roadmap import CellRoadmap
from warehouse.site.roadmap.lattice_roadmap import LatticeRoadmap
from warehouse.site.roadmap.roadmap import Roadmap
from warehouse.site.site import Site
from warehouse.site.zones import widened


def refusal(site: Site, base: BaseSettings) -> str:
    """Why this robot cannot drive on the site, and what mends that; empty if it can."""
    shape, cell_size = base.shape, site.floor.cell_size
    if shape.fits_cell(cell_size) or site.fitted(shape):
        return ""
    misfit = "" if site.types else replace(base, cell_size=cell_size).misfit()
    cause = misfit or f"the site was not fitted for its type, {base.type} ({shape})"
    return (
        f"{cause}; list a robot of each type in a file, and run "
        "`warehouse site SITE --out SITE --robots FILE`"
    )


@lru_cache(maxsize=16)
def roadmap_of(site: Site, robot_type: RobotType) -> Roadmap:
    """The nodes of one process share it. The site must have no `refusal` for the type."""
    base = replace(robot_type.base, cell_size=site.floor.cell_size)
    robot_type, disc, zones = replace(robot_type, base=base), site.disc, site.zones
    if disc and zones.bounds and zones.speeds is not None and base.radius > disc.radius:
        speeds = widened(zones.speeds, (base.radius - disc.radius) / zones.bounds.cell_size)
        site = replace(site, zones=replace(zones, speeds=speeds))
    if not base.shape.fits_cell(base.cell_size):
        return LatticeRoadmap(site, robot_type)
    if disc and base.reach > disc.radius + disc.clearance + 1e-9:
        site = replace(site, floor=with_free_cells(site.floor, site.bounds, base.reach))
    return CellRoadmap(site, robot_type)


def grid_roadmap(site: Site, usual: RobotType) -> Roadmap:
    """Return the roadmap of the round robot for which the grid is laid out."""
    return roadmap_of(site, replace(usual, base=site.on_grid(usual.base)))
