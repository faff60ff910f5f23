"""A new model's scores on the treebank's test file, and a sentence to try it on."""

import unicodedata

from tridep.metrics import evaluate
from tridep.pipeline.model import Model
from tridep.sentence import BLANK, Sentence, has_space_after, spell, tokens

SEGMENTATION = {"words": "words", "sentences": "sentences"}
TAGS = {"upos": "UPOS", "xpos": "XPOS", "feats": "FEATS", "lemmas": "lemmas"}
ARCS = {"uas": "UAS", "las": "LAS"}
EXAMPLE_WORDS = 5


def score(model: Model, gold: list[Sentence], threads: int | None) -> dict[str, dict[str, float]]:
    """From the treebank's words with the model's own tags, and from its plain text."""
    titles = ARCS | {
        column: title
        for column, title in TAGS.items()
        if any(set(getattr(sentence, column)) != {BLANK} for sentence in gold)
    }

    def scores(parsed: list[Sentence], titles: dict[str, str]) -> dict[str, float]:
        values = evaluate(gold, parsed).as_dict()
        return {title: round(values[name], 2) for name, title in titles.items()}

    return {
        "test": scores(model.parse(gold, retag=True, threads=threads), titles),
        "test_from_text": scores(model.parse(_text(gold), threads=threads), titles | SEGMENTATION),
    }


def _text(sentences: list[Sentence]) -> str:
    """As it was written: only the end of a paragraph gives away the end of a sentence."""
    pieces = []
    for sentence in sentences:
        if any(line.lstrip("# ").startswith(("newdoc", "newpar")) for line in sentence.comments):
            pieces.append("\n\n")
        pieces += [token.form + " " * has_space_after(token.misc) for token in tokens(sentence)]
    return "".join(pieces)


def example(sentences: list[Sentence]) -> str:
    """A short sentence, with nothing in it that a shell or a terminal would obey."""
    for sentence in sorted(sentences, key=lambda sentence: abs(len(sentence) - EXAMPLE_WORDS)):
        text = spell(sentence)
        if text[:1].isalpha() and all(map(_is_harmless, text)):
            return text
    return "..."


def _is_harmless(character: str) -> bool:
    kind = unicodedata.category(character)[0]
    return kind in "LMN" or character in " .,?" or kind == "P" and not character.isascii()
