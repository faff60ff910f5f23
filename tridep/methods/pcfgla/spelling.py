"""What the spelling of a word says of its tag: signatures, and characters (Huang et al. 2014).

A clue is a weight and a chain of keys, each more specific than the one before. The keys are
stored in models, so changing them changes the model format.
"""

import re
from collections.abc import Callable
from functools import partial
from itertools import cycle

Clue = tuple[float, list[str]]

CHAIN_LENGTH = 4
CHARACTERS = 4  # only those nearest the head have a weight that matters
DECAY = 0.6
CLASS_WEIGHT = 0.4

_PENN_MARKS = str.maketrans(
    {"“": "``", "”": "''", "‘": "`", "’": "'", "—": "--", "…": "...", "[": "(", "]": ")"}
)
_NUMERAL = r"\d〇○零一二兩两三四五六七八九十廿卅百千萬万億亿"
_HAN = re.compile("[\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]")
_CHINESE_CLASSES = {
    "date": re.compile(f"[{_NUMERAL}].*[年月日號号時时]$"),
    "ordinal": re.compile(f"^第[{_NUMERAL}]"),
    "number": re.compile(f"^[{_NUMERAL}]"),
    "name": re.compile(".[·•‧・．]."),
}


def treebank_forms(words: list[str], knows: Callable[[str], bool]) -> list[str]:
    """The words, with marks that the treebank lacks as the Penn Treebank spells them."""
    forms, quotes = [], cycle(["``", "''"])
    for word in words:
        form = next(quotes) if word == '"' else word.translate(_PENN_MARKS)
        forms.append(form if form != word and not knows(word) and knows(form) else word)
    return forms


def word_class(word: str) -> str:
    """Dates, ordinals, numbers and foreign names in Chinese; elsewhere case, digits and hyphens."""
    if _HAN.search(word):
        return next((name for name, form in _CHINESE_CLASSES.items() if form.search(word)), "han")
    case = "AA" if word.isupper() else "Aa" if word[:1].isupper() else "a" if word.islower() else ""
    return case + "9" * any(map(str.isdigit, word)) + "-" * ("-" in word)


def class_alone(word: str) -> list[Clue]:
    """The paper's baseline, which reads no character for itself."""
    return [(1.0, [word_class(word)])]


def signature(word: str) -> list[Clue]:
    """The word's class, and then its last character in Chinese or its last three elsewhere."""
    kind = word_class(word)
    lengths = (1,) if _HAN.search(word) else range(1, min(len(word), CHAIN_LENGTH))
    return [(1.0, [kind, *(f"{kind} {word[-length:].lower()}" for length in lengths)])]


def characters(word: str, head_is_last: bool) -> list[Clue]:
    """A geometric mean over characters, whose weights fall exponentially away from the head.

    Each character is sharpened by its place and the word's length. The word's class counts too.
    """
    places = range(len(word))[:: -1 if head_is_last else 1][:CHARACTERS]
    weights = [DECAY**distance for distance in range(len(places))]
    clues = []
    for place, weight in zip(places, weights):
        position = "<" * (place == 0) + ">" * (place == len(word) - 1)
        placed = f"{word[place]} {position}"
        clues.append((weight / sum(weights), [word[place], placed, f"{placed}{min(len(word), 4)}"]))
    return [(CLASS_WEIGHT, [f"{word_class(word)} {min(len(word), 5)} "]), *clues]


MODELS: dict[str, Callable[[str], list[Clue]]] = {
    "class": class_alone,
    "signature": signature,
    "first-character": partial(characters, head_is_last=False),
    "last-character": partial(characters, head_is_last=True),
}
