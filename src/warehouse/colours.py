"""The robots' colours, as in `web/static/drawing/floor.js`."""

import colorsys

Colour = tuple[float, float, float]


def robot_colour(number: int) -> Colour:
    """Neighbouring numbers get distant hues. Reds are left for faults."""
    return colorsys.hls_to_rgb((25 + (175 + number * 118.4) % 310) / 360, 0.6, 0.8)
