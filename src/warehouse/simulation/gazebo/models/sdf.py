"""Builds SDF elements."""

from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, indent, tostring

from warehouse.colours import Colour

GROUND, SOLID = 1, 2
"""Collision masks. Wheels touch only the ground, so whatever else is hit, the body hits it."""


def text_of(value: object) -> str:
    if isinstance(value, tuple):
        return " ".join(map(text_of, value))
    return f"{value:.9g}" if isinstance(value, float) else str(value)


def element(
    tag: str, *children: Element, at: dict[str, str] | None = None, **leaves: object
) -> Element:
    """`at` has the attributes. Each keyword is a child with a value, a list of them, or a dict."""
    return _filled(Element(tag, at or {}), children, leaves)


def _filled(made: Element, children: Iterable[Element], leaves: Mapping[str, object]) -> Element:
    for name, value in leaves.items():
        if isinstance(value, dict):
            made.append(_filled(Element(name), (), value))
        elif isinstance(value, list):
            for each in value:
                _filled(made, (), {name: each})
        else:
            made.append(Element(name))
            made[-1].text = text_of(int(value) if isinstance(value, bool) else value)
    made.extend(children)
    return made


def named(tag: str, name: str, *children: Element, **leaves: object) -> Element:
    return _filled(Element(tag, name=name), children, leaves)


def visual(name: str, pose: tuple, geometry: Mapping[str, object], colour: Colour) -> Element:
    material = {"ambient": (*colour, 1), "diffuse": (*colour, 1)}
    return named("visual", name, pose=pose, geometry=geometry, material=material)


def collision(
    name: str, pose: tuple, geometry: Mapping[str, object], mask: int, friction: float = 1.0
) -> Element:
    surface = {
        "friction": {"ode": {"mu": friction, "mu2": friction}},
        "contact": {"collide_bitmask": mask},
    }
    return named("collision", name, pose=pose, geometry=geometry, surface=surface)


def document(content: Element) -> str:
    root = element("sdf", content, at={"version": "1.6"})
    indent(root)
    return f'<?xml version="1.0"?>\n{tostring(root, encoding="unicode")}\n'
