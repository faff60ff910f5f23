"""Finds the verbs of speech, by which the speaker stays with a quoted question or cry."""

from collections import Counter

import numpy as np

from tridep.core.key_map import KeyMap
from tridep.core.marks import class_of
from tridep.kernels.hashing import hash_lower
from tridep.tokenizer.train.spacing import Token

REACH = 3  # tokens from the quote to the verb
LEAST_SHARE = 0.01  # of a verb's uses


def learn_speech_verbs(tokens: list[Token]) -> KeyMap:
    """Those that often come just before `, "` or `: "`, or soon after `,"`, `?"` or `!"`."""
    beside: Counter[str] = Counter()
    for i, (mark, quote) in enumerate(zip(tokens[1:], tokens[2:]), 1):
        goes_on = not (mark.ends_sentence or quote.ends_sentence)
        if mark.form in ",:?!" and goes_on and class_of(quote.form).endswith("quote"):
            near = [tokens[i - 1]] if mark.spaced else tokens[i + 2 : i + 2 + REACH]
            beside.update([token.form.lower() for token in near if token.upos == "VERB"][:1])
    uses = Counter(token.form.lower() for token in tokens if token.upos == "VERB")
    verbs = [verb for verb, count in beside.items() if count >= LEAST_SHARE * uses[verb]]
    keys = np.unique(np.array(list(map(hash_lower, verbs)), np.uint32))
    return KeyMap(keys, np.zeros(len(keys), np.int32))
