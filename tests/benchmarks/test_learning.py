from benchmarks import learning


def test_learning_halves_the_error_behind_a_fence_that_the_map_lacks():
    *_, random_pairs, driven = learning.run(None, quick=True)
    assert random_pairs.met and driven.met
