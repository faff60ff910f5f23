"""The keys by which a pattern tests a word, and `--count` counts it."""

import re
from typing import NamedTuple

from tridep.sentence import BLANK, Sentence, features

COLUMNS = {
    **dict.fromkeys(("form", "word"), "forms"),
    "lemma": "lemmas",
    **dict.fromkeys(("upos", "cpos"), "upos"),
    **dict.fromkeys(("xpos", "pos", "tag"), "xpos"),
    "feats": "feats",
    "deprel": "deprels",
    "deps": "deps",
    "misc": "misc",
}
NUMBERS = {"id": "id", "idx": "id", "head": "head"}
FEATURE = re.compile(r"[A-Z][A-Za-z0-9]*(\[[a-z0-9]+\])?")
KEYS = f"{', '.join([*COLUMNS, *NUMBERS])}, or a feature such as Tense"


class Column(NamedTuple):
    name: str

    def read(self, sentence: Sentence, word: int) -> str | None:
        return getattr(sentence, self.name)[word]


class Number(NamedTuple):
    name: str

    def read(self, sentence: Sentence, word: int) -> str | None:
        number = word + 1 if self.name == "id" else sentence.heads[word]
        return BLANK if number is None else str(number)


class Feature(NamedTuple):
    name: str

    def read(self, sentence: Sentence, word: int) -> str | None:
        return features(sentence.feats[word]).get(self.name)


Field = Column | Number | Feature


def field_named(key: str) -> Field | None:
    """A column's name may be in capitals, as CoNLL-U spells it. `Form` is a feature of Irish."""
    name = key.lower() if key.isupper() else key
    if name in COLUMNS:
        return Column(COLUMNS[name])
    if name in NUMBERS:
        return Number(NUMBERS[name])
    return Feature(key) if FEATURE.fullmatch(key) else None
