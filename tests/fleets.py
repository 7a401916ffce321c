"""Small fleets for tests: the nodes' logic on the physical simulator, from a drawing."""

import numpy as np
import pytest

from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import Problem, RobotStart, load_problem
from warehouse.inputs.sites.loader import load_site
from warehouse.protocol import Stop, Task
from warehouse.scheduler.reporting.overview import Overview
from warehouse.simulation.fleet import SimulatedFleet
from warehouse.simulation.rehearsal.run import Rehearsal
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site


def drawn(rows, hardware=None, network=None, state=None, seed=0, **overrides):
    """A digit is a robot, and the letter `a` is robot 0's goal, `b` robot 1's, and so on."""
    settings = load_settings(
        None, hardware, {k.replace("__", "."): v for k, v in overrides.items()}
    )
    marks = {mark: (col, row) for row, text in enumerate(rows) for col, mark in enumerate(text)}
    plain = ["".join("@" if mark == "@" else "." for mark in text) for text in rows]
    floor = Floor.from_rows(plain, settings.base.cell_size)
    robots = tuple(RobotStart(f"r{mark}", marks[mark]) for mark in sorted(marks) if mark.isdigit())
    tasks = tuple(
        Task(mark, (Stop(*marks[mark]),), robot=f"r{ord(mark) - ord('a')}")
        for mark in sorted(marks)
        if mark.isalpha()
    )
    return SimulatedFleet(
        Problem(Site(floor, floor), robots, tasks, seed), settings, state, network
    )


def visited(fleet, robot, seconds):
    """Run until no task is open, and return the cells that a robot's centre passed through."""
    floor, cells, end = fleet.agents[fleet.names[robot]].floor, [], fleet.world.time + seconds
    while fleet.world.time < end and not fleet.run(0.05):
        cell = floor.cell_at(*fleet.world.pose(robot)[:2])
        cells += [cell] * (cells[-1:] != [cell])
    return cells


def wait(fleet, seconds):
    for _ in range(round(10 * seconds)):
        fleet.step()


def until(fleet, condition, seconds=120):
    for _ in range(10 * seconds):
        if condition():
            return
        fleet.step()
    pytest.fail("the condition never came")


def restart(fleet, *parts):
    for part in parts:
        fleet.kill(part)
    for part in parts:
        fleet.start(part)


def shown(fleet):
    site = fleet.agents[fleet.names[0]].route.roadmap.site
    return Overview(fleet.scheduler, site, 0.0).state(fleet.world.time)


def outcome(fleet, task):
    found = fleet.scheduler.find(task)
    return f"{found.state}: {found.reason}" if found.reason else found.state


def rehearsal(rows, robots, tasks=(), events=(), settings=None, **places):
    """Robots r0, r1, ... start on the given cells."""
    settings = load_settings(overrides=settings)
    floor = Floor.from_rows(rows, settings.base.cell_size)
    starts = tuple(RobotStart(f"r{number}", cell) for number, cell in enumerate(robots))
    problem = Problem(Site(floor, floor, **places), starts, tuple(tasks))
    return Rehearsal(problem, settings, events, filmed=True)


def site_run(folder, text, robots, stops, events=(), hardware=None, **settings):
    """On a site file. `stops` has, for each task, its places in metres; or is a task."""
    settings = load_settings(None, hardware, {k.replace("__", "."): v for k, v in settings.items()})
    (folder / "site.yaml").write_text(text)
    site = load_site(str(folder / "site.yaml"), settings.base)
    starts = tuple(RobotStart(f"r{number}", cell) for number, cell in enumerate(robots))
    tasks = tuple(
        each
        if isinstance(each, Task)
        else Task(f"t{n}", tuple(Stop(0, 0, 1.0, pose=at) for at in each))
        for n, each in enumerate(stops)
    )
    return Rehearsal(Problem(site, starts, tasks), settings, events, filmed=True)


def grid(rows, more=""):
    """The text of a site file."""
    return "format: 2\ngrid: |\n" + "".join(f"  {row}\n" for row in rows) + more


PROFILES = {
    "tote": "base: {radius: 0.25, skills: [tote]}\nlidar: {beams: 240}",
    "drum": "base: {radius: 0.5, skills: [drum]}\nlidar: {beams: 240}",
    "mover": (
        "base: {footprint: [[0.8, 0.42], [-0.6, 0.42], [-0.6, -0.42], [0.8, -0.42]],\n"
        "  skills: [pallet], max_speed: 0.8, max_turn_rate: 1.2}\nlidar: {beams: 360}"
    ),
}
"""A mover drives along a lane of two cells, but cannot turn there."""


def mixed_run(folder, text, robots, tasks, events=(), profiles=PROFILES):
    """On a site file. `robots` are lines of `name,x,y,yaw,hardware`, and `tasks` has no ids."""
    heading, *lines = tasks.split("\n")
    tasks = "\n".join([f"id,{heading}", *(f"t{n},{line}" for n, line in enumerate(lines))])
    files = {f"{name}.yaml": profile for name, profile in profiles.items()}
    files |= {"site.yaml": text, "tasks.csv": tasks}
    files["robots.csv"] = "\n".join(["name,x,y,yaw,hardware", *(f"{r}.yaml" for r in robots)])
    for name, content in files.items():
        (folder / name).write_text(content)
    site, robots, tasks = (str(folder / name) for name in ("site.yaml", "robots.csv", "tasks.csv"))
    settings = load_settings()
    return Rehearsal(
        load_problem(settings.base, site, robots, tasks), settings, events, filmed=True
    )


def outline(shape, x, y, yaw):
    """Points along a robot's true edge, as complex numbers."""
    circle = shape.radius * np.exp(2j * np.pi * np.arange(24) / 24)
    corners = np.array(shape.corners) @ [1, 1j] if shape.corners else circle
    edge = np.linspace(corners, np.roll(corners, 1), 12 if shape.corners else 1).ravel()
    return complex(x, y) + edge * np.exp(1j * yaw)


def cells_under(floor, points):
    cells = {floor.cell_at(point.real, point.imag) for point in points}
    return {floor.index(cell) for cell in cells if floor.contains(cell)}


def cell_of(run, robot):
    return run.problem.site.floor.cell_at(*run.fleet.world.pose(robot)[:2])
