"""Words that a hyphen breaks at the end of a line."""

import re
from collections.abc import Callable
from typing import NamedTuple

from tridep.core.key_map import KeyMap
from tridep.kernels.forms import fold_word
from tridep.kernels.hashing import hash_lower
from tridep.kernels.text.sentences import TRAITS
from tridep.tokenizer.cleaning import UNSPACED, Cleaned, without
from tridep.tokenizer.segmenter import Segmenter

LONGEST_PART = 40
LEAST_PART = 4  # letters, of a known word that shows an unknown one to be a compound
COMMON = 3  # as the trait `frequency`
_LETTERS = rf"[^\W\d_{UNSPACED}]{{2,{LONGEST_PART}}}"
_BREAKS = [re.compile(rf"{h}([ \t]*+(?:\r\n?|\n)[ \t]*+)({_LETTERS})") for h in "-\u2010"]
_LAST_LETTERS = re.compile(rf"{_LETTERS}\Z")


class Vocabulary(NamedTuple):
    """What the tokenizer knows of words. The rest of the model `is_listed` for."""

    segmenter: Segmenter
    traits: KeyMap
    is_listed: Callable[[str], bool]

    def has(self, word: str) -> bool:
        return self.segmenter.has(word) or self.frequency(word) > 0 or self.is_listed(word)

    def frequency(self, word: str) -> int:
        """From 0, if training saw it once at most, to `COMMON`."""
        place = self.traits.index.find_one(hash_lower(word))
        return 0 if place < 0 else int(self.traits.values[place]) >> TRAITS["frequency"] & 3


def rejoined(
    text: str, cleaned: Cleaned | None, known: Vocabulary
) -> tuple[Cleaned | None, list[tuple[int, int]]]:
    """The text without the line ends inside words, and the spans in it of the broken words.

    The hyphen stays, since scorers compare characters. A compound is left to the tokenizer.
    """
    text = cleaned.text if cleaned else text
    gaps, words, removed = [], [], 0
    for match in sorted((m for each in _BREAKS for m in each.finditer(text)), key=re.Match.start):
        start = _LAST_LETTERS.search(text, max(0, match.start() - LONGEST_PART), match.start())
        if not start:
            continue
        left, right = fold_word(start[0]), fold_word(match[2])
        if known.has(left + right) or not _is_suspended(left, right, known):
            gaps.append(match.span(1))
            first, removed = start.start() - removed, removed + len(match[1])
            if _is_broken(left, right, known):
                words.append((first, match.end() - removed))
    return without(gaps, text, cleaned), words


def _is_suspended(left: str, right: str, known: Vocabulary) -> bool:
    """As in `pre- and post-war`, where the line end is a space."""
    is_hyphenated = known.has(f"{left}-{right}") or known.has(f"-{right}")
    return known.frequency(right) == COMMON and not is_hyphenated


def _is_broken(left: str, right: str, known: Vocabulary) -> bool:
    if right[0].isupper() and not left.isupper() or known.has(f"-{right}"):
        return False
    if not known.has(right):
        return True
    if known.has(left):
        return known.frequency(left + right) > 0
    return known.has(left + right) or min(len(left), len(right)) < LEAST_PART
