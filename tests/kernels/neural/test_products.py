import numpy as np
import pytest

from tridep.kernels.neural.layers import product
from tridep.kernels.neural.reading import LEVELS, Affine

pytestmark = pytest.mark.usefixtures("each_cpu_path")


@pytest.mark.parametrize("shape", [(1, 16, 16), (7, 48, 32), (13, 384, 80)])
@pytest.mark.parametrize("extreme", [None, LEVELS, -LEVELS])
def test_integer_products_are_exact_even_at_the_bounds(shape, extreme):
    random, (rows, inner, columns) = np.random.default_rng(0), shape
    inputs = random.integers(-LEVELS, LEVELS + 1, (rows, inner))
    weights = random.integers(-LEVELS, LEVELS + 1, (inner, columns))
    if extreme:
        inputs[:], weights[:] = LEVELS, extreme
    scales, biases = random.random((2, columns), np.float32)
    out = np.empty((rows, columns), np.float32)
    Affine(weights.astype(np.int8), scales, biases).apply((inputs + 64).astype(np.uint8), out)
    assert np.array_equal(out, (inputs @ weights).astype(np.float32) * scales + biases)


@pytest.mark.parametrize("shape", [(1, 1, 32), (7, 13, 96), (25, 64, 64)])
def test_float_products_are_summed_in_order(shape):
    random = np.random.default_rng(0)
    left, right = (random.random(size, np.float32) for size in (shape[:2], shape[1:]))
    assert np.array_equal(product(left, right), sum(map(np.outer, left.T, right)))
