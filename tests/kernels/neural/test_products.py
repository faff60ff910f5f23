import numpy as np
import pytest

from tridep.kernels.neural.floats import product
from tridep.kernels.neural.products import LEVELS, Affine, Quantised

pytestmark = pytest.mark.usefixtures("each_cpu_path")


@pytest.mark.parametrize(
    "shape", [(1, 16, 16), (7, 48, 32), (13, 384, 80), *((n, 48, 16 * n) for n in range(1, 12))]
)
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


@pytest.mark.parametrize("inner", [16, 48, 64])
@pytest.mark.parametrize("sign", [1, -1])
def test_sums_that_share_a_widening_never_overflow(inner, sign):
    """A panel for each size of weight, and then one large lane among small ones."""
    sizes = np.tile(np.repeat(np.arange(LEVELS + 1), 16), (inner, 1))
    lone = np.ones_like(sizes)
    lone[inner - 16 :, 9::16] = sizes[inner - 16 :, 9::16]
    mixed = sizes * np.resize([1, -1], (inner, 1))
    inputs = np.array([[LEVELS] * inner, [LEVELS, -LEVELS] * (inner // 2)] * 2)
    for weights in (sign * sizes, sign * lone, sign * mixed):
        ones, out = (
            np.ones(weights.shape[1], np.float32),
            np.empty((4, weights.shape[1]), np.float32),
        )
        Affine(weights.astype(np.int8), ones, 0 * ones).apply((inputs + 64).astype(np.uint8), out)
        assert np.array_equal(out, inputs @ weights)


def in_levels(rows):
    reaches = np.abs(rows).max(axis=1, keepdims=True).clip(1e-19)
    levels = np.floor(rows * (np.float32(LEVELS) / reaches) + np.float32(64.5)) - 64
    return levels.astype(float) * reaches / LEVELS


@pytest.mark.parametrize("shape", [(1, 1, 16), (5, 19, 32), (50, 64, 48), (101, 130, 16)])
@pytest.mark.parametrize("orders", ["CC", "CF", "FC", "FF"])
def test_rounded_products_scale_each_row_and_column_alone(shape, orders):
    random = np.random.default_rng(0)
    left, right = (random.standard_normal(size, np.float32) for size in (shape[:2], shape[1:]))
    left[0] *= 1e4
    right[:, 3], right[:, 4] = 0, right[:, 4] * 1e-6
    biases = random.random(shape[2], np.float32) * 1e-7
    found = Quantised(right.copy(orders[1])).after(left.copy(orders[0]), biases)
    expected = in_levels(left) @ in_levels(right.T).T + biases
    np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-11)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_what_is_not_finite_stays_so(order, bad):
    """So that training notices when it diverges."""
    matrix, ones = np.ones((2, 16, 16), np.float32)
    matrix[2, 5] = bad
    assert not np.isfinite(Quantised(matrix.copy(order)).after(ones)[:, 5]).any()
    assert not np.isfinite(Quantised(ones).after(matrix.copy(order))[2]).any()


@pytest.mark.parametrize("shape", [(1, 1, 32), (7, 13, 96), (25, 64, 64)])
def test_float_products_are_summed_in_order(shape):
    random = np.random.default_rng(0)
    left, right = (random.random(size, np.float32) for size in (shape[:2], shape[1:]))
    assert np.array_equal(product(left, right), sum(map(np.outer, left.T, right)))
