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
from warehouse.site.grid.floor import Cell, Floor
from warehouse.site.site import Site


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
    site: Site, robots: Sequence[RobotStart], settings: Settings, dialect: Dialect
) -> str:
    """Return the world, with the plugins of the Gazebo whose `dialect` is given."""
    if misfit := settings.base.misfit():
        raise InputError(misfit)
    check_names(robots)
    floor, models = site.floor, []
    for number, robot in enumerate(robots):
        pose = (*floor.centre(robot.cell), floor.yaw(robot.heading))
        models.append(robot_model(robot.name, pose, settings, robot_colour(number), dialect))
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
        scenery.walls(site, body_height(settings.base), dialect),
        *models,
    )
    return document(world)


def box_name(cell: Cell) -> str:
    """Return the name of the model that `box_sdf` makes."""
    return "box-{}-{}".format(*cell)


def box_sdf(floor: Floor, cell: Cell, settings: Settings) -> str:
    """Return a model that fills a cell, for either Gazebo."""
    return document(scenery.box(box_name(cell), floor, cell, 2 * body_height(settings.base)))
