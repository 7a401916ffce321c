"""Which rows and columns of a floor are its aisles, and how regular they are."""

from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array

_THROUGH = 0.25
"""A row or column leads through if its longest free run is this share of the usual."""
_WALL_TO_WALL = 0.9


class Aisles(NamedTuple):
    """Lists the rows and columns of a floor that are aisles, and says how regular they are."""

    rows: Array
    """[row]: how many rows before it lead through. One that only crosses aisles does not."""
    cols: Array
    regularity: float
    """The share of the free cells whose row or column runs from wall to wall."""


def _longest_runs(free: Array) -> Array:
    """[row]: the most free cells side by side."""
    edges = np.diff(free.astype(np.int8), prepend=0, append=0)
    (rows, starts), (_, ends) = np.nonzero(edges > 0), np.nonzero(edges < 0)
    runs = np.zeros(len(free))
    np.maximum.at(runs, rows, ends - starts)
    return runs


def _numbers(runs: Array) -> Array:
    through = runs >= _THROUGH * np.average(runs, weights=runs)
    return np.cumsum(through) - through


def find_aisles(free: Array) -> Aisles:
    across, down = _longest_runs(free), _longest_runs(free.T)
    whole_rows = across >= _WALL_TO_WALL * free.any(axis=0).sum()
    whole_cols = down >= _WALL_TO_WALL * free.any(axis=1).sum()
    regularity = float((whole_rows[:, None] | whole_cols)[free].mean())
    return Aisles(_numbers(across), _numbers(down), regularity)
