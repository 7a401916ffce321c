"""Fits a grid to a building: turned to its walls, and with a row or a column in every aisle."""

import math
from collections.abc import Callable

import numpy as np
from scipy import ndimage

from warehouse.compiled import Array, kernel
from warehouse.settings.hardware import BaseSettings
from warehouse.site.berths import snug
from warehouse.site.fitting.coverage import CoverageMeter
from warehouse.site.fitting.lattice import with_free_cells
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site

ROUNDS = 12
_PITCHES = 32
"""Places for a line in each cell's length."""
_MOST_FACES = 60_000
_MOST_SAMPLES = 16_000_000
"""Of a map, for its columns and again for its rows. A large one gets fewer along each line."""
_UPRIGHT = math.radians(0.06)
_AMPLE = 0.2
"""The share of a cell beyond the least room, up to which more room makes a line better."""
_OPEN = 0.15
"""What a line is worth on open floor, against one that is the only line in an aisle."""
_CLEARLY = 0.05
"""The share of the drivable floor that a fit must gain, to be advised."""
_MOST_ADVISED = 8_000_000
"""Pixels of a map on which a fit is tried unasked."""
_BOOST = 1.8
"""By which the floor counts for more in each round that has left it far from the cells."""


def main_direction(walls: Floor) -> float:
    """The yaw, within an eighth of a turn, along and across which the walls line up best."""
    rows, cols = np.nonzero(~walls.free & ndimage.binary_dilation(walls.free))
    if not len(rows):
        return walls.origin[2]
    some = np.random.default_rng(0).permutation(len(rows))[:_MOST_FACES]
    # Without the jitter, the pixels' own rows would line up better than any wall.
    jitter = np.random.default_rng(1).random((2, len(some)))
    faces = cols[some] + jitter[0] - 1j * (rows[some] + jitter[1])

    def sharpness(angle: float) -> float:
        turned = faces * np.exp(-1j * angle)
        counts = (
            np.bincount((2 * (axis - axis.min())).astype(int))
            for axis in (turned.real, turned.imag)
        )
        return sum(
            float((ndimage.gaussian_filter1d(c.astype(float), 1.5) ** 2).sum()) for c in counts
        )

    best = max(np.radians(np.arange(-45, 45, 0.25)), key=sharpness)
    best = max(best + np.radians(np.arange(-0.3, 0.31, 0.02)), key=sharpness)
    return walls.origin[2] + (0.0 if abs(best) < _UPRIGHT else float(best))


@kernel
def _worth(rooms: Array, weights: Array, reach: float, ample: float, pitch: int) -> Array:
    """[column]: what a line there is worth. Where few lines fit side by side, each counts more."""
    worth = np.zeros(rooms.shape[1])
    for row in range(rooms.shape[0]):
        start = 0
        for end in range(rooms.shape[1] + 1):
            if end < rooms.shape[1] and rooms[row, end] >= reach:
                continue
            scarcity = _OPEN + (pitch / (pitch + end - start)) ** 2
            for col in range(start, end):
                margin = min((rooms[row, col] - reach) / ample, 1.0)
                worth[col] += scarcity * weights[row, col] * (0.6 + 0.4 * margin)
            start = end + 1
    return worth


def _best_lines(worth: Array, pitch: int) -> list[int]:
    """From one to two pitches apart, from the first pitch to the last, and worth the most."""
    total, before = worth + 1e-9, np.full(len(worth), -1)
    for place in range(pitch, len(worth)):
        first = max(place - 2 * pitch + 1, 0)
        before[place] = first + np.argmax(total[first : place - pitch + 1])
        total[place] += total[before[place]]
    lines = [max(len(worth) - pitch, 0) + int(np.argmax(total[-pitch:]))]
    while before[lines[-1]] >= 0:
        lines.append(int(before[lines[-1]]))
    return lines[::-1]


