"""What the scheduler knows of each type of robot: where it can go, and how long that takes."""

import numpy as np

from warehouse.allocation.batch import Distances
from warehouse.allocation.estimates import Estimates
from warehouse.allocation.lattice_distances import LatticeDistances
from warehouse.allocation.ride_distances import ride_links, with_rides
from warehouse.allocation.travel_times import TravelTimes
from warehouse.compiled import Array
from warehouse.protocol import RobotStatus, Task
from warehouse.scheduler.dispatch.floor_access import Barriers, FloorAccess
from warehouse.settings.hardware import names_in
from warehouse.settings.robot_type import RobotType, parse_type
from warehouse.settings.tree import Settings
from warehouse.site.grid.distances import UNREACHABLE, distances_from
from warehouse.site.roadmap.choice import refusal, roadmap_of
from warehouse.site.roadmap.roadmap import Roadmap
from warehouse.site.site import Site


class TypeModel:
    """Answers, from one type's roadmap, what its robots reach and how long they drive."""

    def __init__(self, roadmap: Roadmap, estimates: Estimates, grid: Roadmap) -> None:
        """Robots that drive from cell to cell share the learned `estimates`.

        `grid` is the roadmap of the robot for which the cells are laid out.
        """
        base, floor = roadmap.base, roadmap.site.floor
        self.roadmap, self.type = roadmap, roadmap.type
        self.access = FloorAccess(roadmap, grid.doorways.shutting)
        driven: Distances = estimates if roadmap.on_cells else LatticeDistances(roadmap)
        self.distances = with_rides(driven, roadmap)
        self.pace = TravelTimes.of(self.distances, base, floor.cell_size, roadmap.on_cells)
        self.per_cell, self.setting_off = self.pace.per_cell, self.pace.setting_off
        self.drive = self.pace.drive
        self.to_charger = self._to_chargers()
        """[cell]: the cells to the nearest charger at which it fits."""

    def _to_chargers(self) -> Array:
        site, floor = self.roadmap.site, self.roadmap.site.floor
        nearest = np.full(floor.size, UNREACHABLE, np.int32)
        for cell in site.chargers:
            for node in self.roadmap.entries(site.exact.get(cell, ()), floor.index(cell))[:1]:
                found = distances_from(floor.neighbours, floor.passable, self.roadmap.cell(node))
                np.minimum(nearest, found, out=nearest)
        links = ride_links(self.roadmap) if site.chargers else []
        spread = {
            start: distances_from(floor.neighbours, floor.passable, start) for start, *_ in links
        }
        for start, end, cells in links * len(site.building.levels):
            onward = np.minimum(spread[start] + float(nearest[end]) + cells, UNREACHABLE)
            np.minimum(nearest, onward.astype(np.int32), out=nearest)
        return nearest

    def has_skills(self, task: Task) -> bool:
        return names_in(task.needs) <= self.type.skills


class FleetTypes:
    """Keeps a model for each type that a robot has told, and the barriers that they all heed."""

    def __init__(self, site: Site, settings: Settings, estimates: Estimates) -> None:
        self._site, self._estimates = site, estimates
        self._barriers = Barriers()
        own = RobotType.of(settings)
        on_grid = RobotType(site.on_grid(own.base), own.backs, own.battery)
        grid = roadmap_of(site, on_grid)
        self.usual = TypeModel(grid, estimates, grid)
        """Of the robot for which the grid is laid out. It stands in for one that tells no type."""
        self._models = {"": self.usual, on_grid.text: self.usual}
        self.told: list[TypeModel] = []

    def of(self, status: RobotStatus | None) -> TypeModel:
        text = status.robot_type if status else ""
        if not (model := self._models.get(text)):
            robot_type = parse_type(text)
            if not robot_type or refusal(self._site, robot_type.base):  # Traffic keeps it out.
                return self.usual
            model = TypeModel(
                roadmap_of(self._site, robot_type), self._estimates, self.usual.roadmap
            )
            model.access.update(self._barriers)
            self._models[text] = model
        if status and model not in self.told:
            self.told.append(model)
        return model

    def quickest_for(self, task: Task) -> TypeModel:
        """Of the types that could do a task, the one by which its duration is estimated."""
        if len(self.told) < 2:
            return self.told[0] if self.told else self.usual
        able = (m for m in self.told if m.has_skills(task) and m.access.whole.region_of(task))
        return min(able, key=lambda model: model.per_cell, default=self.usual)

    def update(self, barriers: Barriers) -> bool:
        """As `FloorAccess.update`, for every type."""
        self._barriers = barriers
        changes = [model.access.update(barriers) for model in set(self._models.values())]
        return any(changes)
