"""`evaluate`, which picks the scorer that suits the trees."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from tridep.errors import InputError, UsageError
from tridep.metrics.attachment import Comparison
from tridep.metrics.significance import paired_p_value
from tridep.sentence import Sentence


def evaluate(
    gold: Iterable[Sentence],
    system: Iterable[Sentence],
    *,
    punct: bool = True,
    against: Iterable[Sentence] | None = None,
    by: str | None = None,
    model: Any = None,
) -> Any:
    """Score `system` against `gold`: dependencies as in CoNLL 2018, brackets as EVALB does.

    `punct=False` leaves out words made only of punctuation. `against` is a second system, for a
    paired test. `by` is "label" or "length". `model` tells which words of brackets are unknown.
    """
    if by not in (None, "label", "length"):
        raise UsageError(f"Scores cannot be broken down by {by!r}. Choose label or length.")
    gold, system = _sentences(gold, "gold"), _sentences(system, "system")
    other = None if against is None else _sentences(against, "against")
    ours = Comparison(gold, system, punct)
    if other is None:
        return ours.scores(by)
    theirs = Comparison(gold, other, punct)
    p_value = paired_p_value(ours.sentence_counts(), theirs.sentence_counts())
    return replace(ours.scores(by), p_value=p_value, against=theirs.scores(by))


def _sentences(given: Iterable[Sentence], role: str) -> list[Sentence]:
    sentences = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(sentence, Sentence) for sentence in sentences):
        raise UsageError(f"`{role}` must be a list of sentences, as `tridep.read(path)` gives.")
    if not sentences:
        raise InputError(f"The {role} file has no sentences to score. Check its name.")
    return sentences
