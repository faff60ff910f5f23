"""From passages of text to sentences of words."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from tridep import limits
from tridep.arrays import I32, Mask
from tridep.core.alphabet import Alphabet
from tridep.core.batch import COLUMN, Batch, offsets_of
from tridep.core.batching import Unit
from tridep.core.classifier import Classifier
from tridep.core.key_map import KeyMap
from tridep.core.templates import compile_keys
from tridep.core.terms import Terms
from tridep.core.threads import Pool, Steps, run_alone
from tridep.errors import require, warn
from tridep.kernels.forms import Forms, fold_word
from tridep.kernels.keys import KeyMaker
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.kernels.stages import Stage
from tridep.kernels.text.assembling import Assembler
from tridep.kernels.text.boundaries import Rules, end_by_rule, sentence_ends
from tridep.kernels.text.sentences import TOKEN_ATOMS, Reviewing, Splitting, Stretches
from tridep.kernels.text.tokens import Cutter, KeepingWhole
from tridep.sentence import Passage, Sentence
from tridep.tokenizer.abbreviations import with_terms
from tridep.tokenizer.cleaning import clean
from tridep.tokenizer.hyphenation import Vocabulary, rejoined
from tridep.tokenizer.lists import find_markers
from tridep.tokenizer.multiwords import Multiwords, with_diacritics
from tridep.tokenizer.probe import Reader
from tridep.tokenizer.protected import find_wholes
from tridep.tokenizer.segmenter import Segmenter
from tridep.tokenizer.spaces import mark_spaces

GOES_ON, ENDS, ONE_WORD, SEVERAL_WORDS = range(4)  # the classes of the two decisions
MOST_KEPT = 300_000  # characters of a batch; the memory for a larger one is freed

Tools = tuple[Cutter, tuple[Stage, ...]]


def compile_token_keys(templates: list[str]) -> KeyMaker:
    return compile_keys(templates, column=COLUMN | TOKEN_ATOMS)


@dataclass
class Tokenizer:
    """`classifier` decides for each token whether it ends a sentence and is several words.

    The `reviewer` then judges the likely ends again. Without `learned_sentences`, Unicode rules
    end the sentences, but if the treebank `is_unpunctuated` only in passages that have marks.
    `usual_tags` has each word's `TRAITS`. The `abbreviations` and the treebank's habits are for
    `clean`, and for the `Rules`, which have the last word.
    """

    segmenter: Segmenter
    classifier: Classifier
    usual_tags: KeyMap
    multiwords: Multiwords
    learned_sentences: bool
    reviewer: Classifier | None = None
    abbreviations: KeyMap = field(
        default_factory=lambda: KeyMap(np.empty(0, "u4"), np.empty(0, "i4"))
    )
    glues_periods: bool = False
    script: int = -1
    is_unspaced: bool = False
    is_cased: bool = True
    alphabet: Alphabet | None = None
    speech_verbs: KeyMap | None = None
    is_unpunctuated: bool = False
    _vocabulary: Vocabulary = field(init=False, compare=False)
    _terms: Terms | None = field(init=False, default=None, compare=False)
    _abbreviations: KeyMap = field(init=False, compare=False)  # with those among the terms
    _makers: list[KeyMaker] = field(init=False)
    _pool: Pool[Tools] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        fits = len(self.classifier) == 4 and (self.reviewer is None or len(self.reviewer) == 2)
        require(fits, "the sentence splitter is malformed")
        classifiers = filter(None, (self.classifier, self.reviewer))
        self._makers = [compile_token_keys(each.templates) for each in classifiers]
        self._pool, self._abbreviations = Pool(), self.abbreviations
        self._vocabulary = Vocabulary(self.segmenter, self.usual_tags, lambda word: False)

    def knowing(self, is_word: Callable[[str], bool], terms: Terms | None) -> "Tokenizer":
        """A twin with a larger vocabulary, which keeps a user's terms whole."""
        twin = copy(self)
        twin._vocabulary = self._vocabulary._replace(is_listed=is_word)
        twin._terms, twin._pool = terms, Pool()
        twin._abbreviations = with_terms(self.abbreviations, terms) if terms else self.abbreviations
        return twin

    def tokenize(
        self, passages: Sequence[Passage], reader: Reader | None = None, spaces: bool = False
    ) -> Steps[SentenceBatch]:
        cleanings = [clean(passage.text, self.is_unspaced) for passage in passages]
        wholes = []
        for i, passage in enumerate(passages):
            if "\n" in passage.text or "\r" in passage.text:
                cleanings[i], broken = rejoined(passage.text, cleanings[i], self._vocabulary)
                wholes += [(i, *span) for span in broken]
        texts = [(cleaned or passage).text for passage, cleaned in zip(passages, cleanings)]
        cutter, stages = tools = self._pool.take(self._tools)
        cutter.load(texts)
        yield partial(self.segmenter.decide, cutter, texts, reader)
        known, cut = self._vocabulary.is_listed, [] if self.is_unspaced else cutter.cut_words()
        wholes += [(i, a, b) for i, a, b in cut if known(fold_word(texts[i][a:b]))]
        for span in wholes:
            cutter.join(*span)
        most = limits.WORD_CHARACTERS // 2  # a space may follow each character
        forms, spans, offsets, overlong = cutter.tokens(find_wholes, most)
        if overlong:
            warn(f"a token of over {most:,} characters was cut. Check that the input is text.")
        batch, rules = yield from self._decide(stages, forms, spans[:, 2], offsets)
        if sum(map(len, texts)) <= MOST_KEPT:
            self._pool.give_back(tools)
        expanding = self._expand, self.multiwords.doubt
        assembler, counts, rows = Assembler(forms, spans, batch.atoms, *expanding), [], [0]
        for passage, text, (start, stop) in zip(passages, texts, pairwise(offsets.tolist())):
            stops = [stop] if start < stop else []
            rules.mend(start, stop)
            if stops and not passage.is_sentence:
                for marker in find_markers(text):
                    rules.start_item(*(start + np.searchsorted(spans[start:stop, 0], marker)))
                stops = _ends(batch, start, stop)
            assembler.add(passage, text, start, stops)
            counts.append(len(stops))
            rows.append(assembler.count)
        sentences = assembler.finish()
        for i, cleaned in enumerate(cleanings):
            if cleaned:
                _relocate(sentences, slice(*rows[i : i + 2]), passages[i], cleaned.in_original)
        if spaces:
            mark_spaces(sentences, passages, counts)
        for i, passage in enumerate(passages):
            if passage.places:
                _relocate(sentences, slice(*rows[i : i + 2]), passage, passage.places)
        return sentences

    def split(self, forms: list[str], spaces: Sequence[bool]) -> list[int]:
        """The index after each sentence of one passage's tokens."""
        deciding = self._decide(self._tools()[1], Forms(forms), spaces, offsets_of([len(forms)]))
        batch, rules = run_alone(deciding)
        rules.mend(0, len(forms))
        return _ends(batch, 0, len(forms))

    def _expand(self, token: str, margin: int, neighbours: tuple[int, ...]) -> list[str]:
        """A token with strange diacritics is split as it would be without them."""
        bare = self.alphabet.bare(token) if self.alphabet and not token.isascii() else token
        words = self.multiwords.expand(bare, margin, neighbours)
        return words if bare == token else with_diacritics(words, bare, token)

    def _tools(self) -> Tools:
        stages = [
            Stretches(self.usual_tags.index, self.usual_tags.values),
            Splitting(self.classifier.scorer(self._makers[0])),
        ]
        if self.reviewer:
            stages.append(Reviewing(self._makers[1], self.reviewer.weights))
        cutter = self.segmenter.cutter()
        if self._terms:
            beginnings = self._terms.beginnings
            cutter.seek(beginnings.index, beginnings.values, self.is_unspaced)
            stages.append(KeepingWhole(self._terms.index))
        return cutter, tuple(stages)

    def _decide(
        self,
        stages: tuple[Stage, ...],
        forms: Forms,
        spaced: I32 | Sequence[bool],
        offsets: I32,
    ) -> Steps[tuple[Batch, Rules]]:
        batch = Batch.of(self.alphabet.plainly(forms) if self.alphabet else forms, offsets)
        batch["spaced"][:] = spaced
        yield partial(batch.run, *stages)
        if not self.learned_sentences:
            kept = _without_marks(batch) & self.is_unpunctuated
            learned = batch["end_margin"][kept]
            end_by_rule(forms, batch.atoms)
            batch["end_margin"][kept] = learned
        known, habits = self._abbreviations, (self.script, self.glues_periods, self.is_cased)
        verbs = self.speech_verbs.index if self.speech_verbs else None
        return batch, Rules(forms, batch.atoms, known.index, known.values, verbs, *habits)


