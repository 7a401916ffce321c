"""The chromosome, fitness, crossover and mutation of section IV-A of the paper.

A chromosome is a permutation of the tasks 1 to K and the delimiters -1 to -(N - 1). Outside a
chromosome, tasks count from 0.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from warehouse.allocation.batch import FAR, HANDOVER, Batch
from warehouse.compiled import Array, kernel


def encode(lists: Sequence[Sequence[int]]) -> Array:
    genes: list[int] = []
    for robot, tasks in enumerate(lists):
        genes += [-robot, *(task + 1 for task in tasks)]
    return np.array(genes[1:], np.int32)


def decode(chromosome: Array) -> list[list[int]]:
    lists: list[list[int]] = [[]]
    for gene in chromosome.tolist():
        if gene < 0:
            lists.append([])
        else:
            lists[-1].append(gene - 1)
    return lists


@kernel
def fitness(batch: Batch, chromosomes: Array) -> Array:
    """F(C) of eq. 5 and 6 for each row. A task with a robot that may not do it counts as FAR."""
    legs, own, allowed, blocks, homes = batch
    tasks, robots = allowed.shape
    found = np.empty(len(chromosomes))
    for row in range(len(chromosomes)):
        robot, node = 0, tasks
        distance: Any = own[node]
        total, longest = 0.0, 0.0
        for gene in chromosomes[row]:
            if gene < 0:
                total, longest = total + distance, max(longest, distance)
                robot += 1
                node = tasks + robot
                distance = own[node]
            else:
                task, block = gene - 1, blocks[robot]
                leg = legs[block + node, task] + own[block + task]
                leg += HANDOVER * (0 <= homes[task] != robot)
                distance += leg if allowed[task, robot] else FAR
                node = task
        cost = (total + distance) / (tasks * robots) + max(longest, distance) / tasks
        found[row] = 1 / cost if cost > 0 else np.inf
    return found


@kernel
def crossover(first: Array, second: Array, i: int, j: int, child: Array) -> None:
    """Figure 3: `child` keeps genes i to j of `first`, and has the rest in `second`'s order."""
    kept = np.zeros(2 * len(first) + 1, np.bool_)  # Delimiters index it from the end.
    for place in range(i, j + 1):
        child[place] = first[place]
        kept[first[place]] = True
    place = 0
    for gene in second:
        if not kept[gene]:
            if place == i:
                place = j + 1
            child[place] = gene
            place += 1


@kernel
def scramble(chromosome: Array, m: int, n: int) -> None:
    """Permute genes m to n at random."""
    for place in range(n, m, -1):
        other = m + int(np.random.random() * (place - m + 1))
        chromosome[place], chromosome[other] = chromosome[other], chromosome[place]


@kernel
def _two_points(length: int) -> tuple[int, int]:
    one, other = int(np.random.random() * length), int(np.random.random() * length)
    return min(one, other), max(one, other)


@kernel
def breed(parents: Array, children: Array, mutation: float, seed: int) -> None:
    """Lines 6 and 7 of Algorithm 1: fill `children`, two from each random pair of parents."""
    np.random.seed(seed)
    count, length = parents.shape
    first = second = i = j = 0
    for row in range(len(children)):
        if row % 2 == 0:
            first = int(np.random.random() * count)
            second = (first + 1 + int(np.random.random() * (count - 1))) % count
            i, j = _two_points(length)
        crossover(parents[first], parents[second], i, j, children[row])
        first, second = second, first
        if np.random.random() < mutation:
            m, n = _two_points(length)
            scramble(children[row], m, n)
