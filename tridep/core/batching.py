"""Input of any length, checked and put in batches."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import cast

from tridep.errors import InputError
from tridep.formats.text import passages
from tridep.kernels.columns import is_plain, is_whole
from tridep.limits import WORD_CHARACTERS
from tridep.sentence import Passage, Sentence, checked

CHARACTERS_A_WORD = 5
Item = Sentence | Passage | str | Iterable[str]


def batches(items: Iterable[Item], words: int) -> Iterator[list[Sentence | Passage]]:
    """Lists of about `words` words. Blank text is left out."""
    batch: list[Sentence | Passage] = []
    size = 0
    for index, item in enumerate(items):
        for unit in passages(item, index) if isinstance(item, str) else (item,):
            if isinstance(unit, Passage):
                if not unit.text.strip():
                    continue
                size += len(unit.text) // CHARACTERS_A_WORD + 1
            else:
                if not (isinstance(unit, Sentence) and unit.line and is_whole(unit)):
                    unit = checked_words(unit)
                size += len(unit.forms)
            batch.append(unit)
            if size >= words:
                yield batch
                batch, size = [], 0
    if batch:
        yield batch


def checked_words(words: Sentence | Iterable[str]) -> Sentence:
    """A sentence that a program made or changed. A reader has checked the others."""
    if is_plain(words, WORD_CHARACTERS):
        return Sentence(cast("list[str]", words)[:])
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
