"""`evaluate`, which picks the scorer that suits the trees."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from typing import Any

from tridep.errors import InputError, UsageError
from tridep.metrics.attachment import Comparison
from tridep.metrics.brackets import evaluate_brackets
from tridep.metrics.phrase_comparison import PhraseComparison
from tridep.metrics.scores import PhraseScores
from tridep.metrics.significance import paired_p_value
from tridep.sentence import Sentence, checked, has_only_brackets, locate

BREAKDOWNS = ("label", "length", "confusion")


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
    paired test. `by` is "label", "length" or "confusion". `model` tells which words of brackets
    are unknown. The result is a `Scores` for dependencies and a `PhraseScores` for brackets.
    """
    check_breakdown(by)
    gold, system = _sentences(gold, "gold"), _sentences(system, "system")
    other = None if against is None else _sentences(against, "against")
    if all(map(has_only_brackets, gold)):
        if by not in (None, "confusion"):
            raise UsageError(f"Only dependency scores can be broken down by {by}. Leave out --by.")
        scores = _score_phrases(gold, system, other, None if model is None else model.knows)
        return replace(scores, confusions=compare(gold, system).confusions()) if by else scores
    for sentences in (system, other):
        if sentences and all(map(has_only_brackets, sentences)):
            raise InputError(
                f"{locate(sentences[0])}: this is phrase structure, but the gold trees are "
                "dependencies. Convert it with `tridep convert --head-rules`."
            )
    ours = Comparison(gold, system, punct)
    if other is None:
        return ours.scores(by)
    theirs = Comparison(gold, other, punct)
    p_value = paired_p_value(ours.sentence_counts(), theirs.sentence_counts())
    return replace(ours.scores(by), p_value=p_value, against=theirs.scores(by))


def check_breakdown(by: str | None) -> None:
    if by not in (None, *BREAKDOWNS):
        raise UsageError(f"--by must be one of {', '.join(BREAKDOWNS)}, not {by!r}.")


def compare(
    gold: list[Sentence], system: list[Sentence], punct: bool = True
) -> Comparison | PhraseComparison:
    """What lies behind the scores: their margins, the confusions and the worst sentences."""
    if all(map(has_only_brackets, gold)):
        return PhraseComparison(gold, system)
    return Comparison(gold, system, punct)


def _score_phrases(
    gold: list[Sentence],
    system: list[Sentence],
    other: list[Sentence] | None,
    knows: Callable[[str], bool] | None,
) -> PhraseScores:
    scores = PhraseScores(**asdict(evaluate_brackets(gold, system, knows)))
    if other is None:
        return scores
    ours, theirs = (PhraseComparison(gold, trees).sentence_counts() for trees in (system, other))
    against = _score_phrases(gold, other, None, knows)
    return replace(scores, p_value=paired_p_value(ours, theirs), against=against)


def _sentences(given: Iterable[Sentence], role: str) -> list[Sentence]:
    sentences = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(sentence, Sentence) for sentence in sentences):
        raise UsageError(f"`{role}` must be a list of sentences, as `tridep.read(path)` gives.")
    if not sentences:
        raise InputError(f"The {role} file has no sentences to score. Check its name.")
    return list(map(checked, sentences))
