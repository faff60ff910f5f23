"""The words that are not read as they are written, or whose lemma or UPOS is settled beforehand."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tridep.core.alphabet import Alphabet
from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.core.marks import is_symbol
from tridep.core.terms import Terms
from tridep.kernels.forms import Forms
from tridep.kernels.hashing import hash_lower, hash_text
from tridep.kernels.text.glossing import is_marks, replaced, unusual_words
from tridep.sentence import BLANK
from tridep.tagger.lexicon import Lexicon

REMEMBERED = 20_000  # glosses


class Gloss(NamedTuple):
    spelling: str
    lemma: str = BLANK
    upos: str = BLANK


class Glossed(NamedTuple):
    """A batch's `forms` as the stages are to read them, and what is settled of some rows."""

    forms: Forms
    lemmas: dict[int, str]
    classes: dict[int, int]  # of UPOS

    def bind(self, batch: Batch) -> None:
        if self.classes:
            batch["given_upos"][list(self.classes)] = [1 + c for c in self.classes.values()]

    def complete(self, lemmas: Forms | None) -> Forms | None:
        """The lemmatizer's lemmas, if the model has one, with the settled ones put in."""
        if not self.lemmas:
            return lemmas
        return replaced(lemmas or Forms([BLANK] * len(self.forms)), self.lemmas)


@dataclass
class Glossary:
    """Without an `alphabet`, as in models before format 4, it knows only the `terms`.

    `seen` has the treebank's words, if the `lexicon` also has those of a teacher's text.
    """

    lexicon: Lexicon
    seen: KeyMap | None
    upos_class: Mapping[str, int]
    has_lemmas: bool
    alphabet: Alphabet | None = None
    terms: Terms | None = None
    _remembered: dict[str, Gloss] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        self._doubtful = self.alphabet.doubtful.copy() if self.alphabet else np.zeros(128, np.uint8)
        self._doubtful[ord("-")] = self.alphabet is not None

    def knows(self, word: str) -> bool:
        """Whether the treebank had this folded word."""
        key = hash_lower(word)
        return self.seen.index.find_one(key) >= 0 if self.seen else self.lexicon.is_tagged(key)

    def is_word(self, word: str) -> bool:
        """Whether the treebank, the raw text or the lexicon file had it."""
        return self.lexicon.has(hash_lower(word))

    def gloss(self, forms: Forms) -> Glossed:
        if not (self.alphabet or self.terms):
            return Glossed(forms, {}, {})
        marks = self.alphabet.index if self.alphabet else None
        terms = self.terms.index if self.terms else None
        spellings, lemmas, classes = {}, {}, {}
        for row, form in unusual_words(forms, self._doubtful, marks, terms):
            spelling, lemma, upos = self._remembered.get(form) or self._remember(form)
            if spelling != form:
                spellings[row] = spelling
            if lemma != BLANK:
                lemmas[row] = lemma
            if upos != BLANK:
                classes[row] = self.upos_class[upos]
        return Glossed(replaced(forms, spellings), lemmas, classes)

    def _remember(self, form: str) -> Gloss:
        if len(self._remembered) >= REMEMBERED:
            self._remembered.clear()
        return self._remembered.setdefault(form, self._gloss(form))

    def _gloss(self, form: str) -> Gloss:
        if self.terms and (term := self.terms.entries.get(form)):
            return Gloss(form, term.lemma, term.upos)
        if not (self.alphabet and form):
            return Gloss(form)
        if not is_marks(form):
            return Gloss(self._rejoined(self.alphabet.respell(form, self.knows)))
        if self.alphabet.index.find_one(hash_text(form)) >= 0:
            return Gloss(form)
        tags = ("SYM", "PUNCT") if is_symbol(form) else ("PUNCT",)
        upos = next((tag for tag in tags if tag in self.upos_class), BLANK)
        return Gloss(self.alphabet.stand_in(form), form if self.has_lemmas else BLANK, upos)

    def _rejoined(self, word: str) -> str:
        """Without its last hyphen, if that seems to come from a line's end: `govern-ment`."""
        left, _, right = word.rpartition("-")
        if not (left[-1:].isalpha() and right.isalpha()) or self.is_word(word):
            return word
        is_compound = self.is_word(left) and self.is_word(right)
        has = self.knows if is_compound else self.is_word
        return left + right if has(left + right) else word
