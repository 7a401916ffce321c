"""A small building for tests: two levels, each with a hall, a room behind a door, and two lifts."""

import yaml

from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.simulation.fleet import SimulatedFleet

ROWS = [
    "@@..@@@@..@@",
    "@@..@@@@..@@",
    "............",
    "............",
    "............",
    "@@@@@.@@@@@@",
    "............",
    "............",
]
CABINS = {"A": {"x": [2, 4], "y": [6, 8]}, "B": {"x": [8, 10], "y": [6, 8]}}
LEVELS = "ground", "upper"
SETTINGS = load_settings(overrides={"base.cell_size": 1.0})


def level(name, rows=ROWS):
    places = {"west": (0.5, 3.5), "east": (11.5, 3.5), "room": (1.5, 0.5), "store": (10.5, 0.5)}
    return {
        "grid": "\n".join(rows) + "\n",
        "stations": {f"{name}_{key}": {"x": x, "y": y} for key, (x, y) in places.items()},
        "doors": {f"{name}_door": {"between": [[5, 2.5], [6, 2.5]], "seconds": 3}},
    }


def building(lifts="AB"):
    """The content of its site file."""
    return {
        "format": 3,
        "levels": {name: level(name) for name in LEVELS},
        "lifts": {
            name: {"seconds": 6, "cabins": {each: dict(CABINS[name]) for each in LEVELS}}
            for name in lifts
        },
    }


def write_building(folder, robots, tasks, site=None):
    """`robots` are lines of `x,y,level`, and `tasks` lines of a robot and its stations."""
    names = [folder / name for name in ("site.yaml", "robots.csv", "tasks.csv")]
    names[0].write_text(yaml.safe_dump(site or building(), sort_keys=False))
    lines = (f"r{number},{line}\n" for number, line in enumerate(robots))
    names[1].write_text("name,x,y,level\n" + "".join(lines))
    rows = enumerate(line.split(",") for line in tasks)
    lines = (f"t{n},{row[0]},{k},{row[k]}\n" for n, row in rows for k in range(1, len(row)))
    names[2].write_text("id,robot,stop,station\n" + "".join(lines))
    return list(map(str, names))


def problem_in(folder, robots, tasks, site=None):
    site_file, robot_file, task_file = write_building(folder, robots, tasks, site)
    return load_problem(SETTINGS.base, site_file, robot_file, task_file if tasks else "0")


def fleet_in(folder, robots, tasks, site=None, network=None):
    """Every part stores its state, so that it can be killed."""
    problem = problem_in(folder, robots, tasks, site)
    return SimulatedFleet(problem, SETTINGS, folder / "state", network)


def true_level(fleet, robot):
    building = fleet.agents[robot].route.roadmap.site.building
    return building.level_at(*fleet.world.pose(fleet.names.index(robot))[:2]).name


def device(fleet, name):
    """What clients are shown of it."""
    return next(each for each in fleet.scheduler.devices if each.name == name)


def is_unharmed(fleet):
    return not (fleet.world.contacts or fleet.world.devices.hindrances)
