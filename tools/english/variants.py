"""Gold trees in styles that the treebanks seldom have: headlines, notes and casual typing.

Without articles, capitals or a final stop, only its sense shows that a word is a verb.
"""

import random
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace

from tridep import Sentence

LONGEST = 22  # words
CASUAL_SHARE = 0.15
ARTICLES = ("a", "an", "the")
MINOR_WORDS = ("ADP", "CCONJ", "DET", "PART")
PRESENT = "Mood=Ind|Number={}|Person=3|Tense=Pres|VerbForm=Fin"
COLUMNS = ("forms", "lemmas", "upos", "xpos", "feats", "deprels")


def variants(treebank: list[Sentence], seed: int = 0) -> Iterator[Sentence]:
    chance = random.Random(seed)
    counts = Counter((w.lemma, w.form) for s in treebank for w in s if w.xpos == "VBZ")
    singulars = {lemma: form.lower() for (lemma, form), _ in counts.most_common()[::-1]}
    for sentence in (s for s in treebank if "goeswith" not in s.deprels):
        if clause := _reported_clause(sentence):
            headline = _without_stop(_without_articles(_in_the_present(clause, singulars)))
            yield _in_title_case(headline, chance) if chance.random() < 0.5 else headline
        elif len(sentence) > LONGEST:
            continue
        elif "Mood=Imp" in sentence.feats[sentence.heads.index(0)]:
            yield _without_articles(sentence)
        elif len(sentence) > 3 and chance.random() < CASUAL_SHARE:
            bare = _without_stop(sentence)
            yield replace(bare, forms=[form.lower() for form in bare.forms])


def _reported_clause(sentence: Sentence) -> Sentence | None:
    """The main clause of a statement whose subject is a noun, without further clauses."""
    root = sentence.heads.index(0)
    has_subject = any(
        w.head == root + 1 and w.deprel.startswith("nsubj") and w.upos in ("NOUN", "PROPN")
        for w in sentence
    )
    if not has_subject or sentence.upos[root] != "VERB" or "?" in sentence.forms:
        return None
    asides = ("acl:relcl", "advcl", "advcl:relcl", "appos", "discourse", "parataxis")
    dropped = {
        w.id
        for w in sentence
        if w.deprel in asides
        or (w.deprel == "punct" and w.xpos != "HYPH" and sentence.deprels[w.head - 1] != "conj")
        or (w.head == root + 1 and w.deprel in ("cc", "conj"))
    }
    clause = _without(sentence, dropped)
    return clause if 2 < len(clause) <= LONGEST and clause.heads.index(0) > 0 else None


def _in_the_present(clause: Sentence, singulars: dict[str, str]) -> Sentence:
    """A passive keeps its participle, and a progressive its -ing."""
    root = clause.heads.index(0)
    auxiliaries = [w for w in clause if w.head == root + 1 and w.deprel.startswith("aux")]
    if "not" in clause.lemmas or any(w.lemma not in ("be", "have") for w in auxiliaries):
        return clause
    lemma, is_plural = clause.lemmas[root], _has_plural_subject(clause)
    form = lemma if is_plural else singulars.get(lemma, _regular_singular(lemma))
    if not any(w.lemma == "be" for w in auxiliaries) and clause.xpos[root] in ("VBD", "VBN"):
        clause = _without(clause, ())
        clause.forms[root], clause.xpos[root] = form, "VBP" if is_plural else "VBZ"
        clause.feats[root] = PRESENT.format("Plur" if is_plural else "Sing")
    return _without(clause, {w.id for w in auxiliaries})


def _has_plural_subject(clause: Sentence) -> bool:
    root = clause.heads.index(0) + 1
    subjects = {w.id for w in clause if w.head == root and w.deprel.startswith("nsubj")}
    return any(
        (w.id in subjects and w.xpos == "NNS") or (w.head in subjects and w.deprel == "conj")
        for w in clause
    )


def _regular_singular(lemma: str) -> str:
    if lemma.endswith("y") and lemma[-2:-1] not in "aeou":
        return lemma[:-1] + "ies"
    return lemma + ("es" if lemma.endswith(("s", "x", "z", "ch", "sh", "o")) else "s")


def _without_articles(sentence: Sentence) -> Sentence:
    articles = {w.id for w in sentence if w.deprel == "det" and w.lemma in ARTICLES}
    bare = _without(sentence, articles)
    if sentence.forms[0][0].isupper() or 1 in articles:
        bare.forms[0] = _capitalised(bare.forms[0])
    return bare


def _without_stop(sentence: Sentence) -> Sentence:
    return _without(sentence, {len(sentence)} if sentence.xpos[-1] == "." else ())


def _in_title_case(sentence: Sentence, chance: random.Random) -> Sentence:
    minor = MINOR_WORDS if chance.random() < 0.5 else ()
    forms = [
        w.form if (w.upos in minor and w.id > 1) or w.form == "n't" else _capitalised(w.form)
        for w in sentence
    ]
    return replace(sentence, forms=forms)


def _capitalised(form: str) -> str:
    return form[0].upper() + form[1:]


def _without(sentence: Sentence, tops: Collection[int]) -> Sentence:
    """A copy that lacks these words, and all below them. The root stays."""

    def stays(word: int) -> bool:
        head = sentence.heads[word - 1]
        return not head or (word not in tops and stays(head))

    kept = [word for word in range(1, len(sentence) + 1) if stays(word)]
    columns = {name: [getattr(sentence, name)[word - 1] for word in kept] for name in COLUMNS}
    heads = [[0, *kept].index(sentence.heads[word - 1]) for word in kept]
    return Sentence(**columns, heads=heads)
