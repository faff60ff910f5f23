"""The lemmas to learn from: each word of the treebank and the lexicon, with its tags and rule."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cache, cached_property
from itertools import takewhile
from operator import eq
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from tridep.arrays import I32
from tridep.core.alphabet import has_dotless_i
from tridep.core.batch import Batch
from tridep.core.train.sources import Entry
from tridep.kernels.columns import column
from tridep.kernels.forms import fold_word
from tridep.sentence import BLANK, Sentence
from tridep.tagger.tagset import Tags, Tagset

LONGEST_COMPARED = 100  # characters; the comparison is quadratic
TWINS = {"AUX": "VERB", "VERB": "AUX"}  # which taggers confuse, though the lemma is the same

Rule = tuple[str, ...]
Bundle = tuple[str, str, str]


class Casing(NamedTuple):
    is_dotless: bool = False

    def lower(self, text: str) -> str:
        return (text.replace("I", "ı").replace("İ", "i") if self.is_dotless else text).lower()

    def upper(self, text: str) -> str:
        return (text.replace("i", "İ") if self.is_dotless else text).upper()


USUAL_CASING = Casing()


class Reading(NamedTuple):
    """A folded form with its tags. The treebank has it `uses` times; 0 means it is listed."""

    form: str
    lemma: str
    tags: Bundle
    uses: int


@dataclass
class Readings:
    """Reading i is the row `rows[i]` of `batch`, which shows the treebank's in a sentence."""

    each: list[Reading]
    batch: Batch
    rows: I32
    listed: set[tuple[str, str]]  # the lexicon's forms, in lower case, with their UPOS
    uses: list[list[int]]  # all the rows of each reading of the treebank
    casing: Casing

    @cached_property
    def lowered(self) -> list[tuple[str, str]]:
        """The form and the lemma of each, in lower case."""
        lower = self.casing.lower
        return [(lower(reading.form), lower(reading.lemma)) for reading in self.each]

    @classmethod
    def of(
        cls, sentences: Sequence[Sentence], entries: Sequence[Entry], tagset: Tagset
    ) -> "Readings":
        forms = list(map(fold_word, column(sentences, "forms")))
        bundles = list(zip(*(column(sentences, name) for name in Tags._fields)))
        places: defaultdict[tuple[str, str, Bundle], list[int]] = defaultdict(list)
        for row, lemma in enumerate(lemma for each in sentences for lemma in _sound_lemmas(each)):
            if lemma != BLANK:
                places[forms[row], normalize("NFC", lemma), bundles[row]].append(row)
        own = [Reading(*key, len(rows)) for key, rows in places.items()]
        entries = [entry for entry in entries if entry.lemma != BLANK]
        added = list(_listed(entries, own, Counter(bundles)))
        rows = [*(each[0] for each in places.values()), *range(len(forms), len(forms) + len(added))]
        lengths = [*map(len, sentences), *[1] * len(added)]
        batch = Batch.spell(forms + [each.form for each in added], lengths)
        tagset.mark_tags(batch, Tags(*map(list, zip(*bundles, *(each.tags for each in added)))))
        listed = {(entry.form.lower(), entry.upos) for entry in entries}
        casing = Casing(has_dotless_i("".join(forms)))
        return cls(own + added, batch, np.array(rows, np.int32), listed, [*places.values()], casing)


def _sound_lemmas(sentence: Sentence) -> list[str]:
    """Blank where the lemma is that of another spelling: of a typo, or of a word in pieces."""
    lemmas = sentence.lemmas[:]
    for word, (form, feats, misc, label) in enumerate(
        zip(sentence.forms, sentence.feats, sentence.misc, sentence.deprels)
    ):
        is_other_address = "@" in lemmas[word] and lemmas[word].lower() != form.lower()
        if "Typo=Yes" in feats or "CorrectForm=" in misc or is_other_address:
            lemmas[word] = BLANK
        if label.startswith("goeswith"):
            head = sentence.heads[word] or word + 1
            lemmas[word] = lemmas[min(head, len(lemmas)) - 1] = BLANK
    return lemmas


def _listed(
    entries: Sequence[Entry], own: list[Reading], bundles: Counter[Bundle]
) -> Iterator[Reading]:
    """What the lexicon and `TWINS` add to the treebank, in the treebank's bundles of tags."""
    by_upos: defaultdict[str, dict[Bundle, set[str]]] = defaultdict(dict)
    for bundle, _ in bundles.most_common():
        by_upos[bundle[0]][bundle] = set(bundle[2].split("|"))

    @cache
    def fitting(upos: str, feats: str) -> list[Bundle]:
        names = {pair.partition("=")[0] for pairs in by_upos[upos].values() for pair in pairs}
        wanted = {pair for pair in feats.split("|") if pair.partition("=")[0] in names - {BLANK}}
        found = [bundle for bundle, pairs in by_upos[upos].items() if wanted and wanted <= pairs]
        return found or [(upos, BLANK, BLANK)]

    known = {(each.form.lower(), each.tags[0]) for each in own if not is_acronym(each)}
    for form, lemma, (upos, _, _), _ in own:
        if TWINS.get(upos) in by_upos and (form.lower(), TWINS[upos]) not in known:
            yield Reading(form, lemma, (TWINS[upos], BLANK, BLANK), 0)
    entries = [entry for entry in entries if (entry.form.lower(), entry.upos) not in known]
    rivals = Counter((entry.form, entry.upos) for entry in entries)
    for form, lemma, upos, feats in entries:
        for bundle in fitting(upos, feats)[: None if rivals[form, upos] > 1 else 1]:
            yield Reading(form, lemma, bundle, 0)


def is_acronym(reading: Reading) -> bool:
    """`AIDS` says little of `aids`."""
    return reading.form.isupper() and reading.lemma.isupper()


def edit_rule(
    form: str, lemma: str, keeps_case: bool = False, casing: Casing = USUAL_CASING
) -> Rule:
    """A rule that gives the lemma from the form in any letter case, where that makes sense.

    With `keeps_case`, a lemma in lower case does not show that capitals would be lost.
    """
    lower, plain = casing.lower(form), casing.lower(lemma)
    if lemma == plain:
        return ("" if keeps_case and form == lower else "lower", *edit_between(lower, lemma))
    if lemma == casing.upper(plain[:1]) + plain[1:] and len(form) > 1:
        return ("title", *edit_between(lower, plain))
    if lemma == casing.upper(plain) and (form != lemma or len(form) > 1 and form.isalpha()):
        return ("upper", *edit_between(lower, plain))
    if form.isalpha() and len(form) > 1:
        return ("lower", *edit_between(lower, lemma))
    return ("", *edit_between(form, lemma))


def longest_shared(form: str, lemma: str) -> tuple[int, int, int]:
    """Where their longest common run starts in each, and its size."""
    matcher = SequenceMatcher(None, form[:LONGEST_COMPARED], lemma[:LONGEST_COMPARED], False)
    return matcher.find_longest_match()


def edit_between(form: str, lemma: str) -> Rule:
    """What to change around the longest run of characters that the two share."""
    if form.startswith(lemma):
        return ("", "", form[len(lemma) :], "")
    old, new, size = 0, 0, sum(takewhile(bool, map(eq, form, lemma)))
    if 2 * size < min(len(form), len(lemma)):
        old, new, size = longest_shared(form, lemma)
    return (form[:old], lemma[:new], form[old + size :], lemma[new + size :])
