"""Finds the tokens in text, by a decision at each gap between two characters."""

from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import I32, U32, Mask
from tridep.errors import require
from tridep.features.templates import compile_keys
from tridep.kernels.gaps import GAP_ATOMS, describe_gaps
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.keys import KeyMaker
from tridep.pipeline.characters import Characters
from tridep.pipeline.classifier import Classifier
from tridep.pipeline.key_map import KeyMap

JOIN, END, ASK = range(3)
LONGEST_ENTRY = 16


def compile_gap_keys(templates: list[str]) -> KeyMaker:
    return compile_keys(templates, column={name: i for i, name in enumerate(GAP_ATOMS)})


def gap_keys(
    maker: KeyMaker, characters: Characters, gaps: I32, dictionary: KeyIndex, longest: int
) -> U32:
    atoms = describe_gaps(characters.marked, gaps, dictionary, longest)
    return maker.keys(atoms, np.array([0, len(gaps)], np.int32))


@dataclass
class Gate:
    """Settles the gaps that need no classifier, such as most of those between two letters.

    `kinds` gives JOIN, END or ASK for each kind of gap in the treebank, and Unicode rules speak
    for other kinds. A gap among the `exceptions`, known by its characters, is always asked about.
    """

    kinds: KeyMap
    exceptions: KeyMap

    def sort(self, characters: Characters) -> tuple[Mask, I32]:
        """Where tokens end, and the gaps to ask about."""
        verdicts = self.kinds.get(characters.kinds)
        ends = np.where(verdicts < 0, characters.rules, verdicts) == END
        is_open = (verdicts == ASK) | (self.exceptions.index.find(characters.trigrams) >= 0)
        return ends, np.flatnonzero(is_open & ~characters.is_edge).astype(np.int32)


@dataclass
class Segmenter:
    """`dictionary` has the treebank's tokens of up to `longest` characters."""

    gate: Gate
    classifier: Classifier
    dictionary: U32
    longest: int
    has_spaced_words: bool
    _index: KeyIndex = field(init=False)
    _maker: KeyMaker = field(init=False)

    def __post_init__(self) -> None:
        fits = len(self.classifier) == 2 and 0 < self.longest <= LONGEST_ENTRY
        require(fits, "the tokenizer is malformed")
        self._index = KeyIndex(self.dictionary)
        self._maker = compile_gap_keys(self.classifier.templates)

    def find_ends(self, characters: Characters) -> Mask:
        ends, gaps = self.gate.sort(characters)
        if gaps.size:
            keys = gap_keys(self._maker, characters, gaps, self._index, self.longest)
            scores = self.classifier.scores(keys)
            ends[gaps] = scores[:, END] >= scores[:, JOIN]
        if not self.has_spaced_words:
            ends |= characters.is_spaced
        characters.overrule(ends)
        return ends


def token_spans(characters: Characters, ends: Mask) -> tuple[I32, I32]:
    """The first and the last character of each token, as indices into `characters.marked`."""
    lasts = np.flatnonzero(ends).astype(np.int32)
    firsts = np.concatenate([np.zeros(1, np.int32), lasts[:-1] + 1])
    is_token = ~characters.is_break[lasts]
    return firsts[is_token], lasts[is_token]
