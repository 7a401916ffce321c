"""The image of a `map_server` map, as free and blocked pixels."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from warehouse import limits
from warehouse.errors import InputError

_SHADES = 3 * 255
"""A pixel's shade is the sum of its red, green and blue."""
_SAVED_UNKNOWN = 3 * (255 - 205)
"""How dark `map_saver` draws unknown space."""


@dataclass(frozen=True)
class Legend:
    """Says which shades of a map's image are free, blocked and unknown.

    All fields but the last are `map_server`'s keys.
    """

    mode: str
    negate: bool
    free_thresh: float
    occupied_thresh: float
    unknown_is_free: bool


def read_occupancy(path: Path, legend: Legend) -> tuple[NDArray[np.bool_], NDArray[np.bool_], int]:
    """The free and the unknown pixels, and how many of the latter Nav2 would take as free."""
    shade, opaque = _read_image(path)
    free, unknown, grey = _classify(legend)
    if legend.unknown_is_free:
        return (free | unknown)[shade] | ~opaque, np.zeros_like(opaque), 0
    mistaken = int(np.count_nonzero(grey[shade] & opaque))
    return (free & ~grey)[shade] & opaque, (unknown | grey)[shade] | ~opaque, mistaken


def read_costs(path: Path, legend: Legend) -> NDArray[np.int8]:
    """As `map_server` publishes a mask: from 0 to 100, and -1 for unknown."""
    shade, opaque = _read_image(path)
    free, unknown, _ = _classify(legend)
    shades = np.arange(_SHADES + 1)
    costs = np.round(shades / 3)
    if legend.mode != "raw":
        darkness = (shades if legend.negate else _SHADES - shades) / _SHADES
        span = max(legend.occupied_thresh - legend.free_thresh, 1e-9)
        costs = np.where(
            free, 0, np.rint(100 * (darkness - legend.free_thresh) / span).clip(0, 100)
        )
    return np.where(opaque, np.where(unknown, -1, costs).astype(np.int8)[shade], np.int8(-1))


def _classify(legend: Legend) -> tuple[NDArray[np.bool_], ...]:
    """For each shade: whether Nav2 reads it as free, as unknown, and as free by mistake."""
    shades = np.arange(_SHADES + 1)
    never = np.zeros(len(shades), bool)
    if legend.mode == "raw":
        percent = np.round(shades / 3)
        return percent < max(100 * legend.free_thresh, 1), percent > 100, never
    darkness = shades if legend.negate else _SHADES - shades
    occupied = darkness / _SHADES > legend.occupied_thresh
    free = darkness / _SHADES < legend.free_thresh
    unknown = ~free & ~occupied if legend.mode == "trinary" else never
    return free, unknown, free & (darkness == _SAVED_UNKNOWN)


def _read_image(path: Path) -> tuple[NDArray[np.uint16], NDArray[np.bool_]]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            with Image.open(path, formats=("PPM", "PNG", "BMP", "JPEG", "GIF", "TIFF")) as image:
                limits.check_limit(image.width * image.height, limits.PIXELS, "pixels", path)
                return _shades(image)
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(f"{path}: more than the limit of {limits.PIXELS:,} pixels") from None
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"{path}: not a readable image ({error})") from None


def _shades(image: Image.Image) -> tuple[NDArray[np.uint16], NDArray[np.bool_]]:
    if image.mode.startswith("I"):  # 16 bits, which `convert` would clip instead of scale.
        shade = np.round(np.asarray(image).clip(0, 65535) * np.float32(_SHADES / 65535))
        return shade.astype(np.uint16), np.ones(shade.shape, bool)
    pixels = np.asarray(image.convert("RGBA"))
    return pixels[..., 0].astype(np.uint16) + pixels[..., 1] + pixels[..., 2], pixels[..., 3] == 255
