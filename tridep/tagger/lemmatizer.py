"""The lemmatizer: the edit rule of a known word, or else the best of the edits that fit."""

from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import I8, U32
from tridep.core.checks import require_indices, require_table, require_writable
from tridep.core.key_map import KeyMap
from tridep.core.templates import compile_keys
from tridep.errors import require
from tridep.kernels.forms import fold_word
from tridep.kernels.keys import KeyMaker
from tridep.kernels.text.guessing import CONTEXTS, PART_LENGTH, Guesser
from tridep.kernels.text.lemmas import Editing


@dataclass
class Lemmatizer:
    """A word gets the rule in `choices` of the first of the `templates` that has one.

    A rule is [case, old start, new start, old end, new end]. Its case is `lower`, `title` or
    `upper`, which edit the word in lower case, or nothing. The other fields are a `Guesser`'s,
    for the words without a rule. Without a `vocabulary`, such a word is its own lemma.
    """

    templates: list[str]
    choices: KeyMap
    rules: list[list[str]]
    contexts: list[str] = field(default_factory=list)
    edits: U32 = field(default_factory=lambda: np.empty((0, 3), np.uint32))
    vocabulary: KeyMap | None = None
    weights: I8 = field(default_factory=lambda: np.zeros(1, np.int8))
    guesser: Guesser | None = field(init=False, compare=False)
    _maker: KeyMaker = field(init=False)
    _rules: list[tuple[str, ...]] = field(init=False)

    def __post_init__(self) -> None:
        require(all(len(rule) == 5 for rule in self.rules), "a lemma rule is malformed")
        require_writable(map("".join, self.rules), "a lemma")
        require_indices(self.choices.values, len(self.rules), "a lemma rule")
        self._maker = compile_keys(self.templates)
        self._rules = [
            (case, fold_word(old_start), new_start, fold_word(old_end), new_end)
            for case, old_start, new_start, old_end, new_end in self.rules
        ]
        self.guesser = self._guesser(self.vocabulary) if self.vocabulary else None

    def stage(self) -> Editing:
        choices = self.choices.index, self.choices.values
        return Editing(self._maker, *choices, self._rules, self.guesser)

    def _guesser(self, vocabulary: KeyMap) -> Guesser:
        fits = self.edits.shape[1:] == (3,) and 3 <= len(self.contexts) <= CONTEXTS
        require(fits, "the lemmatizer is malformed")
        require_indices(self.edits[:, 1], len(self.rules), "a lemma rule")
        parts = (part for rule in self.edits[:, 1].tolist() for part in self._rules[rule])
        require(max(map(len, parts), default=0) <= PART_LENGTH, "a lemma rule is malformed")
        require_table(self.weights, 0)
        known = vocabulary.index, vocabulary.values
        return Guesser(compile_keys(self.contexts), self.edits, self._rules, *known, self.weights)
