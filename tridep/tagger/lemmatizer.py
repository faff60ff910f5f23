"""The lemmatizer: the edit rule of a known word, or else the best of the edits that fit."""

from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import I8, I32, U32
from tridep.core.checks import require_indices, require_table, require_writable
from tridep.core.key_map import KeyMap
from tridep.core.templates import compile_keys
from tridep.errors import require
from tridep.kernels.forms import fold_word
from tridep.kernels.keys import KeyMaker
from tridep.kernels.text.candidates import PART_LENGTH, Proposer
from tridep.kernels.text.guessing import CONTEXTS, Guesser
from tridep.kernels.text.kinship import Kinship
from tridep.kernels.text.lemmas import Chooser, Editing


@dataclass
class Paradigms:
    """Known `forms` in lower case and sorted, each with its lemma and its class of UPOS.

    Each of the `prefixes` is how a form may begin, and how its lemma then does. `letters` has
    what lemmas write for a letter, as Russian ones may `е` for `ё`, and the forms have that too.
    """

    forms: list[str]
    lemmas: list[str]
    classes: I32
    prefixes: list[list[str]]
    letters: dict[str, str]

    def __post_init__(self) -> None:
        fits = self.classes.shape == (len(self.forms),) == (len(self.lemmas),) and all(self.lemmas)
        fits &= all(len(pair) == 2 and max(map(len, pair)) <= PART_LENGTH for pair in self.prefixes)
        fits &= all(len(old) == len(new) == 1 for old, new in self.letters.items())
        require(fits, "the lemmatizer's paradigms are malformed")
        require_writable(
            [*self.lemmas, *map("".join, self.prefixes), *self.letters.values()], "a lemma"
        )


@dataclass
class Homographs:
    """The rival rule of some keys, which wins where the `weights` of the `contexts` favour it."""

    rivals: KeyMap
    contexts: list[str]
    weights: I8

    def chooser(self, choices: KeyMap, rules: int) -> Chooser:
        require_indices(self.rivals.values, rules, "a lemma rule")
        require_table(self.weights, 0)
        return Chooser(compile_keys(self.contexts), self.rivals.get(choices.keys), self.weights)


@dataclass
class Lemmatizer:
    """A word gets the rule in `choices` of the first of the `templates` that has one.

    A rule is [case, old start, new start, old end, new end]. Its case is `lower`, `title` or
    `upper`, which edit the word in lower case, or nothing. The fields from `contexts` to
    `paradigms` are a `Guesser`'s, for the words without a rule. Without a `vocabulary`, such a
    word is its own lemma.
    """

    templates: list[str]
    choices: KeyMap
    rules: list[list[str]]
    contexts: list[str] = field(default_factory=list)
    edits: U32 = field(default_factory=lambda: np.empty((0, 3), np.uint32))
    vocabulary: KeyMap | None = None
    weights: I8 = field(default_factory=lambda: np.zeros(1, np.int8))
    paradigms: Paradigms | None = None
    homographs: Homographs | None = None
    is_dotless: bool = False  # as `has_dotless_i` says
    _chooser: Chooser | None = field(init=False, compare=False)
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
        homographs = self.homographs
        self._chooser = homographs.chooser(self.choices, len(self.rules)) if homographs else None

    def stage(self) -> Editing:
        choices = self.choices.index, self.choices.values
        return Editing(
            self._maker, *choices, self._rules, self.is_dotless, self.guesser, self._chooser
        )

    def _guesser(self, vocabulary: KeyMap) -> Guesser:
        fits = self.edits.shape[1:] == (3,) and 4 <= len(self.contexts) <= CONTEXTS
        require(fits, "the lemmatizer is malformed")
        require_indices(self.edits[:, 1], len(self.rules), "a lemma rule")
        parts = (part for rule in self.edits[:, 1].tolist() for part in self._rules[rule])
        require(max(map(len, parts), default=0) <= PART_LENGTH, "a lemma rule is malformed")
        require_table(self.weights, 0)
        known = vocabulary.index, vocabulary.values
        kin = self.paradigms
        kinship = Kinship(kin.forms, kin.lemmas, kin.classes) if kin else None
        proposer = Proposer(self.edits, self._rules, *known, kin.prefixes if kin else [], kinship)
        letters = "".join(map("".join, kin.letters.items())) if kin else ""
        return Guesser(compile_keys(self.contexts), proposer, self.weights, letters)
