"""Covers marked cells with few rectangles."""

from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array


class Rectangle(NamedTuple):
    """Names a block of cells by its first column and row, and its size."""

    col: int
    row: int
    width: int
    height: int


def rectangles(marked: Array) -> list[Rectangle]:
    """Each marked cell lies in exactly one. A run of a row joins the equal run above it."""
    found, growing = [], dict[tuple[int, int], int]()
    for row, cells in enumerate(np.pad(marked, 1)[1:]):
        edges = np.flatnonzero(cells[1:] != cells[:-1]).tolist()
        runs = {run: growing.pop(run, row) for run in zip(edges[::2], edges[1::2])}
        found += [
            Rectangle(col=a, row=top, width=b - a, height=row - top)
            for (a, b), top in growing.items()
        ]
        growing = runs
    return found