class _Frame:
    """The map, sampled along a turned grid's axes. Rows count upwards here."""

    def __init__(self, survey: CoverageMeter, yaw: float, cell_size: float) -> None:
        image, self._cell_size, self.step = survey.extent, cell_size, cell_size / _PITCHES
        rows, cols = np.nonzero(image.free & ~ndimage.binary_erosion(image.free))
        x, y = image.to_map(cols + 0.5, rows + 0.5)
        edge = (x + 1j * y) * np.exp(-1j * yaw)
        low, margin = complex(edge.real.min(), edge.imag.min()), image.cell_size / 2
        corner = (low - margin * (1 + 1j)) * np.exp(1j * yaw)
        self._origin = round(corner.real, 4), round(corner.imag, 4), round(yaw, 6)
        right, up = (
            np.arange(0, np.ptp(axis) + 2 * margin, self.step) for axis in (edge.real, edge.imag)
        )
        stride = math.ceil(len(right) * len(up) / _MOST_SAMPLES)

        def pixels(offsets: Array) -> Array:
            points = corner + offsets * np.exp(1j * yaw)
            cols, rows = image.to_grid(points.real, points.imag)
            return np.array([rows - 0.5, cols - 0.5], np.float32)

        self._pixels = (
            pixels(right + 1j * up[::stride, None]),
            pixels(right[::stride, None] + 1j * up),
        )

    def sample(self, values: Array, order: int = 0) -> list[Array]:
        """[place along the lines, line], for the columns and for the rows."""
        return [ndimage.map_coordinates(values, at, order=order, cval=0) for at in self._pixels]

    def grid(self, columns: list[int], rows: list[int]) -> Floor:
        rights, ups = (tuple(round(n * self.step, 6) for n in lines) for lines in (columns, rows))
        every = np.ones((len(rows), len(columns)), bool)
        return Floor(every, self._cell_size, self._origin, lines=(rights, ups[::-1]))


def fit_grid(
    survey: CoverageMeter,
    cell_size: float,
    reach: float,
    rounds: int = ROUNDS,
    on_round: Callable[[], None] = lambda: None,
) -> Floor:
    """The best of some rounds, in each of which the floor that the last one missed counts more."""
    image = survey.image
    frame = _Frame(survey, main_direction(image), cell_size)
    rooms, weights = frame.sample(survey.rooms, order=1), survey.drivable.astype(np.float32)
    needed, best = reach + image.cell_size / 4, (-math.inf, image)
    for _ in range(rounds):
        columns, rows = (
            _best_lines(_worth(*pair, needed, _AMPLE * cell_size, _PITCHES), _PITCHES)
            for pair in zip(rooms, frame.sample(weights))
        )
        floor = with_free_cells(frame.grid(columns, rows), image, reach)
        distances = survey.distances(floor)
        far = np.minimum(distances[survey.drivable & (distances > cell_size)] / cell_size, 10) - 1
        best = max(best, (-float(far.sum()), floor), key=lambda pair: pair[0])
        on_round()
        if not far.any():
            break
        weights[_bottlenecks(survey, floor, distances)] *= _BOOST
    return best[1]


def _bottlenecks(survey: CoverageMeter, floor: Floor, distances: Array) -> Array:
    """The floor at which the cells end short of much more floor."""
    size = floor.cell_size
    labels, count = ndimage.label(survey.drivable & (distances > size))
    areas = np.bincount(labels[labels > 0], minlength=count + 1) * survey.image.cell_size**2
    large = (areas > size * size / 4)[labels]
    side = round(2 * size / survey.image.cell_size) | 1
    return ndimage.maximum_filter(large & (distances < 3 * size), side)


def notes_on(site: Site, base: BaseSettings) -> tuple[str, ...]:
    """The site's own, and one more if a fit would reach clearly more of a SLAM map."""
    base = site.on_grid(base)
    drawn, unfitted = site.walls.cell_size >= base.cell_size, not site.floor.lines
    if drawn or not unfitted or site.bounds.size > _MOST_ADVISED:
        return site.notes
    survey = CoverageMeter(site, base.reach, snug(base))

    def share(floor: Floor) -> float:
        coverage = survey.coverage(floor)
        return coverage.share(coverage.beside)

    if not survey.drivable.any() or (now := share(site.floor)) > 1 - _CLEARLY:
        return site.notes
    fitted = share(fit_grid(survey, base.cell_size, base.reach, rounds=1))
    advice = (
        f"the cells cover {now:.0%} of the drivable floor; "
        f"`warehouse site` would fit a grid that covers {fitted:.0%} or more"
    )
    return (*site.notes, advice) if fitted > now + _CLEARLY else site.notes
