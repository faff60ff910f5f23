"""Text as the tokenizer sees it: in NFC, and without the characters that make no word."""

import re
from typing import NamedTuple
from unicodedata import combining, is_normalized, normalize

import numpy as np

from tridep.arrays import I32, I64
from tridep.tokenizer.lists import MARKER

_INVISIBLE = "\u034f\u061c\u200b\u200e\u200f\u202a-\u202e\u2060-\u206f\ufeff"
_JOINERS = "\u200c\u200d\ufe00-\ufe0f"
UNSPACED = (  # Thai, Lao, Myanmar, Khmer, and the scripts and marks of Chinese and Japanese
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3001-\u30ff\u3400-\u9fff\uf900-\ufaff"
    "\uff01-\uff9f\U00020000-\U0003ffff"
)
_SIGN = re.compile(f"[\x1b\xad{_INVISIBLE}{_JOINERS}]")
_UNSEEN = re.compile(
    r"\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(?:\x07|\x1b\\)|[()][0-9A-Z])"  # for a terminal
    rf"|(?<![^\s!-~])[{_JOINERS}][{_INVISIBLE}{_JOINERS}]*+(?!\u20e3)"  # with nothing to join
    # Treebanks keep a mark of direction that ends a word, so scorers expect it there.
    rf"|(?!(?<=\w)[\u200e\u200f](?!\S))[{_INVISIBLE}][{_INVISIBLE}{_JOINERS}]*"
    r"|(?<=\w\xad)[ \t]*+(?:\r\n?|\n)[ \t]*+(?=\w)"  # the line end of a word that it breaks
    r"|(?<![\w\u0300-\u036f])\xad+|\xad+(?!\w|[ \t]*(?:\r\n?|\n)[ \t]*\w)"
)
_WRAP = re.compile(rf"(?<=\S) *+(?:\r\n?|\n) *+(?=\S)(?!{MARKER})")
_IS_UNSPACED = re.compile(f"[{UNSPACED}]")
_NOT_ASCII = re.compile("(?s:.)?[^\0-\x7f]+")


class Cleaned(NamedTuple):
    """Character i of `text` comes from `starts[i]` to `ends[i]` of the original."""

    text: str
    starts: I32
    ends: I32

    def in_original(self, starts: I64, ends: I64) -> tuple[I32, I32]:
        return self.starts[starts], self.ends[ends - 1]


def clean(text: str, is_unspaced: bool) -> Cleaned | None:
    """None if the text is clean. In a language that `is_unspaced`, so are its foreign words."""
    if text.isascii() and "\x1b" not in text:
        return None
    unseen = _UNSEEN.finditer(text) if _SIGN.search(text) else ()
    cleaned = without([match.span() for match in unseen], text, None)
    text = cleaned.text if cleaned else text
    if ("\n" in text or "\r" in text) and _IS_UNSPACED.search(text):
        wraps = (match.span() for match in _WRAP.finditer(text))
        spans = [(a, b) for a, b in wraps if _joins(text[a - 1] + text[b], is_unspaced)]
        cleaned = without(spans, text, cleaned)
        text = cleaned.text if cleaned else text
    return cleaned if is_normalized("NFC", text) else _composed(cleaned or _as_it_is(text))


def _joins(neighbours: str, is_unspaced: bool) -> bool:
    return len(_IS_UNSPACED.findall(neighbours)) + is_unspaced >= 2


def _as_it_is(text: str) -> Cleaned:
    starts = np.arange(len(text), dtype=np.int32)
    return Cleaned(text, starts, starts + 1)


def without(spans: list[tuple[int, int]], text: str, cleaned: Cleaned | None) -> Cleaned | None:
    if not spans:
        return cleaned
    _, starts, ends = cleaned or _as_it_is(text)
    kept, pieces, last = np.ones(len(text), bool), [], 0
    for start, end in spans:
        pieces.append(text[last:start])
        kept[start:end], last = False, end
    return Cleaned("".join(pieces) + text[last:], starts[kept], ends[kept])


def _composed(cleaned: Cleaned) -> Cleaned:
    """Each letter is composed with its accents, and the result stands for them all."""
    text, last = cleaned.text, 0
    pieces: list[str] = []
    copies, ends = np.ones(len(text), np.int32), cleaned.ends.copy()
    for run in _NOT_ASCII.finditer(text):
        if is_normalized("NFC", run[0]):
            continue
        first = run.start()
        for stop in range(first + 1, run.end() + 1):
            if stop < run.end() and combining(text[stop]):
                continue
            letter = normalize("NFC", text[first:stop])
            if stop < run.end() and _goes_on(letter, text[stop]):
                continue
            if letter != text[first:stop]:
                pieces += text[last:first], letter
                copies[first:stop] = 0
                copies[first], ends[first], last = len(letter), ends[stop - 1], stop
            first = stop
    text = "".join(pieces) + text[last:]
    return Cleaned(text, np.repeat(cleaned.starts, copies), np.repeat(ends, copies))


def _goes_on(letter: str, character: str) -> bool:
    """Hangul and some vowel signs compose without being accents."""
    parts = normalize("NFD", character)
    is_apart = normalize("NFC", letter + character) == letter + normalize("NFC", character)
    return bool(combining(parts[0])) or not is_apart
