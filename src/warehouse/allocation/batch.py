"""One allocation problem, as the arrays that the kernels read."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from warehouse.compiled import Array

FAR = 1e7
"""Stands for a leg that cannot be driven, so that sums and differences stay finite."""
HANDOVER = 6.0
"""Cells that must be saved, for a task to move from one robot's list to another's."""


class Distances(Protocol):
    """Tells how many cells one type of robot drives between cells, or inf."""

    def matrix(self, sources: Sequence[int], targets: Sequence[int]) -> Array: ...

    def length(self, stops: Sequence[int]) -> float: ...

    def snapshot(self) -> "Distances":
        """A copy that another thread may use."""


class Mobility(NamedTuple):
    """Tells how long ways take one type of robot, in the cells of a robot with a `scale` of 1."""

    distances: Distances
    scale: float = 1.0


class Batch(NamedTuple):
    """Holds one allocation problem as the arrays that the compiled loops read.

    Nodes 0 to K - 1 are the tasks, and K to K + N - 1 the robots' starts. `legs` and `own` have a
    block of rows with all nodes for each type of robot.
    """

    legs: Array
    """[node, task]: from the end of one to the first stop of the other. Column K is 0."""
    own: Array
    """[node]: a task's length from first stop to last, or the distance a robot is bound to."""
    allowed: Array
    """[task, robot]. Every task has at least one robot."""
    blocks: Array
    """[robot]: the first row of its type."""
    homes: Array
    """[task]: the robot that has it on its list, or -1. For any other it is a `HANDOVER` longer."""

    def load(self, robot: int, tasks: Sequence[int]) -> float:
        """Eq. 6: the length of a robot's list."""
        nodes = np.array([len(self.allowed) + robot, *tasks])
        rows = self.blocks[robot] + nodes
        homes = self.homes[nodes[1:]]
        moved = HANDOVER * ((homes >= 0) & (homes != robot)).sum()
        return float(
            moved + self.own[rows].sum() + self.legs[rows[:-1], nodes[1:]].sum(dtype=float)
        )

    def shortest_legs(self) -> Array:
        """[node, task]: the least of any type."""
        by_type = self.legs.reshape(-1, sum(self.allowed.shape), self.legs.shape[1])
        return by_type[0] if len(by_type) == 1 else by_type.min(axis=0)


def make_batch(
    mobilities: Sequence[Mobility],
    starts: Sequence[int],
    tasks: Sequence[Sequence[int]],
    busy: Sequence[float] | None = None,
    allowed: Array | None = None,
    dwells: Sequence[float] | None = None,
    homes: Sequence[int] | None = None,
) -> tuple[Batch, list[int]]:
    """The batch of the tasks that some robot can do, and their numbers in `tasks`.

    `mobilities` has each robot's.
    """
    types = list(dict.fromkeys(mobilities))
    kinds, firsts = np.array(list(map(types.index, mobilities))), [stops[0] for stops in tasks]
    lengths = np.array([[scale * each.length(stops) for stops in tasks] for each, scale in types])
    able = np.isfinite(lengths)[kinds] & (True if allowed is None else allowed)
    for kind, (distances, _) in enumerate(types):
        own_starts = np.array(starts)[kinds == kind].tolist()
        able[kinds == kind] &= np.isfinite(distances.matrix(own_starts, firsts))
    kept = np.flatnonzero(able.any(axis=0)).tolist()
    ends = [*(tasks[task][-1] for task in kept), *starts]
    legs = np.zeros((len(types), len(ends), len(kept) + 1), np.float32)
    for block, (distances, scale) in zip(legs, types):
        between = distances.matrix(ends, [firsts[task] for task in kept])
        np.minimum(np.multiply(between, scale, out=between), FAR, out=block[:, : len(kept)])
    own = np.zeros((len(types), len(ends)))
    own[:, : len(kept)] = (lengths + (0.0 if dwells is None else dwells))[:, kept]
    own[:, len(kept) :] = 0.0 if busy is None else busy
    return Batch(
        legs=legs.reshape(-1, len(kept) + 1),
        own=np.minimum(own, FAR).ravel(),
        allowed=np.ascontiguousarray(able.T[kept]),
        blocks=kinds * len(ends),
        homes=np.array([-1 if homes is None else homes[task] for task in kept], np.int64),
    ), kept
