"""Evens out a lidar's noise along surfaces, so that a wall beside the robot stays where it is."""

import math

import numpy as np

from warehouse.compiled import Array, kernel, lean_kernel

_RIM = 3
"""Beams to each side over which a range is averaged."""
_LEAST, _MOST = 0.004, 0.04
"""Metres of noise below which nothing is done, and above which no more is believed."""
_SCATTER = 3.5
"""Standard deviations within which returns count as lying on one surface."""
_NEAR = 3.0
"""Metres within which a return matters for where the robot fits."""


@kernel
def _noise(ranges: Array, nearest: float, farthest: float) -> float:
    """The standard deviation of a range, from the median of the second differences."""
    bends, count = np.empty(len(ranges)), 0
    for beam in range(1, len(ranges) - 1):
        a, b, c = ranges[beam - 1], ranges[beam], ranges[beam + 1]
        if nearest <= a < farthest and nearest <= b < farthest and nearest <= c < farthest:
            bends[count], count = abs(1 / a - 2 / b + 1 / c) * b * b, count + 1
    return 1.48 * np.median(bends[:count]) / math.sqrt(6) if count > 4 * _RIM else 0.0


@lean_kernel
def _on_line(ranges: Array, at: int, spacing: float, scatter: float) -> float:
    """The range of the straight surface through the returns round a beam; 0 if they are on none.

    Along a straight line, the inverse of the range is a sinusoid of the angle.
    """
    along = across = cosines = sines = 0.0
    for beam in range(-_RIM, _RIM + 1):
        if not 0 < ranges[at + beam] < math.inf:
            return 0.0
        cos, sin = math.cos(beam * spacing), math.sin(beam * spacing)
        along, cosines = along + cos / ranges[at + beam], cosines + cos * cos
        across, sines = across + sin / ranges[at + beam], sines + sin * sin
    for beam in range(-_RIM, _RIM + 1):
        cos, sin = math.cos(beam * spacing), math.sin(beam * spacing)
        inverse = along / cosines * cos + across / sines * sin
        if inverse <= 0 or abs(1 / inverse - ranges[at + beam]) > scatter:
            return 0.0
    return cosines / along


@kernel
def smoothed(ranges: Array, nearest: float, farthest: float, spacing: float) -> Array | None:
    """The ranges with those on a straight surface put onto it; None for a lidar without noise.

    No range changes by more than the noise explains, so an edge or a thin thing stays.
    """
    noise = min(_noise(ranges, nearest, min(farthest, _NEAR)), _MOST)
    if noise < _LEAST:
        return None
    evened = ranges.copy()
    for beam in range(_RIM, len(ranges) - _RIM):
        if nearest <= ranges[beam] < min(farthest, _NEAR):
            fitted = _on_line(ranges, beam, spacing, _SCATTER * noise)
            evened[beam] = fitted if nearest <= fitted < farthest else ranges[beam]
    return evened