def _without_marks(batch: Batch) -> Mask:
    """For each token, whether its passage has no punctuation."""
    before = np.concatenate([[0], batch["punct"].cumsum(dtype=np.int64)])[batch.offsets]
    return np.repeat(np.diff(before) == 0, batch.lengths)


def _ends(batch: Batch, start: int, stop: int) -> list[int]:
    most = limits.TEXT_SENTENCE_WORDS
    ends, was_cut = sentence_ends(batch.atoms, start, stop, most)
    if was_cut:
        warn(
            f"over {most} words came without a sentence's end, and were cut into shorter "
            "sentences. If each line is a sentence, pass --input lines."
        )
    return ends


def _relocate(batch: Any, rows: slice, passage: Passage, move: Callable[[Any, Any], Any]) -> None:
    """Move the spans that these words have in their passage."""
    starts, ends = batch.starts[rows], batch.ends[rows]
    starts[:], ends[:] = move(starts - passage.offset, ends - passage.offset)
    starts += passage.offset
    ends += passage.offset


def tokenized(
    tokenizer: Tokenizer, unit: Unit | None, reader: Reader | None = None
) -> Steps[list[Sentence]]:
    """The sentences of one of the units that `batches` makes."""
    if isinstance(unit, list):
        unit = yield from tokenizer.tokenize(unit, reader)
    return unit.sentences() if unit else []
