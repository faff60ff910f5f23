"""The ranker's step, against NumPy."""

import numpy as np

from tridep.kernels.text.ranking import learn_ranks


def test_a_step_follows_the_gradient_of_the_right_candidates_share(random):
    keys = random.permutation(64).astype(np.uint32)[:20].reshape(5, 4)
    table, squares = random.normal(size=64).astype("f"), np.ones(64, "f")
    right = np.uint8([0, 1, 0, 1, 1])
    chances = np.exp(table[keys[1:]].sum(axis=1))
    gradients = chances / chances.sum() - right[1:] * chances / (right[1:] @ chances)
    expected = table.copy()
    expected[keys[1:]] -= (0.5 * gradients / np.sqrt(1 + gradients**2))[:, None]
    learn_ranks(table, squares, keys, np.int32([0, 1, 5]), right, np.int32([1]), 0.5, 0, 0)
    assert np.allclose(table, expected, atol=1e-6)
