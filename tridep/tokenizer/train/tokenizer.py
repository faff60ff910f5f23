"""Learns the tokenizer and sentence splitter from a treebank's own text."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from os.path import commonprefix

import numpy as np

from tridep.arrays import I32, Mask
from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.core.templates import compile_keys
from tridep.core.train.run import Run
from tridep.core.train.softmax import Problem, Schedule
from tridep.core.train.sources import Sources
from tridep.core.train.tables import commonest
from tridep.core.train.task import folds
from tridep.kernels.columns import column
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.text.gaps import BREAK, SPACED, describe_gaps, hash_tokens, sort_gaps
from tridep.kernels.text.sentences import Stretches
from tridep.sentence import Sentence
from tridep.tokenizer.multiwords import Multiwords, plain
from tridep.tokenizer.segmenter import ASK, LONGEST_ENTRY, Gate, Segmenter, compile_gap_keys
from tridep.tokenizer.tokenizer import ONE_WORD, Tokenizer
from tridep.tokenizer.train.spacing import Token, paragraphs
from tridep.tokenizer.train.templates import GAPS, TOKENS

GAP_SCHEDULE = Schedule(epochs=8, rate=0.1, dropout=0.3, most_bits=21, margin=2.0)
TOKEN_SCHEDULE = Schedule(epochs=6, rate=0.08, dropout=0.15, most_bits=20)
FOLDS = 10
SETTLED = 0.99  # a kind of gap with one outcome this often needs no classifier
LEAST_GAPS = 3  # of a kind, for the treebank to overrule the Unicode rules
LEAST_SENTENCES = 50  # to learn where sentences end


class Characters:
    """Passages as one squeezed text, `marked`. Gap i follows character i."""

    def __init__(self, passages: list[str]) -> None:
        self.marked, self.kinds, self.trigrams = sort_gaps(passages)
        self.is_break = self.marked == BREAK
        self.is_spaced = self.marked >= SPACED
        self.is_edge = self.is_break | np.append(self.is_break[1:], True)

    def open_gaps(self, gate: Gate) -> I32:
        """Those that the gate leaves to the classifier."""
        is_open = (gate.kinds.get(self.kinds) == ASK) | (gate.exceptions.get(self.trigrams) >= 0)
        return np.flatnonzero(is_open & ~self.is_edge).astype(np.int32)

    def token_spans(self, ends: Mask) -> tuple[I32, I32]:
        """The first and the last character of each token."""
        lasts = np.flatnonzero(ends).astype(np.int32)
        firsts = np.concatenate([np.zeros(1, np.int32), lasts[:-1] + 1])
        is_token = ~self.is_break[lasts]
        return firsts[is_token], lasts[is_token]


def train_tokenizer(
    sentences: Sequence[Sentence], run: Run, sources: Sources | None = None
) -> Tokenizer:
    text, is_own_spacing = paragraphs(sentences)
    tokens = [token for paragraph in text for token in paragraph]
    lengths = list(map(len, text))
    spaced = np.array([token.spaced for token in tokens])
    classes = np.array([(t.ends_sentence, ONE_WORD + (len(t.words) > 1)) for t in tokens], np.int32)
    lasts = np.cumsum(lengths) - 1
    classes[lasts, 0], spaced[lasts] = -1, True
    batch, usual_tags = (
        Batch.spell([token.form for token in tokens], lengths),
        _usual_tags(sentences),
    )
    batch["spaced"][:] = spaced
    batch.run(Stretches(usual_tags.index, usual_tags.values))
    keys = compile_keys(TOKENS).keys(batch.atoms, batch.offsets)
    problem = Problem(TOKENS, keys, classes, np.array([0, 2, 4], np.int32))
    return Tokenizer(
        _train_segmenter(text, run),
        problem.fit(np.arange(len(tokens)), TOKEN_SCHEDULE, run.random("sentences")),
        usual_tags,
        _learn_multiwords(tokens),
        is_own_spacing and len(sentences) >= LEAST_SENTENCES,
    )


def _usual_tags(sentences: Sequence[Sentence]) -> KeyMap:
    """Each word's commonest UPOS. Rare words are left out, to stand for the unknown ones."""
    words = Batch.spell(column(sentences, "forms"), map(len, sentences))["lower"]
    tags = np.unique(column(sentences, "upos"), return_inverse=True)[1].astype(np.int32)
    keys, _, usual = commonest(words, tags)
    is_common = np.unique(words, return_counts=True)[1] > 1
    return KeyMap(keys[is_common], usual[is_common])


