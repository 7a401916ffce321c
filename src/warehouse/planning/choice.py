"""Builds the planner that the settings name."""

from warehouse.planning.drive_planner import DrivePlanner
from warehouse.planning.planner import Planner
from warehouse.planning.rerapf import PaperPlanner
from warehouse.settings.tree import Settings
from warehouse.site.site import Site


def planner_for_driving(site: Site, settings: Settings) -> Planner:
    """For one physical robot."""
    if settings.planner.kind == "paper":
        return PaperPlanner(site.floor, 1, settings)
    return DrivePlanner(site, settings)
