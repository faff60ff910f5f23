"""Learns to guess the lemmas of new words, from known words that are treated as new."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from tridep.arrays import I32, U32
from tridep.core.batch import COLUMN, Batch
from tridep.core.key_map import KeyMap
from tridep.core.templates import listed
from tridep.core.train.ranking import Choices, train_ranker
from tridep.core.train.softmax import Schedule
from tridep.kernels.atoms import TAG_ATOMS
from tridep.kernels.text.guessing import CASE_BIT, CLASS_BITS, COUNT_BIT, Guesser
from tridep.tagger.lemmatizer import Lemmatizer
from tridep.tagger.train.paradigms import learn_paradigms
from tridep.tagger.train.readings import Reading, Readings

SCHEDULE = Schedule(epochs=4, rate=0.1, dropout=0.3, most_bits=20)
MOST_OWN, MOST_LISTED = 40_000, 20_000  # examples, from the treebank and from the lexicon
MOST_RAW_WORDS = 50_000
MISTAGGED = 0.4  # of the examples come again with the tags of a word that ends alike
COMPOUNDED, PREFIX = 0.15, "xx-"  # of the examples come again after it
UNHEARD_OF = 0.3  # of the examples at least have a lemma that nothing vouches for, as coinages do

# The first three also judge the case of a known lemma, and the fourth its stem.
CONTEXTS = listed("""
    w.upos, w.shape w.upos, w-1.punct w.shape w.upos, w.feats w.xpos, w.shape w.feats w.xpos
    w.s1 w.upos, w.s2 w.upos, w.s3 w.upos, w.s4 w.upos, w.s5 w.upos, w.p2 w.upos, w.length w.upos
    w.s1 w.feats w.xpos, w.s2 w.feats w.xpos, w.s3 w.feats w.xpos, w.s2 w.tag
