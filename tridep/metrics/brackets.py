"""Labelled bracket scores by the rules of EVALB, with Collins's parameters."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import accumulate, zip_longest
from typing import NamedTuple

from tridep.errors import InputError
from tridep.metrics.alignment import composed
from tridep.sentence import Sentence, locate
from tridep.tree import OUTER_LABELS, Tree, fold

PUNCTUATION = frozenset({",", ":", ".", "``", "''"})
EQUAL_LABELS = {"PRT": "ADVP"}

Bracket = tuple[str, int, int]


@dataclass(frozen=True)
class BracketScores:
    """Percentages, but for the two counts and `crossing`, which is brackets a sentence.

    `unknown_tags` is None without a model, or if the model knows every word.
    """

    precision: float
    recall: float
    f1: float
    complete_match: float
    crossing: float
    no_crossing: float
    tags: float
    unknown_tags: float | None
    sentences: int
    words: int


class BracketCounts(NamedTuple):
    """What one sentence adds to the scores. F1 is 2 * matched / (gold + system)."""

    matched: int
    gold: int
    system: int
    crossing: int
    words: int
    right_tags: int
    unknown_words: int
    right_unknown_tags: int


def evaluate_brackets(
    gold: Iterable[Sentence], system: Iterable[Sentence], knows: Callable[[str], bool] | None = None
) -> BracketScores:
    """Score every sentence. `knows` tells the words that the model was trained on."""
    counts = count_brackets(gold, system, knows)
    if not counts:
        raise InputError("there are no trees to score. Give two files of bracketed trees.")
    total = BracketCounts(*map(sum, zip(*counts)))
    unknown_tags = _percent(total.right_unknown_tags, total.unknown_words)
    return BracketScores(
        precision=_percent(total.matched, total.system),
        recall=_percent(total.matched, total.gold),
        f1=_percent(2 * total.matched, total.gold + total.system),
        complete_match=_percent(sum(c.matched == c.gold == c.system for c in counts), len(counts)),
        crossing=total.crossing / len(counts),
        no_crossing=_percent(sum(not c.crossing for c in counts), len(counts)),
        tags=_percent(total.right_tags, total.words),
        unknown_tags=unknown_tags if total.unknown_words else None,
        sentences=len(counts),
        words=total.words,
    )


def count_brackets(
    gold: Iterable[Sentence], system: Iterable[Sentence], knows: Callable[[str], bool] | None = None
) -> list[BracketCounts]:
    """The counts of each pair of sentences, for scores and for paired tests."""
    counts = []
    for expected, found in zip_longest(gold, system):
        if expected is None or found is None:
            raise InputError(
                f"{locate(found if expected is None else expected)}: the other file ends before "
                "this tree. Give two files with the same sentences."
            )
        found = or_flat(found, expected)
        if list(map(composed, expected.forms)) != list(map(composed, found.forms)):
            raise InputError(
                f"{locate(found)}: the words differ from those of {locate(expected)}. "
                "Brackets are scored on the same words, so parse the gold file itself."
            )
        counts.append(_compare(_tree(expected), _tree(found), knows))
    return counts


def or_flat(found: Sentence, expected: Sentence) -> Sentence:
    """A parser that failed on a sentence has none of its brackets and tags."""
    if found.forms:
        return found
    tree = Tree("", [Tree("", [form]) for form in expected.forms])
    return Sentence(expected.forms, tree=tree, source=found.source, line=found.line)


def _tree(sentence: Sentence) -> Tree:
    if sentence.tree is None:
        raise InputError(
            f"{locate(sentence)}: there is no phrase-structure tree. Give two files of brackets."
        )
    return sentence.tree.simplified()


def _compare(gold: Tree, system: Tree, knows: Callable[[str], bool] | None) -> BracketCounts:
    # The gold tags say what is punctuation in both trees. EVALB asks each tree, and then has to
    # leave out a sentence on which they differ.
    scored = [tag not in PUNCTUATION for tag in gold.tags()]
    positions = [0, *accumulate(scored)]
    expected, found = _brackets(gold, positions), _brackets(system, positions)
    spans = {(start, end) for _, start, end in expected}
    crossing = sum(
        count
        for (_, start, end), count in found.items()
        if (start, end) not in spans
        and any(i < start < j < end or start < i < end < j for i, j in spans)
    )
    words = zip(gold.words(), gold.tags(), system.tags(), scored)
    tagged = [(word, tag == guess) for word, tag, guess, counted in words if counted]
    unknown = [right for word, right in tagged if knows and not knows(word)]
    return BracketCounts(
        (expected & found).total(),
        expected.total(),
        found.total(),
        crossing,
        len(tagged),
        sum(right for _, right in tagged),
        len(unknown),
        sum(unknown),
    )


def _brackets(tree: Tree, positions: list[int]) -> Counter[Bracket]:
    """`positions[i]` counts the scored words before word i."""
    brackets: Counter[Bracket] = Counter()
    words_seen = 0

    def width(node: Tree, widths: list[int]) -> int:
        nonlocal words_seen
        if node.word is not None:
            words_seen += 1
            return 1
        start, end = positions[words_seen - sum(widths)], positions[words_seen]
        if start < end and node.label not in OUTER_LABELS:
            brackets[EQUAL_LABELS.get(node.label, node.label), start, end] += 1
        return sum(widths)

    fold(tree, width)
    return brackets


def _percent(part: int, whole: int) -> float:
    return 100 * part / whole if whole else 0.0
