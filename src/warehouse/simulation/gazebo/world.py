"""A site as a Gazebo world that needs no other file."""

import math
from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np

from warehouse.colours import Colour, robot_colour
from warehouse.errors import InputError
from warehouse.floor.grid import Cell, Floor
from warehouse.floor.rectangles import Rectangle, rectangles
from warehouse.floor.site import Site
from warehouse.inputs.robots import RobotStart
from warehouse.settings.tree import Settings
from warehouse.simulation.gazebo.robot import robot_model
from warehouse.simulation.gazebo.sdf import (
    GROUND,
    SOLID,
    collision,
    document,
    element,
    named,
    plugin,
    visual,
)
from warehouse.simulation.gazebo.shape import body_height

_STEP = 0.005
_SHELF, _FLOOR, _BOX = (0.35, 0.42, 0.52), (0.85, 0.85, 0.83), (0.75, 0.5, 0.2)
_CHARGER, _PARKING = (0.45, 0.8, 0.5), (0.65, 0.72, 0.85)
_OWN_MODELS = ("ground", "walls")


def _cuboid(floor: Floor, area: Rectangle, height: float) -> tuple[tuple, dict]:
    x, y = floor.to_map(area.col + area.width / 2, area.row + area.height / 2)
    size = (area.width * floor.cell_size, area.height * floor.cell_size, height)
    return (x, y, height / 2, 0, 0, floor.origin[2]), {"box": {"size": size}}


def _static(name: str, parts: Sequence[Element]) -> Element:
    return named("model", name, named("link", "link", *parts), static=True)


def _solid(
    name: str, floor: Floor, area: Rectangle, height: float, colour: Colour
) -> list[Element]:
    cuboid = _cuboid(floor, area, height)
    return [collision(name, *cuboid, SOLID), visual(name, *cuboid, colour)]


def _walls(walls: Floor, height: float) -> Element:
    """Where the map is open at its edge, a fence stands just outside."""
    blocked = np.pad(~walls.free, 1)
    for edge, inner in ((0, 1), (-1, -2)):
        blocked[edge, 1:-1] = not blocked[inner, 1:-1].all()
        blocked[1:-1, edge] = not blocked[1:-1, inner].all()
    parts = []
    for number, (col, row, *size) in enumerate(rectangles(blocked)):
        parts += _solid(f"box_{number}", walls, Rectangle(col - 1, row - 1, *size), height, _SHELF)
    return _static("walls", parts)


def _ground(site: Site) -> Element:
    floor, walls = site.floor, site.walls
    whole = _cuboid(walls, Rectangle(col=0, row=0, width=walls.width, height=walls.height), 0.001)
    parts = [
        collision("plane", (0,) * 6, {"plane": {"normal": (0, 0, 1)}}, GROUND, friction=10.0),
        visual("floor", *whole, _FLOOR),
    ]
    for cells, colour in ((site.chargers, _CHARGER), (site.parking, _PARKING)):
        for cell in cells:
            tile = _cuboid(floor, Rectangle(*cell, 1, 1), 0.01)
            parts.append(visual(f"place_{len(parts)}", *tile, colour))
    return _static("ground", parts)


def _view(walls: Floor) -> Element:
    """From above the bottom edge, with the whole floor in sight."""
    span = max(walls.width, 1.8 * walls.height)
    x, y = walls.to_map(walls.width / 2, walls.height / 2 + 0.62 * span)
    pose = (x, y, 0.85 * span * walls.cell_size, 0, 0.97, walls.origin[2] + math.pi / 2)
    return element("gui", named("camera", "user_camera", pose=pose))


def _physics(rate: float) -> Element:
    """ODE's default solver is not exact, and makes a parked robot creep or spin.

    The exact one needs a little give, since four points on one plane are one more than needed.
    """
    return element(
        "physics",
        at={"type": "ode"},
        max_step_size=_STEP,
        real_time_update_rate=rate / _STEP,
        ode={"solver": {"type": "world"}, "constraints": {"cfm": 1e-6}},
    )


def world_sdf(
    site: Site,
    robots: Sequence[RobotStart],
    settings: Settings,
    rate: float = 1,
    drifting: bool = False,
) -> str:
    """`rate` is the multiple of real time that Gazebo aims at.

    Odometry comes from the wheels if `drifting`, and else is the true pose.
    """
    if misfit := settings.base.misfit():
        raise InputError(misfit)
    floor, models = site.floor, []
    for number, robot in enumerate(robots):
        if robot.name in _OWN_MODELS:
            raise InputError(f"--robots: in Gazebo, {robot.name} is the name of another model")
        pose = (*floor.centre(robot.cell), floor.yaw(robot.heading))
        models.append(robot_model(robot.name, pose, settings, robot_colour(number), drifting))
    sun = element(
        "light",
        at={"name": "sun", "type": "directional"},
        direction=(-0.3, 0.4, -0.9),
        diffuse=(0.6, 0.6, 0.6, 1),
        cast_shadows=False,
    )
    world = named(
        "world",
        "warehouse",
        _physics(rate),
        element(
            "scene", ambient=(0.5, 0.5, 0.5, 1), shadows=False, grid=False, origin_visual=False
        ),
        sun,
        _view(site.walls),
        plugin("state", ros={"namespace": "/gazebo"}, update_rate=10.0),
        _ground(site),
        _walls(site.walls, 4 * body_height(settings.base)),
        *models,
    )
    return document(world)


def box_sdf(floor: Floor, cell: Cell, settings: Settings) -> str:
    """A model that fills a cell."""
    height = 2 * body_height(settings.base)
    return document(_static("box", _solid("box", floor, Rectangle(*cell, 1, 1), height, _BOX)))
