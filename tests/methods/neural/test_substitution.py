import numpy as np
import toy

from tridep.methods.neural.train.substitution import substituted
from tridep.nn.train.corpus import Corpus

CROSSING, PARTIAL = [3, 4, 0, 3, 2], [2, -1, 2]


def corpus_of(trees):
    """Each word's feature is its row, and words are of one kind."""
    heads = np.concatenate(trees).astype(np.int16)[:, None]
    rows, zeros = np.arange(len(heads), dtype=np.int32), np.zeros(len(heads), np.int32)
    lengths = np.array(list(map(len, trees)), np.int32)
    return Corpus(lengths, {"features": rows, "heads": heads, "tags": zeros, "labels": zeros})


def arcs(corpus):
    """For each sentence, its heads, and its arcs between the rows that its words came from."""
    for end, length in zip(corpus.lengths.cumsum(), corpus.lengths):
        heads = corpus.columns["heads"][end - length : end, 0].tolist()
        rows = corpus.columns["features"][end - length :]
        yield heads, [(rows[h - 1] if h > 0 else -1, rows[d]) for d, h in enumerate(heads)]


def test_a_substitute_is_a_whole_subtree_under_one_new_arc():
    corpus = corpus_of([s.heads for s in toy.treebank(60)] + [CROSSING, [0], PARTIAL])
    old = {dependent: head for _, pairs in arcs(corpus) for head, dependent in pairs}
    for seed in range(10):
        *whole, partial = arcs(substituted(corpus, 1, np.random.default_rng(seed)))
        assert partial[0] == PARTIAL and all(toy.is_tree(heads) for heads, _ in whole)
        counts = []
        for _, pairs in whole:
            new = [(head, word) for head, word in pairs if old[word] != head]
            counts.append(len(new))
            for _, word in new:
                assert {d for h, d in pairs if h == word} == {d for d in old if old[d] == word}
        assert max(counts) == 1 and np.mean(counts) > 0.8


def test_no_share_no_change():
    corpus = corpus_of([s.heads for s in toy.treebank(20)])
    assert list(arcs(substituted(corpus, 0, np.random.default_rng(0)))) == list(arcs(corpus))
