"""Finds abbreviations: words that keep to their period, after Kiss and Strunk (2006)."""

from collections import Counter, defaultdict
from itertools import pairwise
from math import log

import numpy as np

from tridep.core.key_map import KeyMap
from tridep.core.train.sources import Sources
from tridep.kernels.hashing import hash_text
from tridep.kernels.text.boundaries import ABBREVIATIONS
from tridep.tokenizer.train.spacing import Token

LONGEST = 8
WORD_RATE, ABBREVIATION_RATE = 0.06, 0.9  # how often a period follows
INNER_EVIDENCE = 4.0  # for each period that a comma or a word in lower case follows


def learn_abbreviations(
    tokens: list[Token], sources: Sources, openers: set[str]
) -> tuple[KeyMap, bool]:
    """The kind of each abbreviation, and whether the treebank often keeps a period in its token.

    The `openers` have a capital mostly because they open a sentence.
    """
    # What follows each word's period, as `inner`, `number`, `name` or `opener`.
    after: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for (word, form), count in sources.after_periods.items():
        after[word[:-1]][_kind(form, openers)] += count
    counts = sources.words + Counter(token.form for token in tokens)
    given = Counter({each.form[:-1]: 1 for each in sources.entries if each.form.endswith(".")})
    glued = apart = 0
    for before, (token, following) in zip(tokens, pairwise(tokens[1:])):
        is_apart = token.form == "." and not before.spaced and token.spaced
        word = before.form if is_apart else token.form[:-1]
        if (is_apart or token.form[-1] == ".") and word[-1:].isalpha():
            counts[word] -= is_apart
            counts[word + "."] += is_apart
            kind = _kind(following.form, openers)
            after[word]["opener" if token.ends_sentence else kind.replace("opener", "name")] += 1
            given[word] += not token.ends_sentence
            glued += not (is_apart or token.ends_sentence)
            apart += is_apart and not token.ends_sentence
    kinds = {}
    for word in sorted(after.keys() | given.keys()):
        is_initial = len(word) == 1 and word.isupper()  # which the rules know
        is_word = word.replace(".", "").isalpha() and not word.endswith(".")
        if is_word and len(word) <= LONGEST and not is_initial:
            found = _classify(word, counts[word + "."], counts[word], after[word], given[word])
            if found:
                kinds[hash_text(word)] = ABBREVIATIONS[found]
    table = KeyMap(np.array(list(kinds), np.uint32), np.array(list(kinds.values()), np.int32))
    return table, glued > apart + len(tokens) // 5000


def _kind(following: str, openers: set[str]) -> str:
    if following[0].isdigit():
        return "number"
    if following[0].islower() or following[0] in ",;:":
        return "inner"
    return "opener" if following in openers or not following[0].isupper() else "name"


def _classify(word: str, dotted: int, bare: int, after: Counter[str], given: int) -> str | None:
    """`given` counts the times that a treebank or lexicon shows it as an abbreviation."""
    total = after.total()
    ratio = dotted * log(ABBREVIATION_RATE / WORD_RATE)
    ratio += bare * log((1 - ABBREVIATION_RATE) / (1 - WORD_RATE))
    keeps_period = ratio + INNER_EVIDENCE * after["inner"] >= 2 + len(word) and dotted >= 2 * bare
    is_like_an_end = total >= 4 and after["opener"] > 0.5 * total and not after["inner"]
    goes_on = after["inner"] >= 2 and after["inner"] + after["number"] >= 0.3 * total
    names = after["name"] + after["number"]
    leads_to_names = word.istitle() and len(word) <= 5 and dotted >= bare and names == total >= 2
    is_given = given > 0 and given + after["inner"] >= after["opener"] / 2 and bare <= 20 * given
    if keeps_period and not is_like_an_end or goes_on or leads_to_names or is_given:
        is_leading = not word.isupper() and total >= 5 and after["opener"] <= 0.02 * total
        return "leading" if is_leading and after["name"] > after["inner"] else "trailing"
    is_numbering = after["number"] >= 2 and after["number"] >= 0.3 * total
    return "numbering" if is_numbering else None
