"""How far a round robot can drive before it touches a point."""

import math

from warehouse.compiled import Array, lean_kernel

_STRAIGHT = 0.02
"""A curvature, in 1/m, below which the arc adds nothing to the straight lane."""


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