""")


def with_guesser(
    lemmatizer: Lemmatizer, readings: Readings, raw: Counter[str], random: np.random.Generator
) -> Lemmatizer:
    atoms, each = readings.batch.atoms, readings.each
    lemmas = _keys([lemma for _, lemma in readings.lowered])
    classes = _classes(readings.batch, readings.rows)
    statuses = np.array([1 + (r.lemma != r.lemma.lower()) for r in each], np.uint32)
    statuses = (statuses << CASE_BIT | 1 << classes).astype(np.uint32)
    counts = _raw_statuses(raw)
    rules = {tuple(rule): i for i, rule in enumerate(lemmatizer.rules)}
    edits, paradigms = learn_paradigms(readings, classes, rules)
    lemmatizer = replace(
        lemmatizer,
        rules=list(map(list, rules)),
        contexts=CONTEXTS,
        edits=edits,
        paradigms=paradigms,
        vocabulary=united([counts, (lemmas, statuses)]),
    )
    assert lemmatizer.guesser
    uses = np.array([reading.uses for reading in each])
    own, from_lexicon = (random.permutation(np.flatnonzero(mask)) for mask in (uses, uses == 0))
    examples = np.concatenate([own[:MOST_OWN], from_lexicon[:MOST_LISTED]])
    as_new = _statuses_as_new(readings, examples, lemmas, statuses)
    as_new |= united([counts]).get(lemmas[examples]).clip(0).astype(np.uint32)
    is_unheard_of = random.random(len(examples)) < UNHEARD_OF - np.mean(as_new == 0)
    # A form that the treebank has twice would be known with its own UPOS, if not with another.
    own_bits = (uses[examples] <= 1).astype(np.uint32) << classes[examples]
    hidden = np.column_stack([lemmas[examples], as_new * ~is_unheard_of, own_bits, is_unheard_of])
    letters = str.maketrans(paradigms.letters)
    forms = np.array([readings.lowered[i][0].translate(letters) for i in examples], object)
    parts = _compounds(lemmatizer.guesser, readings, examples, forms, random)
    for is_mistagged in (False, True):
        kept = random.random(len(examples)) < (MISTAGGED if is_mistagged else 1)
        rows, own = readings.rows[examples[kept]], hidden[kept]
        if is_mistagged:
            _swap_tags(readings.batch, rows, random)
        own[:, 2] |= np.uint32(1) << _classes(readings.batch, rows)
        *choices, case_keys = lemmatizer.guesser.describe(
            list(forms[kept]), atoms, readings.batch.offsets, rows, own
        )
        cases = [right for i in examples[kept] for right in _right_cases(each[i])]
        parts.append(Choices._make(choices))
        parts.append(Choices(case_keys, np.full(len(rows), 3, np.int32), np.array(cases, bool)))
    return replace(lemmatizer, weights=train_ranker(parts, SCHEDULE, random))


def _compounds(
    guesser: Guesser,
    readings: Readings,
    examples: np.ndarray,
    forms: np.ndarray,
    random: np.random.Generator,
) -> list[Choices]:
    """Examples with a prefix and a hyphen, as `re-ran`, of which a treebank has too few.

    Frequent words are drawn more often, since they are the irregular ones.
    """
    odds = np.array([1 + min(readings.each[i].uses, 20) for i in examples])
    chosen = random.choice(len(examples), int(COMPOUNDED * len(examples)), p=odds / odds.sum())
    lemmas = _keys([PREFIX + readings.lowered[i][1] for i in examples[chosen]])
    hidden = np.zeros((len(chosen), 4), np.uint32)
    hidden[:, 0], batch, rows = lemmas, readings.batch, readings.rows[examples[chosen]]
    found = guesser.describe(list(PREFIX + forms[chosen]), batch.atoms, batch.offsets, rows, hidden)
    return [Choices._make(found[:3])]


def united(parts: list[tuple[U32, np.ndarray]]) -> KeyMap:
    """Each key with all the bits that it has anywhere."""
    keys, places = np.unique(np.concatenate([keys for keys, _ in parts]), return_inverse=True)
    bits = np.zeros(len(keys), np.int32)
    np.bitwise_or.at(bits, places, np.concatenate([part.astype(np.int32) for _, part in parts]))
    return KeyMap(keys, bits)


def _classes(batch: Batch, rows: I32) -> U32:
    return (batch["tag_class"][rows] & 63) % CLASS_BITS


def _keys(words: list[str]) -> U32:
    return Batch.spell([word.lower() for word in words], [len(words)])["lower"].copy()


def _raw_statuses(raw: Counter[str]) -> tuple[U32, np.ndarray]:
    totals: Counter[str] = Counter()
    capitals: Counter[str] = Counter()
    for word, count in raw.items():
        if (word := word.removesuffix(".")).isalpha():
            totals[word.lower()] += count
            capitals[word.lower()] += count * word[0].isupper()
    words = [word for word, count in totals.most_common(MOST_RAW_WORDS) if count > 1]
    counts = np.digitize([totals[word] for word in words], (2, 4, 16, 64))
    casings = np.digitize([capitals[word] / totals[word] for word in words], (0, 0.3, 0.9))
    return _keys(words), counts << COUNT_BIT | casings << CASE_BIT + 2


def _statuses_as_new(readings: Readings, examples: np.ndarray, lemmas: U32, statuses: U32) -> U32:
    """What the vocabulary would say of each example's lemma, if the form were unknown.

    A lexicon that has the form would then lack its whole paradigm.
    """
    words = [(reading.form.lower(), reading.tags[0]) for reading in readings.each]
    witnesses: defaultdict[int, set[tuple[tuple[str, str], bool, int]]] = defaultdict(set)
    for reading, word, lemma, bits in zip(readings.each, words, lemmas.tolist(), statuses.tolist()):
        witnesses[lemma].add((word, reading.uses == 0, bits))
    found = []
    for example, lemma in zip(examples.tolist(), lemmas[examples].tolist()):
        own, status = words[example], 0
        for word, is_listed, bits in witnesses[lemma]:
            is_twin = is_listed and word not in readings.listed
            is_paradigm = is_listed and own in readings.listed and word[1] == own[1]
            if word != own and not is_twin and not is_paradigm:
                status |= bits
        found.append(status)
    return np.array(found, np.uint32)


def _swap_tags(batch: Batch, rows: I32, random: np.random.Generator) -> None:
    """Shuffle the tags among the words that end alike, as a tagger's errors would."""
    groups, columns = batch["s2"][rows], [COLUMN[name] for name in TAG_ATOMS]
    takers = rows[np.argsort(groups, kind="stable")]
    givers = rows[np.lexsort((random.random(len(rows)), groups))]
    batch.atoms[takers[:, None], columns] = batch.atoms[givers[:, None], columns]


def _right_cases(reading: Reading) -> list[bool]:
    """For each of the guesser's `CASES`. Only the treebank shows how case is treated."""
    lower = reading.form.lower()
    size = min(len(lower), len(reading.lemma))
    capitals = [c.isupper() for c in reading.lemma[:size]]
    return [
        reading.uses > 0 and [c.isupper() for c in form[:size]] == capitals
        for form in (reading.form, lower, lower.capitalize())
    ]
