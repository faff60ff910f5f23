"""Input of any length, checked and put in batches."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, cast

import numpy as np

from tridep.errors import InputError
from tridep.formats.documents.document import Document, document_passages
from tridep.formats.text import passages
from tridep.kernels.columns import is_plain, is_whole
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.limits import WORD_CHARACTERS
from tridep.sentence import PAUSE, Passage, Sentence, checked

CHARACTERS_A_WORD = 5
Item = SentenceBatch | Sentence | Passage | Document | str | Iterable[str]
Unit = SentenceBatch | list[Passage]  # of work


def batches(items: Iterable[Item], words: int) -> Iterator[Unit | None]:
    """Units of about `words` words, and None for a pause. Blank text is left out."""
    held: list[Any] = []  # passages, or else sentences and small batches
    size = 0
    for index, item in enumerate(items):
        parts: Iterable[Any] = (item,)
        if isinstance(item, str):
            parts = passages(item, index)
        elif isinstance(item, Document):
            parts = document_passages(item, index)
        elif isinstance(item, SentenceBatch):
            parts = divided(item, words)
        for part in parts:
            if isinstance(part, Passage):
                if part is not PAUSE and not part.text.strip():
                    continue
                own = len(part.text) // CHARACTERS_A_WORD + 1
            else:
                part = _checked(part)
                own = len(part.forms)
            is_apart = own > words // 2 and isinstance(part, SentenceBatch)
            if held and (
                part is PAUSE
                or is_apart
                or isinstance(part, Passage) != isinstance(held[0], Passage)
            ):
                yield _unit(held)
                held, size = [], 0
            if part is PAUSE:
                yield None
                continue
            held.append(part)
            size += own
            if size >= words or is_apart:
                yield _unit(held)
                held, size = [], 0
    if held:
        yield _unit(held)


def divided(batch: SentenceBatch, words: int) -> list[SentenceBatch]:
    """Even parts of up to about `words` words."""
    if batch.words <= words:
        return [batch] if batch else []
    marks = np.linspace(0, batch.words, -(-batch.words // words) + 1)
    cuts = sorted(set(np.searchsorted(batch.offsets, marks).tolist()))
    return [batch.part(first, stop) for first, stop in pairwise(cuts)]


def _unit(held: list[Any]) -> Unit:
    if isinstance(held[0], Passage):
        return held
    return held[0] if len(held) == 1 and type(held[0]) is SentenceBatch else SentenceBatch.of(held)


def _checked(words: SentenceBatch | Sentence | Iterable[str]) -> SentenceBatch | Sentence:
    """A reader has checked its own."""
    if is_plain(words, WORD_CHARACTERS):
        return SentenceBatch.of_words(cast("list[str]", words))
    if isinstance(words, SentenceBatch):
        return words
    is_read = isinstance(words, Sentence) and words.line and is_whole(words)
    return cast(Sentence, words) if is_read else checked_words(words)


def checked_words(words: Sentence | Iterable[str]) -> Sentence:
    """A sentence that a program made or changed."""
    if isinstance(words, Mapping):
        raise InputError(
            f"cannot parse the dict {words!r:.60}. Give a tridep.Document(text, id=..., meta=...) "
            "for each record, or one dict {id: text}."
        )
    try:
        sentence = words if isinstance(words, Sentence) else Sentence(list(words))
        if sentence is words and len(sentence):
            sentence = checked(sentence)
        text = "".join(sentence.forms)
    except TypeError:
        raise InputError(
            f"cannot parse {words!r:.60}. Give text, lists of words, or Sentences."
        ) from None
    forms = sentence.forms
    if not (forms and all(forms)) or "\t" in text or "\n" in text or "\r" in text:
        raise InputError(
            f"cannot parse {forms!r:.60}: a sentence needs words, "
            "and none may be empty or hold a tab or a line end."
        )
    if len(text) > WORD_CHARACTERS and max(map(len, forms)) > WORD_CHARACTERS:
        raise InputError(f"a word is past the limit of {WORD_CHARACTERS:,} characters. Split it.")
    if set(map(type, forms)) != {str}:  # the kernels take no subclass, such as NumPy's
        return replace(sentence, forms="\n".join(forms).split("\n"))
    return sentence
