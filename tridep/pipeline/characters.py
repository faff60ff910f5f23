"""Passages as one array of characters, and the token boundaries that no model may overrule."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from tridep import limits
from tridep.arrays import Mask
from tridep.errors import warn
from tridep.kernels.gaps import BREAK, SPACED, sort_gaps, squeeze

IN_NUMBER = 2
_IN_ADDRESS = r"[^\s<>\"\u2018-\u201f\u2600-\u27bf\u3000-\u303f\uff00-\uffef\U0001f000-\U0001faff]"
_ADDRESS = re.compile(
    rf"(?:(?:https?|ftp)://|\bwww\.){_IN_ADDRESS}{{1,2000}}(?<![.,;:!?'\]}}*])"
    r"|(?<![\w.+-])[A-Za-z0-9][A-Za-z0-9_.+-]{0,63}@[A-Za-z0-9-]{1,63}(?:\.[A-Za-z0-9-]{1,63})+"
)
_PICTURE = "[\u2300-\u23ff\u2600-\u27bf\u2b00-\u2bff\U0001f000-\U0001faff]"
_MODIFIERS = "[\ufe0e\ufe0f\U0001f3fb-\U0001f3ff\U000e0020-\U000e007f]*"
_EMOJI = re.compile(
    "[\U0001f1e6-\U0001f1ff]{2}|[0-9#*]\ufe0f?\u20e3"
    f"|{_PICTURE}{_MODIFIERS}(?:\u200d{_PICTURE}{_MODIFIERS})*"
)
_EMOJI_SIGN = re.compile(f"{_PICTURE}|\u20e3")


class Characters:
    """`marked[i]` stands at `positions[i]` in `text`. Gap i follows it.

    `text` joins the passages, each from `origins[p]` and with one character after it.
    """

    def __init__(self, passages: Sequence[str]) -> None:
        self.text = "\n".join([*passages, ""])
        self.origins = np.array([0, *accumulate(len(p) + 1 for p in passages)], np.int32)
        codes = np.frombuffer(self.text.encode("utf-32-le", "surrogatepass"), np.uint32).copy()
        codes[self.origins[1:] - 1] = BREAK
        self.marked, self.positions = squeeze(codes)
        self.kinds, self.trigrams, self.rules = sort_gaps(self.marked)
        self.is_break = self.marked == BREAK
        self.is_spaced = self.marked >= SPACED
        self.is_edge = self.is_break | np.append(self.is_break[1:], True)

    def overrule(self, ends: Mask) -> None:
        """Keep numbers, addresses, emoji and accented letters whole, and bound a token's length."""
        ends[self.rules == IN_NUMBER] = False
        if not self.text.isascii():
            distinct = "".join(set(self.text))
            if marks := [ord(c) for c in distinct if _is_attached(c)]:
                before_mark = np.isin(self.marked[1:] & (SPACED - 1), marks)
                ends[:-1][before_mark & ~self.is_spaced[:-1]] = False
            if _EMOJI_SIGN.search(distinct):
                self._keep_whole([match.span() for match in _EMOJI.finditer(self.text)], ends)
        if "@" in self.text or "://" in self.text or "www." in self.text:
            self._keep_whole(list(map(_address_span, _ADDRESS.finditer(self.text))), ends)
        ends |= self.is_edge
        if len(ends) > limits.WORD_CHARACTERS // 2:
            self._bound_length(ends)

    def _keep_whole(self, spans: list[tuple[int, int]], ends: Mask) -> None:
        for start, end in np.searchsorted(self.positions, spans).tolist():
            ends[start:end] = False
            ends[start - 1] = ends[end - 1] = True

    def _bound_length(self, ends: Mask) -> None:
        most = limits.WORD_CHARACTERS // 2  # a space may follow each character
        lasts = np.flatnonzero(ends)
        lengths = np.diff(lasts, prepend=-1)
        for last, length in zip(lasts[lengths > most], lengths[lengths > most]):
            warn(f"a token of over {most:,} characters was cut. Check that the input is text.")
            ends[last - length + most : last : most] = True


def _is_attached(character: str) -> bool:
    return unicodedata.category(character)[0] == "M" or character in "\u200c\u200d"


def _address_span(match: re.Match[str]) -> tuple[int, int]:
    """A closing parenthesis belongs to an address only if it was opened there."""
    address = match[0]
    while address.endswith(")") and address.count(")") > address.count("("):
        address = address[:-1].rstrip(".,;:!?")
    return match.start(), match.start() + len(address)
