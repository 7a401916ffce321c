"""A robot's URDF, for viewers. Its wheels are part of its base, so it needs no joint states."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, tostring

from warehouse.colours import Colour
from warehouse.settings.tree import Settings
from warehouse.simulation.gazebo.models.sdf import element, named, text_of
from warehouse.simulation.gazebo.models.shape import (
    Solid,
    hull,
    lidar_pose,
    nose,
    sensor_name,
    sides,
    tyre,
)


def _tag(tag: str, values: Mapping[str, object]) -> Element:
    return Element(tag, {key: text_of(value) for key, value in values.items()})


def _origin(pose: tuple[float, ...]) -> Element:
    return _tag("origin", {"xyz": pose[:3], "rpy": pose[3:]})


def _solid(part: Solid) -> tuple[Element, Element]:
    return _origin(part.pose), element("geometry", *(_tag(*one) for one in part.geometry.items()))


def _visual(part: Solid) -> Element:
    material = named("material", part.name, _tag("color", {"rgba": (*part.colour, 1)}))
    return element("visual", *_solid(part), material)


def robot_urdf(name: str, settings: Settings, colour: Colour) -> str:
    """Its links are named as its frames are."""
    base, frames = settings.base, settings.frames
    body, whole = frames.of(name).base, hull(base, colour)
    lever, radius = base.wheel_separation / 2, base.wheel_radius
    shell = sides(base, colour) if "polyline" in whole.geometry else [whole]
    parts = *shell, nose(base), *(tyre(radius, y, radius) for y in (lever, -lever))
    collisions = (element("collision", *_solid(part)) for part in shell)
    elements = [named("link", body, *map(_visual, parts), *collisions)]
    for number in range(len(settings.lidar.all)):
        laser = frames.of_lidar(number).mounted_laser(name)
        mount = element(
            "joint",
            _tag("parent", {"link": body}),
            _tag("child", {"link": laser}),
            _origin(lidar_pose(settings, number)),
            at={"name": sensor_name(number), "type": "fixed"},
        )
        elements += named("link", laser), mount
    return tostring(named("robot", name, *elements), encoding="unicode")
