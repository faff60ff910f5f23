"""Learns to tell apart two lemmas with the same form and tags, as `be` and `have` in `'s`."""

from collections import defaultdict

import numpy as np

from tridep.arrays import I32
from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.core.templates import compile_keys, listed
from tridep.core.train.ranking import Choices, train_ranker
from tridep.core.train.softmax import Schedule
from tridep.tagger.lemmatizer import Homographs, Lemmatizer
from tridep.tagger.train.readings import Bundle, Readings

SCHEDULE = Schedule(epochs=8, rate=0.1, dropout=0.3, most_bits=16)
LEAST_USES, LEAST_SHARE = 3, 0.02  # of the rarer lemma
MOST_EXAMPLES = 4000  # of one form
CONTEXTS = [
    f"w.lower {context}"
    for context in listed("""
        w.upos, w-1.lower, w+1.lower, w+2.lower, w-1.tag, w+1.tag, w+1.feats, w+1.tag w+2.upos
        w+1.tag w+2.lower, w+1.upos w+2.tag, w+1.upos w+2.feats, w+1.upos w+2.lower
        w+1.upos w+2.tag w+3.upos, w+1.upos w+2.upos w+3.feats
    """)
]


def learn_homographs(
    lemmatizer: Lemmatizer, readings: Readings, rules: I32, random: np.random.Generator
) -> Homographs | None:
    """`rules` has that of each reading.

    The other forms that have the two lemmas with these tags, as `is` and `has`, are examples too.
    """
    batch, choices = readings.batch, lemmatizer.choices
    uses: defaultdict[tuple[str, Bundle], list[int]] = defaultdict(list)  # of a lemma
    senses: defaultdict[tuple[str, Bundle], dict[str, list[int]]] = defaultdict(dict)  # of a form
    for i, (rows, (form, lemma)) in enumerate(zip(readings.uses, readings.lowered)):
        uses[lemma, readings.each[i].tags] += rows
        senses[form, readings.each[i].tags].setdefault(lemma, []).extend([i] * len(rows))
    keys = compile_keys(lemmatizer.templates[-1:]).keys(batch.atoms, batch.offsets)[:, 0]
    rivals: dict[int, int] = {}
    parts = []
    for (_, tags), lemmas in senses.items():
        if len(lemmas) < 2:
            continue
        usual, rival = sorted(lemmas, key=lambda lemma: -len(lemmas[lemma]))[:2]
        first, second = lemmas[usual][0], lemmas[rival][0]
        row = readings.rows[first]
        is_chosen = choices.get(keys[row : row + 1])[0] == rules[first]
        is_common = len(lemmas[rival]) >= max(LEAST_USES, LEAST_SHARE * len(lemmas[usual]))
        if is_chosen and is_common and rivals.setdefault(keys[row], rules[second]) == rules[second]:
            parts.append(_examples(batch, row, uses[usual, tags], uses[rival, tags], random))
    if not parts:
        return None
    table = KeyMap(np.array(list(rivals), np.uint32), np.array(list(rivals.values()), np.int32))
    return Homographs(table, CONTEXTS, train_ranker(parts, SCHEDULE, random))


def _examples(
    batch: Batch, row: int, usual: list[int], rival: list[int], random: np.random.Generator
) -> Choices:
    """Each use as if it had the form in `row`.

    The usual lemma's keys mirror the rival's, so their weights are the opposite ones.
    """
    chosen = random.permutation(len(usual) + len(rival))[:MOST_EXAMPLES]
    rows, is_rival = np.array(usual + rival)[chosen], chosen >= len(usual)
    sentences = np.searchsorted(batch.offsets, rows, "right") - 1
    copies = batch.take(sentences)
    places = copies.offsets[:-1] + rows - batch.offsets[sentences]
    copies["lower"][places] = batch["lower"][row]
    own = compile_keys(CONTEXTS).keys(copies.atoms, copies.offsets)[places]
    keys = np.stack([own ^ np.uint32(1), own], axis=1)
    right = np.column_stack([~is_rival, is_rival]).ravel()
    return Choices(keys.reshape(-1, len(CONTEXTS)), np.full(len(rows), 2, np.int32), right)
