"""What is taken for what."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from tridep.sentence import BLANK

EXAMPLES = 3
Choice = tuple[str, str, str]  # the gold value, the system's, and the words that have it


@dataclass(frozen=True)
class Confusion:
    """`share` is the percentage of the `gold` values. `examples` are the commonest words."""

    gold: str
    system: str
    count: int
    share: float
    examples: tuple[str, ...]


def confusions(choices: Iterable[Choice]) -> list[Confusion]:
    """The commonest first."""
    totals: Counter[str] = Counter()
    words: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for gold, system, word in choices:
        totals[gold] += 1
        if gold != system:
            words[gold, system][word] += 1
    found = [
        Confusion(
            gold,
            system,
            each.total(),
            100 * each.total() / totals[gold],
            tuple(word for word, _ in each.most_common(EXAMPLES)),
        )
        for (gold, system), each in sorted(words.items())
    ]
    return sorted(found, key=lambda confusion: -confusion.count)


def by_attribute(choices: Iterable[Choice]) -> Iterator[Choice]:
    """Choices of whole FEATS as choices of one attribute each. `Case=_` is no case."""
    choices = list(choices)
    pairs = {
        feats: {pair.partition("=")[0]: pair for pair in feats.split("|") if pair != BLANK}
        for feats in {side for choice in choices for side in choice[:2]}
    }
    for name in sorted({name for each in pairs.values() for name in each}):
        value = {feats: each.get(name, f"{name}={BLANK}") for feats, each in pairs.items()}
        yield from ((value[gold], value[system], word) for gold, system, word in choices)
