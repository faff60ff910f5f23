"""Which words of two tokenisations are the same words, by the rules of CoNLL 2018."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from operator import eq
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from tridep.errors import InputError
from tridep.sentence import Sentence, locate, tokens

Span = tuple[int, int]
_SPACES = re.compile("[ \xa0\u1680\u2000-\u200a\u202f\u205f\u3000]")  # Unicode's category Zs


class Alignment(NamedTuple):
    """Words are numbered through the whole corpus, from 0."""

    gold: np.ndarray  # the aligned gold words
    system: np.ndarray  # the system word for each of them
    homes: np.ndarray  # for every system word, the gold sentence in which it starts
    tokens: float  # F1
    sentences: float


class _Word(NamedTuple):
    start: int  # the span of its token
    end: int
    form: str
    in_multiword: bool


@dataclass
class _Layout:
    """A corpus as spans of its text, spaces left out."""

    corpus: Sequence[Sentence]
    text: str = ""
    words: list[_Word] = field(default_factory=list)
    tokens: list[Span] = field(default_factory=list)
    sentences: list[Span] = field(default_factory=list)


def f1(right: float, total: float) -> float:
    """F1 as a percentage, where `total` counts the gold and the system items together."""
    return 100 * (2 * float(right) / float(total)) if total else 0.0


def composed(text: str) -> str:
    """In NFC, as words and lemmas are compared."""
    return normalize("NFC", text)


def align(gold: Sequence[Sentence], system: Sequence[Sentence]) -> Alignment:
    if len(gold) == len(system) and all(map(_same_tokens, gold, system)):
        homes = np.repeat(np.arange(len(gold)), [len(sentence) for sentence in gold])
        words = np.arange(len(homes))
        return Alignment(words, words, homes, 100.0, 100.0)
    ours, theirs = _lay_out(gold), _lay_out(system)
    if ours.text != theirs.text:
        # CoNLL-X and tokenised text have the words but cannot hold the multiword tokens.
        if _words(gold) != _words(system):
            raise _mismatch(ours, theirs)
        ours, theirs = _lay_out(gold, spell_words=True), _lay_out(system, spell_words=True)
    pairs = np.array(_pair_words(ours.words, theirs.words), dtype=np.intp).reshape(-1, 2)
    starts = [start for start, _ in ours.sentences]
    return Alignment(
        pairs[:, 0],
        pairs[:, 1],
        np.searchsorted(starts, [word.start for word in theirs.words], side="right") - 1,
        _span_f1(ours.tokens, theirs.tokens),
        _span_f1(ours.sentences, theirs.sentences),
    )


def _words(corpus: Sequence[Sentence]) -> list[str]:
    return [composed(form) for sentence in corpus for form in sentence.forms]


def _same_tokens(one: Sentence, other: Sentence) -> bool:
    return one.forms == other.forms and (
        [token[:3] for token in one.multiword_tokens]
        == [token[:3] for token in other.multiword_tokens]
    )


def _lay_out(corpus: Sequence[Sentence], spell_words: bool = False) -> _Layout:
    layout = _Layout(corpus)
    pieces = []
    end = 0
    for sentence in corpus:
        sentence_start = end
        for token in tokens(sentence):
            forms = list(map(composed, sentence.forms[token.first - 1 : token.last]))
            piece = _SPACES.sub("", "".join(forms) if spell_words else composed(token.form))
            pieces.append(piece)
            start, end = end, end + len(piece)
            layout.tokens.append((start, end))
            if len(forms) == 1:
                layout.words.append(_Word(start, end, piece, False))
            else:
                layout.words += [_Word(start, end, form, True) for form in forms]
        layout.sentences.append((sentence_start, end))
    layout.text = "".join(pieces)
    return layout


def _span_f1(gold: list[Span], system: list[Span]) -> float:
    return f1(len(set(gold).intersection(system)), len(gold) + len(system))


def _pair_words(gold: list[_Word], system: list[_Word]) -> list[Span]:
    """Plain words pair up by their spans, and words around multiword tokens by their forms."""
    pairs = []
    g = s = 0
    while g < len(gold) and s < len(system):
        ours, theirs = gold[g], system[s]
        if ours.in_multiword or theirs.in_multiword:
            # A plain word that starts before the multiword token is no part of its region.
            first_g = g + (not ours.in_multiword and ours.start < theirs.start)
            first_s = s + (not theirs.in_multiword and theirs.start < ours.start)
            end = ours.end if ours.in_multiword else theirs.end
            g, s = _end_of_region(gold, system, first_g, first_s, end)
            common = _common_subsequence(gold[first_g:g], system[first_s:s])
            pairs += [(first_g + i, first_s + j) for i, j in common]
        elif ours.start == theirs.start and ours.end == theirs.end:
            pairs.append((g, s))
            g, s = g + 1, s + 1
        elif ours.start <= theirs.start:
            g += 1
        else:
            s += 1
    return pairs


def _end_of_region(gold: list[_Word], system: list[_Word], g: int, s: int, end: int) -> Span:
    """The first words after the smallest stretch of text that cuts no multiword token."""

    def inside(words: list[_Word], index: int) -> bool:
        if index == len(words):
            return False
        word = words[index]
        return word.end <= end or (word.in_multiword and word.start < end)

    while inside(gold, g) or inside(system, s):
        if s == len(system) or (g < len(gold) and gold[g].start <= system[s].start):
            taken, g = gold[g], g + 1
        else:
            taken, s = system[s], s + 1
        if taken.in_multiword:
            end = max(end, taken.end)
    return g, s


def _common_subsequence(gold: list[_Word], system: list[_Word]) -> list[Span]:
    """A longest one, whatever the case. Ties skip the gold word, as the official scorer does."""
    ours, theirs = ([word.form.lower() for word in words] for words in (gold, system))
    longest = [[0] * (len(theirs) + 1) for _ in range(len(ours) + 1)]
    for g in range(len(ours) - 1, -1, -1):
        row, below = longest[g], longest[g + 1]
        for s in range(len(theirs) - 1, -1, -1):
            row[s] = below[s + 1] + 1 if ours[g] == theirs[s] else max(below[s], row[s + 1])
    pairs = []
    g = s = 0
    while g < len(ours) and s < len(theirs):
        if ours[g] == theirs[s]:
            pairs.append((g, s))
            g, s = g + 1, s + 1
        elif longest[g + 1][s] == longest[g][s]:
            g += 1
        else:
            s += 1
    return pairs


def _mismatch(gold: _Layout, system: _Layout) -> InputError:
    at = sum(takewhile(bool, map(eq, gold.text, system.text)))
    return InputError(
        f"{_describe(system, at, 'system')}, but {_describe(gold, at, 'gold')}. "
        "Score a parse of the same text as the gold file."
    )


def _describe(layout: _Layout, at: int, side: str) -> str:
    """Where character number `at` stands, and the words from there on."""
    if not layout.words:
        return f"the {side} text is empty"
    index = min(bisect_right(layout.words, at, key=lambda word: word.end), len(layout.words) - 1)
    for sentence in layout.corpus:
        if index < len(sentence):
            break
        index -= len(sentence)
    rest = " ".join(sentence.forms[index : index + 4])[:40]
    what = "ends" if at == len(layout.text) else f"reads {rest!r}"
    return f"{locate(sentence, index + 1)}: the {side} text {what}"
