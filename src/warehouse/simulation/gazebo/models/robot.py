"""The differential-drive robot, from the same settings as the controller."""

import math
from xml.etree.ElementTree import Element

from warehouse.colours import Colour
from warehouse.settings.tree import Settings
from warehouse.simulation.gazebo.models.dialect import Dialect
from warehouse.simulation.gazebo.models.sdf import GROUND, SOLID, collision, element, named, visual
from warehouse.simulation.gazebo.models.shape import MASS, hull, nose, tyre
from warehouse.site.grid.floor import Pose

_WHEEL_MASS = 1.0


def _inertial(mass: float, radius: float, height: float) -> Element:
    inertia = dict.fromkeys(("ixx", "iyy", "izz"), 0.4 * mass * radius**2)
    return element("inertial", pose=(0, 0, height, 0, 0, 0), mass=mass, inertia=inertia)


def _body(name: str, settings: Settings, looks: tuple[Colour, float], dialect: Dialect) -> Element:
    base, (colour, height) = settings.base, looks
    radius, ball, body = base.radius, base.wheel_radius / 2, hull(base, colour, height)
    front, rear = base.shape.extent(0.0), base.shape.extent(math.pi)
    casters = [
        collision(end, (x, 0, ball, 0, 0, 0), {"sphere": {"radius": ball}}, GROUND, friction=0.0)
        for end, x in (("front", front - ball), ("rear", ball - rear))
    ]
    return named(
        "link",
        "base_link",
        _inertial(MASS, radius, ball),
        collision("body", body.pose, body.geometry, SOLID),
        visual(*body),
        dialect.decoration(visual(*nose(base, height))),
        *casters,
        *(dialect.lidar(name, settings, number) for number in range(len(settings.lidar.all))),
        dialect.bumper(name),
    )


def _wheel(side: str, y: float, radius: float, dialect: Dialect) -> tuple[Element, Element]:
    """A sphere slips least when the robot turns on the spot."""
    link = named(
        "link",
        f"{side}_wheel",
        _inertial(_WHEEL_MASS, radius, 0.0),
        collision("tyre", (0,) * 6, {"sphere": {"radius": radius}}, GROUND, friction=10.0),
        dialect.decoration(visual(*tyre(radius))),
        pose=(0, y, radius, 0, 0, 0),
    )
    at, axis = {"name": side, "type": "revolute"}, {"xyz": (0, 1, 0)}
    return link, element("joint", at=at, parent="base_link", child=f"{side}_wheel", axis=axis)


def robot_model(
    name: str, pose: Pose, settings: Settings, looks: tuple[Colour, float], dialect: Dialect
) -> Element:
    """Return the robot as a model at `pose` in the `map` frame, with a colour and least height."""
    base = settings.base
    left_radius = base.wheel_radius * (1 + settings.simulator.wheel_error)
    return named(
        "model",
        name,
        _body(name, settings, looks, dialect),
        *_wheel("left", base.wheel_separation / 2, left_radius, dialect),
        *_wheel("right", -base.wheel_separation / 2, base.wheel_radius, dialect),
        *dialect.drive(name, settings),
        pose=(pose[0], pose[1], 0, 0, 0, pose[2]),
    )
