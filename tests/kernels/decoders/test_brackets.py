"""CKY over spans, against every set of spans that do not cross."""

from itertools import combinations

import numpy as np
import pytest

from tridep.kernels.decoders.brackets import cky


def crosses(one, other):
    (a, b), (c, d) = sorted([tuple(one), tuple(other)])
    return a < c < b < d


def bracketings(spans):
    if not spans:
        yield []
        return
    first, *rest = spans
    yield from bracketings(rest)
    for others in bracketings([span for span in rest if not crosses(first, span)]):
        yield [first, *others]


@pytest.mark.parametrize("n", range(1, 6))
@pytest.mark.parametrize("spread", [2, 1000])  # the first is full of ties
def test_it_finds_the_best_spans_with_parents_first(random, n, spread):
    inner = [span for span in combinations(range(n + 1), 2) if span != (0, n)]
    every = list(bracketings(inner))
    for _ in range(20):
        gains = random.integers(-spread, spread + 1, (n + 1, n + 1), np.int32)
        whole, *found = map(tuple, cky(gains).tolist())
        assert whole == (0, n) and found == sorted(set(found), key=lambda s: (s[0], -s[1]))
        assert not any(crosses(*pair) for pair in combinations(found, 2))
        assert sum(gains[s] for s in found) == max(sum(gains[s] for s in each) for each in every)
