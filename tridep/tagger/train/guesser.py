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
from tridep.kernels.text.guessing import CASE_BIT, CLASS_BITS, COUNT_BIT, PART_LENGTH
from tridep.tagger.lemmatizer import Lemmatizer
from tridep.tagger.train.readings import Reading, Readings, Rule, edit_between

SCHEDULE = Schedule(epochs=6, rate=0.1, dropout=0.1, most_bits=18)
MOST_LISTED = 20_000  # entries of the lexicon serve as examples
MOST_RAW_WORDS = 50_000
MISTAGGED = 0.3  # of the examples come again with another word's XPOS and FEATS
UNHEARD_OF = 0.3  # of the examples have a lemma that nothing vouches for, as a coinage has
RARE = 2  # uses, at most
LEAST_RARE, LEAST_LISTED = 2, 25  # lemmas that show an edit to be productive

# The first three also judge the case of a known lemma.
CONTEXTS = listed("""
    w.upos, w.shape w.upos, w-1.punct w.shape w.upos, w.feats w.xpos, w.shape w.feats w.xpos
    w.s1 w.upos, w.s2 w.upos, w.s3 w.upos, w.s4 w.upos, w.s5 w.upos, w.p2 w.upos, w.length w.upos
    w.s1 w.feats w.xpos, w.s2 w.feats w.xpos, w.s3 w.feats w.xpos, w.s2 w.tag
""")


def with_guesser(
    lemmatizer: Lemmatizer, readings: Readings, raw: Counter[str], random: np.random.Generator
) -> Lemmatizer:
    atoms, each = readings.batch.atoms, readings.each
    lemmas = _keys([reading.lemma for reading in each])
    statuses = np.uint32(1) << (atoms[readings.rows, COLUMN["tag_class"]] & 63) % CLASS_BITS
    statuses |= np.array([1 + (r.lemma != r.lemma.lower()) for r in each], np.uint32) << CASE_BIT
    counts = _raw_statuses(raw)
    rules = {tuple(rule): i for i, rule in enumerate(lemmatizer.rules)}
    edits = _general_edits(readings, rules)
    lemmatizer = replace(
        lemmatizer,
        rules=list(map(list, rules)),
        contexts=CONTEXTS,
        edits=edits,
        vocabulary=united([counts, (lemmas, statuses)]),
    )
    assert lemmatizer.guesser
    uses = np.array([reading.uses for reading in each])
    own, from_lexicon = np.flatnonzero(uses), random.permutation(np.flatnonzero(uses == 0))
    examples = np.concatenate([own, from_lexicon[:MOST_LISTED]])
    as_new = _statuses_as_new(readings, examples, lemmas, statuses)
    as_new |= united([counts]).get(lemmas[examples]).clip(0).astype(np.uint32)
    as_new[random.random(len(examples)) < UNHEARD_OF] = 0
    parts = []
    for is_mistagged in (False, True):
        kept = random.random(len(examples)) < (MISTAGGED if is_mistagged else 1)
        chosen = examples[kept]
        rows = readings.rows[chosen]
        if is_mistagged:
            _swap_tags(readings.batch, rows, random)
        *choices, case_keys = lemmatizer.guesser.describe(
            [each[i].form for i in chosen], atoms, readings.batch.offsets, rows, lemmas[chosen],
            as_new[kept],
        )  # fmt: skip
        cases = [right for i in chosen for right in _right_cases(each[i])]
        parts.append(Choices._make(choices))
        parts.append(Choices(case_keys, np.full(len(rows), 3, np.int32), np.array(cases, bool)))
    return replace(lemmatizer, weights=train_ranker(parts, SCHEDULE, random))


def united(parts: list[tuple[U32, np.ndarray]]) -> KeyMap:
    """Each key with all the bits that it has anywhere."""
    keys, places = np.unique(np.concatenate([keys for keys, _ in parts]), return_inverse=True)
    bits = np.zeros(len(keys), np.int32)
    np.bitwise_or.at(bits, places, np.concatenate([part.astype(np.int32) for _, part in parts]))
    return KeyMap(keys, bits)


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


def _general_edits(readings: Readings, rules: dict[Rule, int]) -> U32:
    """The edits that several lemmas share. Adds their rules to `rules`.

    One is productive if rare words have it (Baayen's measure), as irregular ones are frequent.
    """
    uses: Counter[str] = Counter()
    for reading in readings.each:
        uses[reading.lemma.lower()] += reading.uses
    owners: defaultdict[tuple[int, Rule], set[str]] = defaultdict(set)
    for reading, upos in zip(readings.each, readings.batch["upos"][readings.rows].tolist()):
        form, lemma = reading.form.lower(), reading.lemma.lower()
        if form != lemma:
            owners[upos, edit_between(form, lemma)].add(lemma)
    edits = []
    for (upos, edit), lemmas in sorted(owners.items(), key=lambda item: -len(item[1])):
        # `rethink` adds nothing to `think`.
        roots = [w for w in lemmas if not any(w[i:] in lemmas for i in range(1, len(w) - 1))]
        if len(roots) > 1 and max(map(len, edit)) <= PART_LENGTH:
            rare = sum(0 < uses[root] <= RARE for root in roots)
            is_productive = rare >= LEAST_RARE or len(roots) >= LEAST_LISTED
            edits.append((upos, rules.setdefault(("lower", *edit), len(rules)), is_productive))
    return np.array(edits, np.uint32).reshape(-1, 3)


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
    """Shuffle the tags among the words of each UPOS, as a tagger's errors would."""
    upos, columns = batch["upos"][rows], [COLUMN[name] for name in TAG_ATOMS]
    takers = rows[np.argsort(upos, kind="stable")]
    givers = rows[np.lexsort((random.random(len(rows)), upos))]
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
