import numpy as np
import toy

from tridep.neural.train.corpus import Corpus
from tridep.neural.train.grafting import grafted

CROSSING, PARTIAL = [3, 4, 0, 3, 2], [2, -1, 2]


def corpus_of(trees):
    """Each word's `outside` is its row, and words are of one kind."""
    heads = np.concatenate(trees).astype(np.int16)[:, None]
    rows, zeros = np.arange(len(heads), dtype=np.int32), np.zeros(len(heads), np.int32)
    lengths = np.array(list(map(len, trees)), np.int32)
    return Corpus(lengths, rows[:, None], rows, heads, (heads >= 0).astype("f"), zeros, zeros)


def arcs(corpus):
    """For each sentence, its heads, and its arcs between the rows that its words came from."""
    for end, length in zip(corpus.lengths.cumsum(), corpus.lengths):
        heads, rows = corpus.heads[end - length : end, 0].tolist(), corpus.outside[end - length :]
        yield heads, [(rows[h - 1] if h > 0 else -1, rows[d]) for d, h in enumerate(heads)]


def test_a_graft_is_a_whole_phrase_under_one_new_arc():
    corpus = corpus_of([s.heads for s in toy.treebank(60)] + [CROSSING, [0], PARTIAL])
    old = {dependent: head for _, pairs in arcs(corpus) for head, dependent in pairs}
    for seed in range(10):
        *whole, partial = arcs(grafted(corpus, 1, np.random.default_rng(seed)))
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
    assert list(arcs(grafted(corpus, 0, np.random.default_rng(0)))) == list(arcs(corpus))
