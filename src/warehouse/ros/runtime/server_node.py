"""The base of the nodes that read the map themselves. A robot's nodes get it from traffic."""

import json
import time
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from warehouse.errors import InputError
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import DEFAULT_MAP, Problem, load_problem, site_for_robots
from warehouse.inputs.shipped import find_file
from warehouse.inputs.sites.loader import load_site
from warehouse.resources import WORLDS
from warehouse.ros.runtime.node import FleetNode
from warehouse.ros.runtime.reloading.site_watcher import SiteWatcher
from warehouse.settings.section import Section, setting
from warehouse.settings.tree import Settings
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
    launched: float = setting(
        0.0, "Seconds since 1970 at the server's start; with 0, this node's", "[0, inf)"
    )
    profiles: str = setting("", "JSON with the settings that follow from each profile in `robots`")


class ServerNode(FleetNode):
    """Loads the site for the nodes that run on the server. A robot's nodes get it from traffic."""

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        self.run = run = self.options(ProblemOptions)
        self._site: Site | None = None
        self._watcher: SiteWatcher | None = None
        if self.settings.scheduler.watch_site and not run.scen and (state := self.state_folder):
            source = find_file(run.map, WORLDS, "world")
            self._watcher = SiteWatcher(source, self._load, run.launched or time.time(), state)

    @property
    def site(self) -> Site:
        """The one in force. The robots in a file may have types for which it is laid out."""
        if not self._site:
            self._site = self._watcher.first(self._original) if self._watcher else self._original()
        return self._site

    @property
    def watched_file(self) -> Path | None:
        """Where a site must be saved for the running fleet to take it, if it takes any."""
        return self._watcher.target if self._watcher else None

    @property
    def site_fault(self) -> str:
        """Why a site that was saved is not in force."""
        return self._watcher.fault if self._watcher else ""

    def take_saved_site(self) -> bool:
        """Return whether `site` has just become another one. Call it often."""
        if saved := self._watcher and self._watcher.poll(self.site):
            self._site = saved
        return bool(saved)

    def _original(self) -> Site:
        if self.run.scen or not (self.run.robots or "0").isdecimal():
            return self.problem.site
        return load_site(self.run.map, self.settings.base)

    def _load(self, file: Path) -> Site:
        return site_for_robots(str(file), self.settings.base, self.run.robots, self._profile)[0]

    def _profile(self, hardware: str | None) -> Settings:
        if not hardware:
            return self.settings
        try:
            stated = json.loads(self.run.profiles or "{}").get(hardware)
        except (ValueError, AttributeError):
            raise InputError("profiles must be a JSON object") from None
        if stated is not None:
            return load_settings(overrides=stated)
        overrides = {key: value for key, value in self.given.items() if "." in key}
        return load_settings(self.process.config or None, hardware, overrides)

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
            profile=self._profile,
        )
