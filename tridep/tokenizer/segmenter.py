"""Finds the tokens in text, by a decision at each gap between two characters."""

from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import U32
from tridep.core.classifier import Classifier
from tridep.core.key_map import KeyMap
from tridep.core.templates import compile_keys
from tridep.errors import require
from tridep.kernels.hashing import KeyIndex, hash_lower
from tridep.kernels.keys import KeyMaker
from tridep.kernels.text.gaps import GAP_ATOMS
from tridep.kernels.text.tokens import Cutter
from tridep.tokenizer.probe import Neighbours, Probe, Reader

JOIN, END, ASK = range(3)
LONGEST_ENTRY = 16
MOST_BONUS = 10_000  # so that a margin fits in 16 bits


def compile_gap_keys(templates: list[str]) -> KeyMaker:
    return compile_keys(templates, column={name: i for i, name in enumerate(GAP_ATOMS)})


@dataclass
class Gate:
    """Settles the gaps that need no classifier, such as most of those between two letters.

    `kinds` gives JOIN, END or ASK for each kind of gap in the treebank, and Unicode rules speak
    for other kinds. A gap among the `exceptions`, known by its characters, is always asked about.
    """

    kinds: KeyMap
    exceptions: KeyMap


@dataclass
class Segmenter:
    """`dictionary` has the treebank's tokens of up to `longest` characters.

    A `probe` adds its logits to the classifier's, where the model has an encoder.
    """

    gate: Gate
    classifier: Classifier
    dictionary: U32
    longest: int
    has_spaced_words: bool
    probe: Probe | None = None
    _index: KeyIndex = field(init=False)
    _maker: KeyMaker = field(init=False)

    def __post_init__(self) -> None:
        fits = len(self.classifier) == 2 and 0 < self.longest <= LONGEST_ENTRY
        require(fits, "the tokenizer is malformed")
        self._index = KeyIndex(self.dictionary)
        self._maker = compile_gap_keys(self.classifier.templates)

    def has(self, token: str) -> bool:
        return self._index.find_one(hash_lower(token)) >= 0

    def cutter(self) -> Cutter:
        gate = self.gate.kinds.index, self.gate.kinds.values, self.gate.exceptions.index
        scorer = self.classifier.scorer(self._maker)
        return Cutter(*gate, scorer, self._index, self.longest, self.has_spaced_words)

    def decide(self, cutter: Cutter, texts: list[str], reader: Reader | None) -> None:
        """For a `cutter` that has loaded the `texts`."""
        cutter.decide()
        if self.probe and reader and len(gaps := cutter.open_gaps()[0]):
            bonuses = self.probe.logits(Neighbours.of(reader, texts, gaps)) / self.classifier.scale
            cutter.decide(np.rint(bonuses).clip(-MOST_BONUS, MOST_BONUS).astype(np.int16))
