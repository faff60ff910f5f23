"""The marks and diacritics that a treebank has, and how a word with others is read."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from unicodedata import combining, normalize

import numpy as np

from tridep.arrays import U8
from tridep.core.marks import class_of, classes_for
from tridep.errors import require
from tridep.kernels.forms import Forms
from tridep.kernels.hashing import KeyIndex, hash_text
from tridep.kernels.text.glossing import is_marks, replaced, unusual_words

TATWEEL = "\u0640"  # stretches an Arabic word
LAST_DIACRITIC = 0x2100  # the scripts after it have none that a writer may leave out
DOTLESS = 0.1  # uses of `ı` for each `i`, at least


def has_dotless_i(text: str) -> bool:
    """Whether `I` is the capital of `ı`, and `İ` that of `i`, as in Turkish."""
    return text.count("ı") > DOTLESS * text.count("i")


def is_diacritic(character: str) -> bool:
    return character == TATWEEL or combining(character) > 0


@dataclass
class Alphabet:
    """`marks` are the treebank's words without a letter or digit.

    Those that are always punctuation or symbols are `stand_ins`, the commonest first. `letters` has
    the other characters that are not rare. For `is_dotless`, see `has_dotless_i`.
    """

    marks: list[str]
    stand_ins: list[str]
    letters: str
    is_dotless: bool
    index: KeyIndex = field(init=False, compare=False)  # of the marks
    _by_class: dict[str, str] = field(init=False)
    _plain: Callable[[str], str] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        require(all(self.stand_ins), "a mark is empty")
        self.index = KeyIndex(np.array(sorted(set(map(hash_text, self.marks))), np.uint32))
        self._by_class = {class_of(mark): mark for mark in reversed(self.stand_ins)}
        self._by_class.pop("symbol", None)  # these have too little in common
        self._plain = lru_cache(1000)(lambda w: self.stand_in(w) if is_marks(w) else self.bare(w))

    @cached_property
    def doubtful(self) -> U8:
        """For each character, whether `respell` may change a word that has it."""
        table = np.zeros(LAST_DIACRITIC, np.uint8)
        table[0xC0:] = True
        table[[ord(each) for each in self.letters if ord(each) < LAST_DIACRITIC]] = False
        table[ord("I")] = self.is_dotless
        return table

    def plainly(self, forms: Forms) -> Forms:
        """With known marks for unknown ones, and without rare diacritics."""
        unusual = unusual_words(forms, self.doubtful, self.index, None)
        return replaced(forms, {row: self._plain(form) for row, form in unusual})

    def bare(self, word: str) -> str:
        """Without the diacritics that the treebank hardly has."""
        return self._strange.sub("", word) or word

    @cached_property
    def _strange(self) -> re.Pattern[str]:
        strange = filter(is_diacritic, map(chr, np.flatnonzero(self.doubtful).tolist()))
        return re.compile(f"[{''.join(strange)}]")

    def stand_in(self, mark: str) -> str:
        """The known mark that it begins with, or the commonest of its class, or else itself."""
        if not mark:
            return mark
        plain = normalize("NFKC", mark[:8])
        beginnings = (plain[:size] for size in range(len(plain), 0, -1))
        own = classes_for(mark)
        alike = [each for each in beginnings if each in self.stand_ins and class_of(each) in own]
        alike += [self._by_class[each] for each in own if each in self._by_class]
        return alike[0] if alike else mark

    def respell(self, word: str, knows: Callable[[str], bool]) -> str:
        """The first of its plainer spellings that is known, or else it without rare diacritics.

        A letter that is composed with its accent keeps that in a name, which may be foreign.
        """
        usual = self.bare(word)
        spellings = [word, usual, "".join(c for c in word if not is_diacritic(c))]
        if self.is_dotless:
            spellings.append(usual.replace("I", "ı"))
        if word.islower():
            spellings.append("".join(map(self._unaccented, usual)))
        return next((each for each in spellings if each and knows(each)), usual)

    def _unaccented(self, letter: str) -> str:
        base, *accents = list(normalize("NFD", letter))
        is_strange = letter not in self.letters and all(map(combining, accents))
        return base if accents and is_strange else letter
