"""A robot's URDF, for viewers. Its wheels are part of its base, so it needs no joint states."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, tostring

from warehouse.colours import Colour
from warehouse.settings.tree import Settings
from warehouse.simulation.gazebo.models.sdf import element, named, text_of
from warehouse.simulation.gazebo.models.shape import Solid, hull, lidar_pose, nose, tyre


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
    body, laser = frames.of(name).base, frames.mounted_laser(name)
    lever, radius = base.wheel_separation / 2, base.wheel_radius
    parts = hull(base, colour), nose(base), *(tyre(radius, y, radius) for y in (lever, -lever))
    mount = element(
        "joint",
        _tag("parent", {"link": body}),
        _tag("child", {"link": laser}),
        _origin(lidar_pose(settings)),
        at={"name": "lidar", "type": "fixed"},
    )
    link = named("link", body, *map(_visual, parts), element("collision", *_solid(parts[0])))
    return tostring(named("robot", name, link, named("link", laser), mount), encoding="unicode")
