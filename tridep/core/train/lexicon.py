"""`--lexicon`: its entries, set against the treebank."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from os.path import commonprefix

from tridep.core.lexicon_file import LAYOUT, Entry, read_entries
from tridep.errors import InputError, warn
from tridep.formats.files import FilePath, source_name
from tridep.kernels.forms import fold_word
from tridep.sentence import BLANK, Sentence

LEAST_SHARED = 10  # words, to judge the tags by: a short list may well add only new readings
Numbered = list[tuple[int, Entry]]


def read_lexicon(path: FilePath, encoding: str | None, treebank: Sequence[Sentence]) -> list[Entry]:
    """The folded entries whose UPOS the treebank has."""
    name, tags = source_name(path), {tag for sentence in treebank for tag in sentence.upos}
    kept: Numbered = []
    fault = ""
    for number, (form, lemma, upos, feats) in read_entries(path, encoding):
        if upos in tags:
            kept.append((number, Entry(fold_word(form), fold_word(lemma), upos, feats)))
        else:
            fault = fault or f"{name}, line {number}: the treebank has no UPOS {upos!r:.40}"
    if not kept:
        if fault:
            raise InputError(f"{fault}, nor any other of this lexicon. {LAYOUT}")
        raise InputError(f"{name} is empty: --lexicon needs words. {LAYOUT}")
    if fault:
        warn(f"{fault}, so such entries are left out. Use the treebank's tags.")
    words = {
        (fold_word(form).lower(), fold_word(lemma).lower(), upos)
        for sentence in treebank
        for form, lemma, upos in zip(sentence.forms, sentence.lemmas, sentence.upos)
    }
    if contradiction := _other_lemmas(kept, words) or _other_tags(kept, words):
        warn(f"{name}, {contradiction}")
    return [entry for _, entry in kept]


def _other_lemmas(entries: Numbered, words: set[tuple[str, str, str]]) -> str:
    """A complaint, if the treebank speaks against more of the lemmas than it bears out.

    A word that the treebank lacks is judged by which way the treebank changes such an ending.
    """
    lemmas: dict[tuple[str, str], set[str]] = defaultdict(set)
    changes: Counter[tuple[str, str]] = Counter()
    for form, lemma, upos in words:
        if lemma != BLANK:
            lemmas[form, upos].add(lemma)
            changes[_endings(form, lemma)] += 1
    agreeing, against = 0, []
    for number, entry in entries:
        form, lemma = entry.form.lower(), entry.lemma.lower()
        if known := lemmas.get((form, entry.upos)):
            support = int(form != lemma) if lemma in known else -1
        elif form != lemma and form in lemmas.get((lemma, entry.upos), ()):
            support = -1
        else:
            old, new = _endings(form, lemma)
            support = changes[old, new] - changes[new, old]
        agreeing += support > 0
        if support < 0 and lemma != BLANK:
            against.append((number, entry))
    if len(against) <= agreeing:
        return ""
    number, entry = against[0]
    more = f", like {len(against) - 1:,} more of its lemmas" * (len(against) > 1)
    return (
        f"line {number}: the lemma {entry.lemma!r:.40} for {entry.form!r:.40} contradicts the "
        f"treebank{more}. Are the columns swapped? FORM comes first, and then LEMMA."
    )


def _other_tags(entries: Numbered, words: set[tuple[str, str, str]]) -> str:
    """A complaint, if most words that both have get none of the treebank's tags."""
    tagged = {(form, upos) for form, _, upos in words}
    forms = {form for form, _ in tagged}
    shared = {entry.form.lower() for _, entry in entries} & forms
    agreeing = {e.form.lower() for _, e in entries if (e.form.lower(), e.upos) in tagged}
    against = shared - agreeing
    if len(shared) < LEAST_SHARED or len(against) <= len(agreeing):
        return ""
    number, entry = next(row for row in entries if row[1].form.lower() in against)
    return (
        f"line {number}: the UPOS {entry.upos} for {entry.form!r:.40} contradicts the treebank, "
        f"as for {len(against):,} of the {len(shared):,} words that both have. Check that column."
    )


def _endings(form: str, lemma: str) -> tuple[str, str]:
    stem = len(commonprefix([form, lemma]))
    return form[stem:], lemma[stem:]
