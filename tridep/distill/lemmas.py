"""A teacher's lemmas, as a lexicon for the student's lemmatizer."""

from collections import Counter
from collections.abc import Iterable

from tridep.core.lexicon_file import Entry
from tridep.kernels.forms import fold_word
from tridep.sentence import BLANK, Sentence

LEAST_USES = 2  # the teacher's reading of a word that it saw once is too often wrong
MOST_ENTRIES = 100_000


def silver_lemmas(silver: Iterable[list[Sentence]]) -> list[Entry]:
    """The usual lemma of each form with each UPOS and FEATS, the commonest first."""
    uses: Counter[tuple[str, str, str, str]] = Counter()
    for sentences in silver:
        for s in sentences:
            uses.update(zip(s.forms, s.lemmas, s.upos, s.feats))
    usual: dict[tuple[str, str, str], str] = {}
    for (form, lemma, upos, feats), count in uses.most_common(MOST_ENTRIES):
        if count >= LEAST_USES and lemma != BLANK:
            usual.setdefault((fold_word(form), upos, feats), fold_word(lemma))
    return [Entry(form, lemma, upos, feats) for (form, upos, feats), lemma in usual.items()]
