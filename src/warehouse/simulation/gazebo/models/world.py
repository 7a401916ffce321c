"""A site as a Gazebo world that needs no other file."""

import math
from collections.abc import Sequence

from warehouse.colours import robot_colour
from warehouse.errors import InputError
from warehouse.inputs.robots import RobotStart
from warehouse.settings.tree import Settings
from warehouse.simulation.gazebo.channels import WORLD
from warehouse.simulation.gazebo.models import scenery
from warehouse.simulation.gazebo.models.dialect import Dialect
from warehouse.simulation.gazebo.models.robot import robot_model
from warehouse.simulation.gazebo.models.sdf import document, element, named
from warehouse.simulation.gazebo.models.shape import body_height
from warehouse.site.building import Building, Cabin, Door
from warehouse.site.grid.floor import Cell, Floor
from warehouse.site.roadmap.choice import refusal
from warehouse.site.site import Site

SUNK = 1000
"""Metres below the floor, where a model is out of the way."""


def _camera(walls: Floor) -> tuple[float, ...]:
    """Return a pose above the bottom edge, with the whole floor in sight."""
    span = max(walls.width, 1.8 * walls.height)
    x, y = walls.to_map(walls.width / 2, walls.height / 2 + 0.42 * span)
    return x, y, 0.88 * span * walls.cell_size, 0, 1.15, walls.origin[2] + math.pi / 2


def check_names(robots: Sequence[RobotStart]) -> None:
    """Refuse a robot that has the name of one of the world's own models."""
    for robot in robots:
        if robot.name in scenery.MODELS:
            raise InputError(f"--robots: in Gazebo, {robot.name} is the name of another model")


def world_sdf(
    site: Site,
    robots: Sequence[RobotStart],
    settings: Settings,
    dialect: Dialect,
    doors: bool = False,
) -> str:
    """Return the world, with the plugins of the Gazebo whose `dialect` is given.

    Its `doors`, if it has them, are `SUNK`, and so open.
    """
    check_names(robots)
    profiles = [robot.settings(settings) for robot in robots]
    for own in profiles or [settings]:
        if cause := refusal(site, own.base):
            raise InputError(cause)
    height, models = max(body_height(own.base) for own in profiles or [settings]), []
    for number, (robot, own) in enumerate(zip(robots, profiles)):
        pose, looks = robot.start_pose(site.floor), (robot_colour(number), height)
        models.append(robot_model(robot.name, pose, own, looks, dialect))
    for part, name in door_names(site.building).items() if doors else ():
        models.append(scenery.leaf(name, part.ends, 2 * height, SUNK))
    sun = element(
        "light",
        at={"name": "sun", "type": "directional"},
        pose=(0, 0, 1000, 0, 0, 0),  # The window draws a sign there.
        direction=(-0.3, 0.4, -0.9),
        diffuse=(0.8, 0.8, 0.8, 1),
        cast_shadows=False,
    )
    world = named(
        "world",
        WORLD,
        *dialect.systems(_camera(site.walls)),
        element(
            "scene", ambient=(0.5, 0.5, 0.5, 1), shadows=False, grid=False, origin_visual=False
        ),
        sun,
        scenery.ground(site, dialect),
        scenery.walls(site, height, dialect),
        *models,
    )
    return document(world)


def door_names(building: Building) -> dict[Door | Cabin, str]:
    """Return the name of the model of each door, and of each cabin's."""
    parts: list[Door | Cabin] = [
        *building.doors,
        *(c for lift in building.lifts for c in lift.cabins),
    ]
    return {part: f"door-{number}" for number, part in enumerate(parts)}


def door_sdf(name: str, part: Door | Cabin, *profiles: Settings) -> str:
    """Return a shut door that all these robots see, for either Gazebo."""
    height = 2 * max(body_height(own.base) for own in profiles)
    return document(scenery.leaf(name, part.ends, height, 0.0))


def box_name(cell: Cell) -> str:
    """Return the name of the model that `box_sdf` makes."""
    return "box-{}-{}".format(*cell)


def box_sdf(floor: Floor, cell: Cell, *profiles: Settings) -> str:
    """Return a model that fills a cell, and that all these robots see, for either Gazebo."""
    height = 2 * max(body_height(own.base) for own in profiles)
    return document(scenery.box(box_name(cell), floor, cell, height))
