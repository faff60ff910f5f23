"""Input of any length, checked and put in batches."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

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
    held: list[Any] = []
    size, holds_text = 0, False
    for index, item in enumerate(items):
        for part in _parts(item, index, words):
            if part is PAUSE:
                yield from (_unit(held), None) if held else (None,)
                held, size = [], 0
                continue
            if is_text := isinstance(part, Passage):
                if not part.text.strip():
                    continue
                own = len(part.text) // CHARACTERS_A_WORD + 1
            else:
                own = len(part.forms)
            is_apart = not is_text and own > words // 2  # to join it to others would copy it
            if held and (is_apart or is_text != holds_text):
                yield _unit(held)
                held, size = [], 0
            held.append(part)
            size, holds_text = size + own, is_text
            if size >= words or is_apart:
                yield _unit(held)
                held, size = [], 0
    if held:
        yield _unit(held)


def _parts(item: Any, index: int, words: int) -> Iterable[Any]:
    """Passages, or sentences, which are checked unless a reader has done that."""
    if isinstance(item, Passage):
        return (item,)
    if isinstance(item, str):
        return passages(item, index)
    if is_plain(item, WORD_CHARACTERS):
        return (SentenceBatch.of_words(item),)
    if isinstance(item, Document):
        return document_passages(item, index)
    if isinstance(item, SentenceBatch):
        return divided(item, words)
    is_read = isinstance(item, Sentence) and item.line and is_whole(item)
    return (item if is_read else checked_words(item),)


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
