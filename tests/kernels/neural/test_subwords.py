import numpy as np
import pytest

from tridep.kernels.hashing import KeyIndex, hash_text
from tridep.kernels.neural.subwords import cut_chunks, pool_pieces

PIECES = [" ", "a", "b", " a", "ab", "ba", " ab", "bab", "aa", " bb"]


def cuts(text):
    if not text:
        yield []
    for number, piece in enumerate(PIECES):
        if text.startswith(piece):
            yield from ([number, *rest] for rest in cuts(text[len(piece) :]))


def pooled(forms, costs):
    index = KeyIndex(np.array(list(map(hash_text, PIECES)), np.uint32))
    table, out = np.eye(len(PIECES), dtype=np.int8), np.zeros((len(forms), 20), np.float32)
    pieces, offsets = cut_chunks([[" " + form] for form in forms], index, costs, "Unigram", -1)
    pool_pieces(pieces, offsets, table, table, 1.0, out)
    return out


@pytest.mark.usefixtures("each_cpu_path")
def test_the_cut_is_the_cheapest_of_all():
    random = np.random.default_rng(0)
    for _ in range(60):
        costs = random.uniform(1, 9, len(PIECES)).astype(np.float32)
        word = "".join(random.choice(["a", "b"], random.integers(1, 9)))
        best = min(cuts(" " + word), key=lambda cut: costs[cut].sum())
        mean, last = np.split(pooled([word], costs)[0], 2)
        assert mean @ costs * len(best) == pytest.approx(costs[best].sum(), rel=1e-5)
        assert last.sum() == 1 and (" " + word).endswith(PIECES[last.argmax()])


def test_strange_characters_are_passed_over():
    out = pooled(["a😀b", "a" * 500, "é"], np.ones(len(PIECES), np.float32))
    assert out[0].nonzero()[0].tolist() == [2, 3, 12] and out[2].nonzero()[0].tolist() == [0, 10]
    assert out[1, :10].sum() == pytest.approx(1)
