import numpy as np
import pytest

from tridep.kernels.neural.learning import add_rows, dropped, standardised
from tridep.nn.train.optimizer import Parameter

pytestmark = pytest.mark.usefixtures("each_cpu_path")


@pytest.mark.parametrize("share", [0, 0.03, 0.4])
def test_dropout_keeps_the_mean_and_depends_on_the_seed_alone(share):
    ones = np.ones((500, 130), np.float32)
    kept, other = dropped(ones, share, 1), dropped(ones, share, 2)
    assert (kept == 0).mean() == pytest.approx(share, abs=0.005)
    assert kept.mean() == pytest.approx(1, abs=0.01)
    assert np.array_equal(dropped(-2 * ones, share, 1), -2 * kept)
    for neighbour in (other, np.roll(kept, 1, 0), np.roll(kept, 1, 1)):
        assert (kept + neighbour == 0).mean() == pytest.approx(share**2, abs=0.005)


def test_a_step_is_that_of_adamw():
    random = np.random.default_rng(0)
    values, mean, square = random.normal(size=(5, 7)), 0, 0
    parameter = Parameter(values)
    for step in range(1, 6):
        gradient = random.normal(size=(5, 7))
        parameter.gradient = gradient.astype(np.float32)
        parameter.step(0.1, 0.5)
        mean, square = 0.9 * mean + 0.1 * gradient, 0.95 * square + 0.05 * gradient**2
        values = 0.95 * values - 0.1 * mean / (1 - 0.9**step) / np.sqrt(square / (1 - 0.95**step))
    np.testing.assert_allclose(parameter.values, values, atol=1e-5)


def test_every_finite_half_is_standardised():
    halves = np.arange(1 << 16).astype(np.uint16).view(np.float16)
    table = halves[np.isfinite(halves)].reshape(-1, 31)
    rows = np.arange(len(table), dtype=np.int32)[::-1].copy()
    means, factors = np.random.default_rng(0).random((2, 31), np.float32)
    expected = (table[rows].astype(np.float32) - means) * factors
    assert np.array_equal(standardised(table, rows, means, factors), expected)


def test_rows_are_added_where_told():
    values, rows = np.arange(12, dtype=np.float32).reshape(4, 3), np.array([2, 0, 2, 2], np.int32)
    sums, expected = np.ones((2, 3, 5), np.float32)
    add_rows(sums[:, 1:4], rows, values)
    np.add.at(expected[:, 1:4], rows, values)
    assert np.array_equal(sums, expected)
