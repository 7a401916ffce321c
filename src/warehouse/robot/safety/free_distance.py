"""How far a robot can drive, or a polygon turn, before it touches a point."""

import cmath
import math

from warehouse.compiled import Array, lean_kernel
from warehouse.site.polygons import point_gap

_STRAIGHT = 0.02
"""A curvature, in 1/m, below which the arc adds nothing to the straight lane."""
_FINEST = 0.005
"""Metres that a point moves between two looks at it, at least."""
_POKING = 0.7
"""The share of the gap between two beams by which a corner may reach between their returns."""


@lean_kernel
def way_to(x: float, y: float, radius: float, curvature: float) -> float:
    """The lesser of the way straight ahead and the way along the arc, to a point with x > 0.

    A braking base stops turning before it stops rolling, so it ends up between the two.
    """
    way = x - math.sqrt(radius**2 - y**2) if abs(y) < radius else math.inf
    if abs(curvature) > _STRAIGHT:
        bend = 1 / abs(curvature)
        inward = bend - (y if curvature > 0 else -y)
        spoke = math.hypot(x, inward)
        if abs(spoke - bend) < radius:
            cosine = (bend**2 + spoke**2 - radius**2) / (2 * bend * spoke)
            way = min(way, bend * (math.atan2(x, inward) - math.acos(min(max(cosine, -1), 1))))
    return max(way, 0.0)


@lean_kernel
def free_distance(
    beams: tuple[Array, ...],
    sense: float,
    span: tuple[float, float],
    lane: tuple[float, float, float, float],
    curvature: float,
) -> float:
    """To the first return ahead, or behind if `sense` is -1, of those whose range is in `span`.

    `lane` is the robot's radius, the least and the most margin, and the angle between beams. A
    corner may jut out between two beams by their gap, so the margin grows with the distance.
    """
    radius, least_margin, most_margin, spacing = lane
    x, y, hit = beams
    least = math.inf
    for beam in range(len(x)):
        ahead, aside = sense * x[beam], y[beam]
        if hit[beam] and ahead > 0 and span[0] ** 2 < ahead**2 + aside**2 < span[1] ** 2:
            gap = spacing * (math.hypot(ahead, aside) - radius)
            margin = max(least_margin, min(least_margin + gap, most_margin))
            least = min(least, way_to(ahead, aside, radius + margin, curvature))
    return least


@lean_kernel
def _time_to(
    polygon: Array, point: complex, motion: tuple, margins: tuple, longest: float
) -> float:
    """Conservative advancement: a point cannot close a gap faster than it moves.

    A point within the wider of the `margins` counts once it comes clearly nearer still, and one
    within the narrower if it comes nearer at all.
    """
    (v, w), time, gap = motion, 0.0, point_gap(polygon, point)
    margin = max(min(margins[1], gap - _FINEST), min(margins[0], 0.999 * gap))
    pivot = 1j * v / w if w else 0j
    speed = abs(w * (point - pivot)) if w else abs(v)
    while speed > 0:
        time += max(gap - margin, _FINEST) / speed
        if time >= longest:
            break
        seen = pivot + (point - pivot) * cmath.exp(-1j * w * time) if w else point - v * time
        gap = point_gap(polygon, seen)
        if gap < margin:
            return max(time - _FINEST / speed, 0.0)
    return math.inf


@lean_kernel
def free_time(
    beams: tuple[Array, ...],
    polygon: Array,
    motion: tuple[float, float],
    lane: tuple[float, float, float, float],
    longest: float,
) -> float:
    """Seconds for which a polygon can keep a speed and a turn rate; inf beyond the `longest`.

    `lane` is as for `free_distance`. Returns from within the polygon are the robot's own parts.
    """
    (radius, least_margin, most_margin, spacing), (x, y, hit) = lane, beams
    least, farthest = math.inf, radius + most_margin + abs(motion[0]) * longest
    for beam in range(len(x)):
        point = complex(x[beam], y[beam])
        gap = point_gap(polygon, point) if hit[beam] and abs(point) < farthest else 0.0
        if gap > 0:
            firm = max(least_margin, min(_POKING * spacing * abs(point), most_margin))
            margins = firm, max(firm, min(least_margin + spacing * gap, most_margin))
            least = min(least, _time_to(polygon, point, motion, margins, min(least, longest)))
    return least
