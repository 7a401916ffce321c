"""The base of the nodes that read the map themselves. A robot's nodes get it from traffic."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from warehouse.inputs.problem import DEFAULT_MAP, Problem, load_problem
from warehouse.inputs.sites.loader import load_site
from warehouse.ros.runtime.node import FleetNode
from warehouse.settings.section import Section, setting
from warehouse.site.site import Site


@dataclass(frozen=True)
class ProblemOptions(Section):
    """Names the map, and for a simulated run its robots and tasks."""

    map: str = setting(DEFAULT_MAP, "A world's name, or a map or site file")
    robots: str = setting("", "A simulated run's robots: a number or a file")
    tasks: str = setting("", "A simulated run's tasks: a number or a file")
    columns: str = setting("", "HEADING=FIELD for that file, parted by semicolons")
    scen: str = setting("", "A MovingAI scenario, for the robots and their tasks")
    seed: int = setting(0, "Of all random choices", "[0, 2147483647]")


class ServerNode(FleetNode):
    """Loads the site for the nodes that run on the server. A robot's nodes get it from traffic."""

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        self.run = self.options(ProblemOptions)

    @cached_property
    def site(self) -> Site:
        return self.problem.site if self.run.scen else load_site(self.run.map, self.settings.base)

    @cached_property
    def problem(self) -> Problem:
        """The simulated run. With no `robots` parameter this is a real fleet, which has none."""
        run = self.run
        return load_problem(
            self.settings.base,
            map=run.map if "map" in self.given else None,  # Or else a scenario's own.
            robots=run.robots or None,
            tasks=run.tasks or None,
            scen=run.scen or None,
            seed=run.seed,
            columns=run.columns,
        )