def _train_segmenter(text: list[list[Token]], run: Run) -> Segmenter:
    characters = Characters(["".join(t.form + " " * t.spaced for t in tokens) for tokens in text])
    # A break counts as a token of one character.
    sizes = [n for tokens in text for n in (*(len(t.form) - t.form.count(" ") for t in tokens), 1)]
    ends = np.zeros(len(characters.marked), bool)
    ends[np.cumsum(sizes) - 1] = True
    gate = _learn_gate(characters, ends)
    gaps = characters.open_gaps(gate)
    firsts, lasts = characters.token_spans(ends)
    longest = min(LONGEST_ENTRY, int(np.percentile(lasts - firsts, 99.5)) + 1)
    entries = hash_tokens(characters.marked, firsts, lasts + 1)
    # Each fold is looked up in the dictionary of the others, as new text would be.
    fold_of = folds(len(ends), FOLDS)
    maker = compile_gap_keys(GAPS)
    keys = np.empty((len(gaps), len(GAPS)), np.uint32)
    for fold in np.unique(fold_of[gaps]):
        dictionary = KeyIndex(np.unique(entries[fold_of[firsts] != fold]))
        inside = fold_of[gaps] == fold
        atoms = describe_gaps(characters.marked, gaps[inside], dictionary, longest)
        keys[inside] = maker.keys(atoms, np.array([0, len(atoms)], np.int32))
    problem = Problem(GAPS, keys, ends[gaps, None].astype(np.int32), np.array([0, 2], np.int32))
    classifier = problem.fit(np.arange(len(gaps)), GAP_SCHEDULE, run.random("tokens"))
    has_spaced_words = bool((characters.is_spaced & ~ends).any())
    return Segmenter(gate, classifier, np.unique(entries), longest, has_spaced_words)


def _learn_gate(characters: Characters, ends: Mask) -> Gate:
    inner = ~characters.is_edge
    kinds, kind_of, counts = np.unique(
        characters.kinds[inner], return_inverse=True, return_counts=True
    )
    share = np.bincount(kind_of, ends[inner], len(kinds)) / counts
    verdicts = np.where(np.maximum(share, 1 - share) < SETTLED, ASK, share > 0.5).astype(np.int32)
    unusual = verdicts[kind_of] == ~ends[inner]
    exceptions = np.unique(characters.trigrams[inner][unusual])
    common = counts >= LEAST_GAPS
    return Gate(
        KeyMap(kinds[common], verdicts[common]),
        KeyMap(exceptions, np.full(len(exceptions), ASK, np.int32)),
    )


def _learn_multiwords(tokens: list[Token]) -> Multiwords:
    whole, endings, beginnings = (
        defaultdict[str, Counter[tuple[str, ...]]](Counter) for _ in "123"
    )
    for token in tokens:
        if 1 < len(token.words) <= 64:
            whole[plain(token.form)][tuple(map(plain, token.words))] += 1
    for form, readings in whole.items():
        first, *middle, last = readings.most_common(1)[0][0]
        head = len(commonprefix([form, first]))
        tail = len(commonprefix([form[::-1], last[::-1]]))
        if head >= tail or head == len(first) and not form[head : head + 1].isalpha():
            # One more character of context tells `-lo` after `á` from `-lo` after `ê`.
            for stem in {head, max(0, head - 1)}:
                endings[form[stem:]][first[stem:], *middle, last] += 1
        else:
            beginnings[form[:-tail]][first, *middle, last[:-tail]] += 1
    return Multiwords(
        *(
            {key: list(readings.most_common(1)[0][0]) for key, readings in table.items()}
            for table in (whole, endings, beginnings)
        )
    )
