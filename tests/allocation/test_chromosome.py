import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.allocation.batch import Mobility, make_batch
from warehouse.allocation.chromosome import breed, crossover, decode, encode, fitness, scramble
from warehouse.allocation.estimates import Estimates
from warehouse.allocation.population import Population
from warehouse.settings.allocation import AllocationSettings
from warehouse.site.grid.floor import Floor

CORRIDOR = Mobility(Estimates(Floor.from_rows(["." * 20]), AllocationSettings()))


def shuffled(tasks, robots, count, seed):
    genes, random = encode([range(tasks), *[()] * (robots - 1)]), np.random.default_rng(seed)
    return np.stack([random.permutation(genes) for _ in range(count)])


def test_the_papers_example_of_a_chromosome():
    lists = [[2, 4, 0], [3, 5], [1, 6], []]
    assert encode(lists).tolist() == [3, 5, 1, -1, 4, 6, -2, 2, 7, -3]
    assert decode(encode(lists)) == lists


def test_crossover_gives_figure_3():
    first = np.array([3, -2, 1, 2, 5, 6, 4, -1, 7, -3], np.int32)
    second = np.array([6, 2, -1, 4, 3, -3, 7, -2, 5, 1], np.int32)
    child = np.empty_like(first)
    crossover(first, second, 2, 5, child)
    assert child.tolist() == [-1, 4, 1, 2, 5, 6, 3, -3, 7, -2]


def test_fitness_is_equation_5():
    batch, _ = make_batch([CORRIDOR] * 2, [0, 19], [[3], [1], [15, 10]], busy=[0, 2])
    first, second = 3 + 2, 2 + 4 + 5
    expected = 1 / ((first + second) / (3 * 2) + second / 3)
    assert fitness(batch, encode([[0, 1], [2]])[None]) == pytest.approx([expected])


def test_scramble_permutes_only_between_its_points():
    genes = np.arange(40, dtype=np.int32)
    scramble(genes, 5, 34)
    assert genes[:5].tolist() == [0, 1, 2, 3, 4] and genes[35:].tolist() == [35, 36, 37, 38, 39]
    assert sorted(genes) == list(range(40)) != genes.tolist()


@given(st.integers(1, 12), st.integers(1, 6), st.integers(0, 1000))
def test_every_child_is_a_chromosome(tasks, robots, seed):
    parents = shuffled(tasks, robots, 3, seed)
    children = np.zeros((7, parents.shape[1]), np.int32)
    breed(parents, children, 0.5, seed)
    assert (np.sort(children) == np.sort(parents[0])).all()


def test_a_population_keeps_its_size_and_never_loses_its_best():
    batch, _ = make_batch([CORRIDOR] * 2, [0, 19], [[cell] for cell in range(2, 18)])
    population, random = Population(batch, shuffled(16, 2, 20, 0)), np.random.default_rng(0)
    best = [population.fitness[0]]
    for _ in range(100):
        population.admit(population.offspring(20, 0.3, random))
        best.append(population.fitness[0])
    assert len(population.members) == 20
    assert best == sorted(best) and best[-1] > 1.5 * best[0]
