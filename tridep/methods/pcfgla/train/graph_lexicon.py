"""Tags and subtags for the unknown words of raw text, by two stages of graph propagation (Huang,
Wong and Chao 2014): one graph of trigrams, and then one graph of words for each tag."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from tridep.arrays import F32, I32, I64
from tridep.methods.pcfgla.lexicon import PhraseLexicon, WordTable, normalised
from tridep.methods.pcfgla.spelling import word_class
from tridep.methods.pcfgla.train.graph_propagation import (
    Penalties,
    neighbour_graph,
    pmi_vectors,
    propagate,
)
from tridep.methods.pcfgla.train.word_counts import RARE, rounded
from tridep.progress import Progress, Report
from tridep.sentence import Sentence

RAW_WORDS = 1_000_000
OCCURRENCES = 10  # of one word in the raw text, past which more add time and nothing else
LEAST_TAG = 0.05
BOUNDARY = 0


def sample(raw: Iterable[list[str]], random: np.random.Generator) -> list[list[str]]:
    """Random sentences with at most RAW_WORDS words in all, in one pass."""
    kept: list[tuple[float, list[str]]] = []
    words, bar = 0, 0.0
    for sentence in raw:
        if (key := random.random()) >= bar:
            heapq.heappush(kept, (key, sentence[:RAW_WORDS]))
            words += min(len(sentence), RAW_WORDS)
        while words > RAW_WORDS:
            bar, dropped = heapq.heappop(kept)
            words -= len(dropped)
    return [sentence for _, sentence in sorted(kept)]


@dataclass
class Contexts:
    """Occurrences of rare and unknown words, as rows x1 ... x5 of numbers into `vocabulary`.

    `tags` has the treebank's tag of x3, or -1 in raw text.
    """

    vocabulary: list[str]
    windows: I64
    tags: I64

    def features(self, vertices: I64, count: int) -> csr_array:
        """How often each of `count` vertices has each feature, given each occurrence's vertex."""
        x1, x2, x3, x4, x5 = self.windows.T
        first, last, kind, length = (
            np.unique([part(word) for word in self.vocabulary], return_inverse=True)[1][x3]
            for part in (_prefix, _suffix, word_class, lambda word: min(len(word), 5))
        )
        templates = [
            *[(x1, x2, x3, x4, x5), (x2, x3, x4), (x1, x2), (x4, x5), (x3,)],
            *[(x2, x4), (x2, x4, x5), (x1, x2, x4), (last,)],
            # Those above are the paper's, which seldom match in a small corpus.
            *[(first,), (x2,), (x4,), (kind, length), (last, length)],
        ]
        columns, width = [], 0
        for template in templates:
            columns.append(width + _numbered(template))
            width = columns[-1].max() + 1
        cells = np.tile(vertices, len(templates)), np.concatenate(columns)
        return csr_array((np.ones(len(cells[0]), np.float32), cells), shape=(count, width))


def find_contexts(train: list[Sentence], tags: I32, raw: list[list[str]]) -> Contexts:
    """The centres are the treebank's rare words, and the raw text's unknown ones. Frequent words
    would make the graph many times larger, and their tags are unlike those of unknown words."""
    numbers = {"": BOUNDARY}
    text = [BOUNDARY] * 2
    for sentence in train:
        text += [numbers.setdefault(word, len(numbers)) for word in sentence.forms] + [BOUNDARY] * 2
    labelled, known = len(text), len(numbers)
    for words in raw:
        # Punctuation that the treebank lacks, as Sinica lacks all, marks where its trees would end.
        text += [
            numbers.setdefault(word, len(numbers))
            if word in numbers or any(map(str.isalnum, word))
            else BOUNDARY
            for word in words
        ]
        text += [BOUNDARY] * 2
    words_ = np.array(text)
    all_tags = np.full(len(words_), -1)
    all_tags[np.flatnonzero(words_[:labelled])] = tags
    is_rare = np.bincount(words_[:labelled], minlength=len(numbers)) <= RARE
    centres = np.flatnonzero(is_rare[words_] & (words_ != BOUNDARY))
    centres = centres[(centres < labelled) | (words_[centres] >= known)]
    centres = centres[np.argsort(words_[centres], kind="stable")]
    earlier = np.arange(len(centres)) - np.searchsorted(words_[centres], words_[centres])
    centres = centres[earlier < OCCURRENCES]
    return Contexts(list(numbers), words_[centres[:, None] + np.arange(-2, 3)], all_tags[centres])


def propagate_tags(contexts: Contexts, tag_count: int, penalties: Penalties) -> F32:
    """Stage one. P(tag | word) for the whole vocabulary: the mean over the word's trigrams."""
    vertices = _numbered(tuple(contexts.windows.T[1:4]))
    count, tagged = vertices.max() + 1, contexts.tags >= 0
    seeds = np.zeros((count, tag_count), np.float32)
    np.add.at(seeds, (vertices[tagged], contexts.tags[tagged]), 1)
    labelled = seeds.sum(axis=1) > 0
    graph = neighbour_graph(pmi_vectors(contexts.features(vertices, count)), labelled)
    measures = normalised(propagate(graph, normalised(seeds), labelled, penalties))
    totals = np.zeros((len(contexts.vocabulary), tag_count), np.float32)
    np.add.at(totals, contexts.windows[:, 2], measures[vertices])
    return normalised(totals)


def propagate_subtags(
    contexts: Contexts, tags: F32, lexicon: PhraseLexicon, penalties: Penalties, report: Report
) -> WordTable | None:
    """Stage two. The unknown words with their likely tags and subtags, if there are any."""
    known = lexicon.words.find([*contexts.vocabulary], lexicon.tag_count)
    is_centre = np.bincount(contexts.windows[:, 2], minlength=len(known)) > 0
    words, entry_tags = np.nonzero((tags >= LEAST_TAG) & (known < 0).all(axis=1, keepdims=True))
    if not len(words):
        return None
    features = contexts.features(contexts.windows[:, 2], len(known))
    bounds = np.cumsum(lexicon.widths)[:-1]
    seeds = np.hstack([normalised(counts) for counts in lexicon.words.subtags])
    found = np.zeros((len(words), seeds.shape[1]), np.float32)
    for tag in np.unique(entry_tags):
        givers, takers = np.flatnonzero((known[:, tag] >= 0) & is_centre), entry_tags == tag
        vertices = np.append(givers, words[takers])
        labelled = np.arange(len(vertices)) < len(givers)
        graph = neighbour_graph(pmi_vectors(features[vertices]), labelled)
        start = seeds[known[vertices, tag]] * labelled[:, None]
        found[takers] = propagate(graph, start, labelled, penalties)[~labelled]
        report(Progress("graphs of words", int(tag) + 1, lexicon.tag_count))
    keys, starts = np.unique(words, return_index=True)
    return WordTable(
        [contexts.vocabulary[word] for word in keys],
        np.append(starts, len(words)).astype(np.int32),
        entry_tags.astype(np.int32),
        rounded(tags[words, entry_tags]),
        [rounded(normalised(part)) for part in np.hsplit(found, bounds)],
    )


def _prefix(word: str) -> str:
    return word[: 1 if word_class(word) == "han" else 3]


def _suffix(word: str) -> str:
    """One Chinese character says about as much as three letters."""
    return word[-1:] if word[-1:] >= "\u3400" else word[-3:]


def _numbered(columns: tuple[I64, ...]) -> I64:
    """A number for each row, the same for equal rows, from 0 up without gaps."""
    numbers = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        numbers = np.unique(numbers * (column.max() + 1) + column, return_inverse=True)[1]
    return numbers
