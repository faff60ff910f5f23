"""Learns the tokenizer and sentence splitter from a treebank's own text."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from tridep.arrays import I32, Mask
from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.core.train.run import Run
from tridep.core.train.softmax import Problem, Schedule
from tridep.core.train.sources import Sources
from tridep.core.train.task import folds
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.text.boundaries import script_of
from tridep.kernels.text.gaps import BREAK, SPACED, describe_gaps, hash_tokens, sort_gaps
from tridep.kernels.text.sentences import TRAITS
from tridep.sentence import Sentence
from tridep.tokenizer.segmenter import ASK, LONGEST_ENTRY, Gate, Segmenter, compile_gap_keys
from tridep.tokenizer.tokenizer import Tokenizer
from tridep.tokenizer.train.abbreviations import learn_abbreviations
from tridep.tokenizer.train.alphabet import learn_alphabet
from tridep.tokenizer.train.multiwords import learn_multiwords
from tridep.tokenizer.train.spacing import Token, paragraphs, written
from tridep.tokenizer.train.speech import learn_speech_verbs
from tridep.tokenizer.train.splitter import spell_tokens, train_splitter
from tridep.tokenizer.train.templates import GAPS
from tridep.tokenizer.train.traits import WordCounts
from tridep.tree import as_in_text

GAP_SCHEDULE = Schedule(epochs=8, rate=0.1, dropout=0.3, most_bits=21, margin=2.0)
FOLDS = 10
SETTLED = 0.99  # a kind of gap with one outcome this often needs no classifier
LEAST_GAPS = 3  # of a kind, for the treebank to overrule the Unicode rules
LEAST_SENTENCES = 50  # to learn where sentences end
FEW_MARKS = 0.002  # of the tokens; a treebank with fewer was written down without punctuation
MOST_WORDS = 600_000  # more take memory and teach little
RUN = 200  # sentences
OFTEN = 3  # as a value of the trait `opens`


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
    sources = sources or Sources()
    sentences = [s if s.tree is None else _without_escapes(s) for s in sentences]
    text, is_own_spacing = paragraphs(sample(sentences))
    segmenter = train_segmenter(text, run)
    tokens, batch = [token for paragraph in text for token in paragraph], spell_tokens(text)
    counts = WordCounts(tokens, batch["lower"].copy(), sources)
    classifier, reviewer = train_splitter(tokens, batch, counts, run)
    traits = counts.traits()
    abbreviations, glues = learn_abbreviations(tokens, sources, _openers(traits, tokens, sources))
    scripts = Counter(script_of(token.form[0]) for token in tokens if token.form[0].isalpha())
    return Tokenizer(
        segmenter,
        classifier,
        traits,
        learn_multiwords(tokens, batch, run.random("multiwords")),
        is_own_spacing and len(sentences) >= LEAST_SENTENCES,
        reviewer,
        abbreviations,
        glues,
        max(scripts, key=scripts.__getitem__, default=0),
        2 * sum(token.spaced for token in tokens) < len(tokens),
        4 * sum(sentence.forms[0][0].islower() for sentence in sentences) < len(sentences),
        learn_alphabet(sentences),
        learn_speech_verbs(tokens),
        len(sentences) >= LEAST_SENTENCES and bool(batch["punct"].mean() < FEW_MARKS),
    )


def _without_escapes(sentence: Sentence) -> Sentence:
    return replace(sentence, forms=list(map(as_in_text, sentence.forms)))


def sample(sentences: Sequence[Sentence]) -> Sequence[Sentence]:
    """About `MOST_WORDS` words at most, in runs of sentences from all over the treebank."""
    share = MOST_WORDS / sum(map(len, sentences))
    runs = ((index // RUN, sentence) for index, sentence in enumerate(sentences))
    return [sentence for run, sentence in runs if run * share % 1 < share]


def _openers(traits: KeyMap, tokens: list[Token], sources: Sources) -> set[str]:
    """The words that have a capital mostly because they open a sentence."""
    words = {token.form for token in tokens} | {word for _, word in sources.after_periods}
    forms = [word for word in words if word[0].isupper()]
    found = traits.get(Batch.spell(forms, [len(forms)])["lower"])
    return set(compress(forms, (found >= 0) & (found >> TRAITS["opens"] & 7 >= OFTEN)))


def train_segmenter(
    text: list[list[Token]], run: Run, schedule: Schedule = GAP_SCHEDULE, readings: I32 | int = 1
) -> Segmenter:
    """An epoch has so many `readings` of each paragraph."""
    characters = Characters(list(map(written, text)))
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
    counts = np.broadcast_to(readings, len(text))[characters.is_break.cumsum()[gaps]]
    classifier = problem.fit(np.arange(len(gaps)).repeat(counts), schedule, run.random("tokens"))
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
