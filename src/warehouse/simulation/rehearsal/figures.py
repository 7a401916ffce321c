"""What a rehearsal reports, and its record."""

import statistics
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from warehouse.compiled import Array
from warehouse.protocol import OPEN, TaskStatus
from warehouse.robot.safety.speed_limit import Resolution, speed_note
from warehouse.simulation.rehearsal.run import Rehearsal
from warehouse.simulation.rehearsal.tally import Served, TimeUse
from warehouse.site.building import Building
from warehouse.site.grid.floor import Cell

RECORD_FORMAT = 1
_STATIONS = 12
"""The busiest that are reported, beside all that have a name."""
_BUSY = 0.03
"""The share of the run below which a cell without a name is no station."""


@dataclass(frozen=True)
class Spread:
    """Sums up some durations by their median, 95th percentile and longest, in seconds."""

    median: float
    p95: float
    longest: float


@dataclass(frozen=True)
class StationFigures:
    """Tells how much one station was used in a rehearsal."""

    name: str
    col: int
    row: int
    stops: int
    busy: float
    """The share of the run in which a robot was served there."""
    median_gap: float | None
    """Seconds from the end of one robot's stop to the start of the next one's."""


@dataclass(frozen=True)
class LiftFigures:
    """Tells how much one lift was used in a rehearsal."""

    name: str
    rides: int
    """With a robot."""
    busy: float
    """The share of the run in which the fleet held it."""


@dataclass(frozen=True)
class ContactFigures:
    """Reports one touch. `x` and `y` are the robot's centre, and `other` is what it touched."""

    time: float
    x: float
    y: float
    robot: str
    other: str
    level: str = ""


@dataclass(frozen=True)
class Figures:
    """Holds the results of one rehearsal, as `rehearse --json` prints them."""

    robots: int
    tasks_done: int
    tasks_failed: int
    tasks_cancelled: int
    tasks_left: int
    tasks_late: int
    contacts: int
    sim_seconds: float
    wall_seconds: float
    tasks_an_hour: float
    release_to_done: Spread | None
    robot_time: dict[str, float]
    """The share of each `TimeUse`."""
    lowest_battery: float
    stations: list[StationFigures]
    failures: dict[str, str]
    waiting: dict[str, str]
    """What each task that is left waits for."""
    warnings: list[str]
    contact_list: list[ContactFigures]
    stops_an_hour: float
    lines_an_hour: float
    """Picks, which are the stops before the last of the tasks with `any_order`."""
    lifts: list[LiftFigures]
    other_stations: list[StationFigures]
    """The addresses and cells with stops that are too quiet for `stations`."""
    cancelled: list[str]


def figures(run: Rehearsal) -> Figures:
    tasks, world, ticks = run.tasks(), run.fleet.world, run.tally.ticks
    done = [task for task in tasks if task.state == TaskStatus.DONE]
    left = [task for task in tasks if task.state in OPEN]
    failures = {task.id: task.reason for task in tasks if task.state == TaskStatus.FAILED}
    # An event after the last task keeps the run going, but says nothing of the fleet's pace.
    seconds = max(world.time if left or not done else run.tally.last_served, run.fleet.tick)
    leads = [task.ended_at - max(task.created_at, task.release_at) for task in done]
    warnings = [f"at {when:.0f} s: {text}" for text, when in run.warnings.items()]
    lines = sum(min(task.stops_done, len(task.stops) - 1) for task in tasks if task.any_order)
    lifts = run.problem.site.building.lifts
    uses = [use for use in TimeUse if lifts or use is not TimeUse.RIDING]
    limit = speed_note(Resolution.simulated(run.settings.lidar), run.settings)
    stations, other_stations = _stations(run, seconds)
    cancelled = [task.id for task in tasks if task.state == TaskStatus.CANCELLED]
    return Figures(
        robots=len(run.problem.robots),
        tasks_done=len(done),
        tasks_failed=len(failures),
        tasks_cancelled=len(cancelled),
        tasks_left=len(left),
        tasks_late=sum(task.late > 0 for task in tasks),
        contacts=world.contacts,
        sim_seconds=world.time,
        wall_seconds=round(run.wall_seconds, 2),
        tasks_an_hour=round(3600 * len(done) / seconds, 1),
        release_to_done=Spread(*np.percentile(leads, (50, 95, 100)).round(1).tolist())
        if leads
        else None,
        robot_time={use.value: round(ticks[use] / max(ticks.total(), 1), 4) for use in uses},
        lowest_battery=round(run.tally.lowest_battery, 3),
        stations=stations,
        failures=failures,
        waiting={task.id: task.reason for task in left},
        warnings=[*filter(None, [limit]), *run.director.refusals, *warnings],
        contact_list=_contacts(run),
        stops_an_hour=round(3600 * sum(task.stops_done for task in tasks) / seconds, 1),
        lines_an_hour=round(3600 * lines / seconds, 1),
        lifts=[
            LiftFigures(
                name=lift.name,
                rides=world.devices.lifts[lift.name].rides,
                busy=round(min(world.devices.lifts[lift.name].held / seconds, 1.0), 4),
            )
            for lift in lifts
        ],
        other_stations=other_stations,
        cancelled=cancelled,
    )


