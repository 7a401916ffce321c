"""P(n) of the paper's Algorithm 1."""

import numpy as np

from warehouse.allocation.batch import Batch
from warehouse.allocation.chromosome import breed, fitness
from warehouse.compiled import Array


class Population:
    """Holds the chromosomes of one generation, the fittest first."""

    def __init__(self, batch: Batch, members: Array) -> None:
        self._batch, self._size = batch, len(members)
        self.members = members[:0]
        self.fitness: Array = np.empty(0)
        self.admit(members)

    def offspring(self, count: int, mutation: float, random: np.random.Generator) -> Array:
        """Lines 5 to 7: children of the fitter half."""
        children = np.empty((count, self.members.shape[1]), np.int32)
        parents = self.members[: max(2, self._size // 2)]
        breed(parents, children, mutation, int(random.integers(2**31)))
        return children

    def admit(self, children: Array) -> None:
        """Lines 8 and 9: the fittest of parents and children are the next generation."""
        values = np.concatenate((fitness(self._batch, children), self.fitness))
        best = np.argsort(-values, kind="stable")[: self._size]
        self.members, self.fitness = np.concatenate((children, self.members))[best], values[best]
