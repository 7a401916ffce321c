"""The scheduler's estimates of distance, and the learning rule of eq. 7 to 9."""

import copy
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from warehouse.allocation.detours import MOST_PENALTY, Detours
from warehouse.compiled import Array
from warehouse.settings.allocation import AllocationSettings
from warehouse.site.grid.floor import NOWHERE, Floor

_HEADER = b"warehouse estimates 1\n"
_ENTRY = np.dtype([("start", "<i4"), ("end", "<i4"), ("value", "<f4")])
"""A pair's estimate, or where `end` is NOWHERE, the penalty of `start`."""
_MOST_KEPT = 10_000
"""Pairs in memory, and penalties in an export."""
_LONGEST = 1e7


class Estimates:
    """Estimates the distance between any two cells: the matrix D-hat of the paper.

    A pair that has been driven has its own entry. For any other pair the paper's allocator takes
    the Manhattan distance, and the default takes the map's distance with the learned detours.
    """

    def __init__(self, floor: Floor, settings: AllocationSettings) -> None:
        self._floor, self._rate = floor, settings.learning_rate
        self._manhattan = settings.kind == "paper"
        self._detours = Detours(floor, self._rate)
        self._pairs: dict[tuple[int, int], float] = {}
        """The pair that was driven longest ago comes first."""

    def matrix(self, sources: Sequence[int], targets: Sequence[int]) -> Array:
        """float32[source, target], with inf where no way leads on the map."""
        starts, ends = self._cells(sources), self._cells(targets)
        distinct, repeats = np.unique(starts, return_inverse=True)
        table = self._detours.table(distinct, ends)
        if self._manhattan:
            for row, start in zip(table, distinct):
                np.copyto(row, self._d1(start, ends), where=np.isfinite(row))
        rows = {start: row for row, start in enumerate(distinct.tolist())}
        columns = defaultdict(list)
        for column, end in enumerate(ends.tolist()):
            columns[end].append(column)
        few = len(rows) * len(columns) < len(self._pairs)
        for start, end in [(a, b) for a in rows for b in columns] if few else self._pairs:
            if start in rows and end in columns and (start, end) in self._pairs:
                table[rows[start], columns[end]] = self._pairs[start, end]
        return table[repeats]

    def length(self, stops: Sequence[int]) -> float:
        """The estimate for driving from the first stop through all the others."""
        return sum((self._leg(start, end) for start, end in zip(stops, stops[1:])), 0.0)

    def learn(self, start: int, end: int, distance: float) -> None:
        """Take in a robot's report. One that cannot be true is ignored."""
        possible = start != end and 0 <= distance < _LONGEST and self._are_free([start, end])
        if not self._rate or not possible or math.isinf(estimate := self._leg(start, end)):
            return
        self._pairs.pop((start, end), None)
        self._pairs[start, end] = estimate + self._rate * (distance - estimate)  # Eq. 8 and 9.
        if len(self._pairs) > _MOST_KEPT:
            del self._pairs[next(iter(self._pairs))]
        if not self._manhattan:
            self._detours.learn(self._cells([start, end]), distance)

    def export(self) -> bytes:
        """What has been learned, in at most 250 kB."""
        penalties = self._detours.penalties
        cells = np.flatnonzero(penalties >= 1)
        cells = cells[np.argsort(-penalties[cells], kind="stable")[:_MOST_KEPT]]
        entries = [(*pair, value) for pair, value in self._pairs.items()]
        entries += [(cell, NOWHERE, penalties[cell]) for cell in cells.tolist()]
        return _HEADER + np.array(entries, _ENTRY).tobytes()

    def restore(self, data: bytes) -> None:
        """Take over an export. ValueError means that it is damaged, newer or of another map."""
        if not data.startswith(_HEADER) or (len(data) - len(_HEADER)) % _ENTRY.itemsize:
            raise ValueError("the learned distances have an unknown format")
        entries = np.frombuffer(data, _ENTRY, offset=len(_HEADER))
        pairs, penalties = entries[entries["end"] != NOWHERE], entries[entries["end"] == NOWHERE]
        sound = (entries["value"] >= 0) & np.isfinite(entries["value"])
        if not (sound.all() and self._are_free(entries["start"]) and self._are_free(pairs["end"])):
            raise ValueError("the learned distances do not fit the map")
        self._pairs = {(start, end): value for start, end, value in pairs.tolist()[-_MOST_KEPT:]}
        self._detours = Detours(self._floor, self._rate)
        self._detours.penalties[penalties["start"]] = np.minimum(penalties["value"], MOST_PENALTY)

    def snapshot(self) -> "Estimates":
        """A copy that another thread may use."""
        other = copy.copy(self)
        other._pairs, other._detours = dict(self._pairs), self._detours.copy()
        return other

    def _leg(self, start: int, end: int) -> float:
        if (start, end) in self._pairs:
            return self._pairs[start, end]
        cost = self._detours.cost(self._cells([start, end]))
        return float(self._d1(start, end)) if self._manhattan and cost < math.inf else cost

    def _d1(self, start: int, ends: Array | int) -> Array:
        col, row = self._floor.cell(start)
        rows, cols = np.divmod(ends, self._floor.width)
        return abs(rows - row) + abs(cols - col)

    def _cells(self, cells: Sequence[int]) -> Array:
        """The kernels check no bounds, so a cell beyond the floor must fail here."""
        found = np.array(cells, np.int64)
        self._floor.passable[found]  # noqa: B018
        return found

    def _are_free(self, cells: Sequence[int] | Array) -> bool:
        floor = self._floor
        return all(0 <= cell < floor.size and floor.passable[cell] for cell in cells)