def _contacts(run: Rehearsal) -> list[ContactFigures]:
    names, found = run.fleet.names, []
    for time, x, y, robot, other in run.fleet.world.contact_log:
        level = run.problem.site.building.level_at(x, y)
        x, y = (round(at, 2) for at in level.to_own((x, y)))
        touched = other if isinstance(other, str) else names[other]
        found.append(ContactFigures(time, x, y, names[robot], touched, level.name))
    return found


def _stations(run: Rehearsal, seconds: float) -> tuple[list[StationFigures], list[StationFigures]]:
    """Return the site's stations with the busiest addresses and cells, and then all the others."""
    site, places = run.problem.site, defaultdict[tuple[str, Cell], list[Served]](list)
    for task in run.tasks():
        for index, served in run.tally.stops.get(task.id, {}).items():
            stop = task.stops[index].on_sheet(site)
            name = stop.station_on(site)
            cell = site.stations.get(name, stop.cell)
            places[name or site.words_for(cell), cell].append(served)
    found = []
    for (name, cell), stops in places.items():
        stops.sort(key=lambda served: served.began)
        gaps = [b.began - a.ended for a, b in pairwise(stops) if a.robot != b.robot]
        station = StationFigures(
            name=name,
            col=cell[0],
            row=cell[1],
            stops=len(stops),
            busy=round(sum(served.ended - served.began for served in stops) / seconds, 4),
            median_gap=round(statistics.median(gaps), 1) if gaps else None,
        )
        found.append(station)
    found.sort(key=lambda station: (-station.busy, -station.stops))
    listed, others = list[StationFigures](), list[StationFigures]()
    for rank, station in enumerate(found):
        named = station.name in site.stations and station.name not in site.addresses
        busy = rank < _STATIONS and station.stops > 1 and station.busy >= _BUSY
        (listed if named or busy else others).append(station)
    return listed, others


def _track(values: Array, building: Building) -> dict[str, list[object]]:
    """One robot's poses, each in the frame of its level."""
    levels = [building.level_at(x, y) for x, y in values[:2].T.tolist()] if building.levels else []
    if levels:
        poses = map(tuple, values[:3].T.tolist())
        values[:3] = np.array([level.own_pose(pose) for level, pose in zip(levels, poses)]).T
    track = dict(zip(("x", "y", "yaw", "battery"), values.round(5).tolist()))
    return track | ({"level": [level.name for level in levels]} if levels else {})


def record(run: Rehearsal) -> dict[str, object]:
    """What `rehearse --record` writes. The run must have been filmed."""
    tracks, building = np.array(run.frames).transpose(1, 2, 0), run.problem.site.building
    openings = run.fleet.world.devices.openings
    devices = {
        "doors": {door.name: [each[:2] for each in openings[door.name]] for door in building.doors},
        "lifts": {lift.name: openings[lift.name] for lift in building.lifts},
    }
    return {
        "format": RECORD_FORMAT,
        "tick": run.fleet.tick,
        "robots": [
            {"name": name, **_track(track, building)}
            for name, track in zip(run.fleet.names, tracks)
        ],
        **(devices if building else {}),
        "tasks": [
            {
                "id": task.id,
                "state": task.state,
                "robot": task.robot or None,
                "served": run.tally.times(task.id),
            }
            for task in run.tasks()
        ],
    }
