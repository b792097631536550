import random

import numpy as np
from scipy.sparse import csgraph

from towline._scenario.circles import circles


def test_circles_are_the_strong_components_that_scipy_finds():
    for seed in range(200):
        chance = random.Random(seed)
        edges = [(chance.randrange(12), chance.randrange(12)) for _ in range(chance.randrange(25))]
        matrix = np.zeros((12, 12))
        for edge in edges:
            matrix[edge] = 1
        count, labels = csgraph.connected_components(matrix, connection="strong")
        groups = [np.flatnonzero(labels == label).tolist() for label in range(count)]
        assert circles(edges) == sorted(group for group in groups if matrix[np.ix_(group, group)].any())


def test_a_long_ring_needs_no_deep_stack():
    assert circles((n, (n + 1) % 5000) for n in range(5000)) == [list(range(5000))]
