"""A robot's outline: a disc, or a convex polygon as Nav2 writes it."""

import json
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

Corners = tuple[tuple[float, float], ...]

_FARTHEST = 5.0
_MOST_CORNERS = 64
_SIDES = 16
"""Of the polygon that stands in for a disc."""


@lru_cache(maxsize=64)
def parse_footprint(text: str) -> Corners:
    """Return the corners anticlockwise, or raise ValueError with what the text must be."""
    try:
        corners = [(float(x), float(y)) for x, y in json.loads(text)]
    except (ValueError, TypeError, RecursionError, OverflowError):
        raise ValueError("a list of corners, as [[0.4, 0.3], [-0.4, 0.3], ...]") from None
    if not all(math.hypot(*corner) <= _FARTHEST for corner in corners):
        raise ValueError(f"in metres, and within {_FARTHEST:g} m of the middle of the axle")
    points = [complex(round(x, 4), round(y, 4)) for x, y in corners]
    points = [point for point, after in zip(points, points[1:] + points[:1]) if point != after]
    if not 3 <= len(points) <= _MOST_CORNERS:
        raise ValueError(f"a polygon of 3 to {_MOST_CORNERS} corners")
    if sum((a.conjugate() * b).imag for a, b in zip(points, points[1:] + points[:1])) < 0:
        points.reverse()
    sides = list(zip(points, points[1:] + points[:1]))
    if any(((point - a) / (b - a)).imag < -1e-6 for a, b in sides for point in points):
        raise ValueError("convex, with its corners in order; give the hull of a dented one")
    if any((-a / (b - a)).imag * abs(b - a) < 0.01 for a, b in sides):
        raise ValueError("round the middle of the axle, which is [0, 0]")
    return tuple((point.real, point.imag) for point in points)


@dataclass(frozen=True)
class Shape:
    """Describes the room that a robot needs. In its own frame, x is ahead and y to the left."""

    radius: float
    """Of the disc, or else to the farthest corner."""
    clearance: float
    corners: Corners = ()
    """Anticlockwise; none for a disc."""

    @cached_property
    def polygon(self) -> Corners:
        """The corners. For a disc, those of a polygon round it that is no wider or longer."""
        radius, step = self.radius / math.cos(math.pi / _SIDES), math.tau / _SIDES
        angles = ((side + 0.5) * step for side in range(_SIDES))
        return self.corners or tuple((radius * math.cos(a), radius * math.sin(a)) for a in angles)

    def extent(self, bearing: float) -> float:
        """How far the outline reaches in a direction."""
        cos, sin = math.cos(bearing), math.sin(bearing)
        return max((x * cos + y * sin for x, y in self.corners), default=self.radius)

    @cached_property
    def half_width(self) -> float:
        return max(self.extent(math.pi / 2), self.extent(-math.pi / 2))

    def fits_cell(self, cell_size: float) -> bool:
        """It is a disc that keeps its clearance within one cell, so it drives from cell to cell."""
        return not self.corners and cell_size >= 2 * (self.radius + self.clearance) - 1e-9

    def overhang(self, cell_size: float) -> int:
        """By how many cells it may reach beyond the one under its axle."""
        return 0 if self.fits_cell(cell_size) else math.ceil(self.radius / cell_size)

    def __str__(self) -> str:
        length = self.extent(0) + self.extent(math.pi)
        width = self.extent(math.pi / 2) + self.extent(-math.pi / 2)
        return f"{length:.3g} m x {width:.3g} m" if self.corners else f"round, {width:.3g} m across"
