"""Gold trees in styles that the treebanks seldom have: headlines, questions, notes and titles.

Without articles, capitals or a final stop, only its sense shows whether a word is a verb.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from random import Random

from tools.english.editing import Leaf, framed, root_of, subtree, with_verb, without
from tridep import Sentence, Word

LONGEST, LONGEST_NOTE = 22, 12  # words
CASUAL_SHARE = 0.15
MOST_ALIKE = 4  # commands or titles that begin with one word
ARTICLES = ("a", "an", "the")
MINOR_WORDS = ("ADP", "CCONJ", "DET", "PART")
ASIDES = ("acl:relcl", "advcl", "advcl:relcl", "appos", "discourse", "parataxis")
COMPLEMENTS = ("obj", "iobj", "obl", "obl:unmarked", "compound:prt", "advmod", "xcomp")
PRESENT = "Mood=Ind|Number={}|Person=3|Tense=Pres|VerbForm=Fin"
DO = {"VBZ": "does", "VBP": "do", "VBD": "did"}
ASKING = [Leaf(w, w, "ADV", "WRB", "PronType=Int", "advmod") for w in ("why", "when", "how")]
STOP, QUESTION_MARK = (Leaf(mark, mark, "PUNCT", ".", "_", "punct") for mark in ".?")


def variants(treebank: list[Sentence], seed: int = 0) -> Iterator[Sentence]:
    chance, sound = Random(seed), [s for s in treebank if "goeswith" not in s.deprels]
    clauses = [clause for sentence in sound if (clause := _reported_clause(sentence))]
    yield from headlines(clauses, treebank, chance)
    yield from questions(clauses, chance)
    yield from commands(sound, chance)
    yield from titles(sound, chance)
    yield from casual(sound, chance)


def headlines(
    clauses: list[Sentence], treebank: list[Sentence], chance: Random
) -> Iterator[Sentence]:
    counts = Counter((w.lemma, w.form) for s in treebank for w in s if w.xpos == "VBZ")
    singulars = {lemma: form.lower() for (lemma, form), _ in counts.most_common()[::-1]}
    for clause in clauses:
        headline = _capitalised(_without_articles(_in_the_present(clause, singulars)))
        yield _in_title_case(headline, chance) if chance.random() < 0.5 else headline


def questions(clauses: list[Sentence], chance: Random) -> Iterator[Sentence]:
    """With `do`, so that the bare verb comes straight after its subject."""
    for clause in clauses:
        root = root_of(clause)
        verb, own = clause[root - 1], [w for w in clause if w.head == root]
        if verb.xpos in DO and len(clause) <= LONGEST_NOTE + 4:
            fronted = {w.id for w in own if w.id < root and w.deprel != "nsubj"}
            adjuncts = {w.id for w in own if w.deprel.startswith("obl") and chance.random() < 0.5}
            bare = without(with_verb(clause, verb.lemma, "VB", "VerbForm=Inf"), fronted | adjuncts)
            if bare.upos[0] != "PROPN":
                bare.forms[0] = bare.forms[0].lower()
            asking = [chance.choice(ASKING)] if chance.random() < 0.4 else []
            do = Leaf(DO[verb.xpos], "do", "AUX", verb.xpos, verb.feats, "aux")
            yield _capitalised(framed(bare, [*asking, do], [QUESTION_MARK]))


def commands(treebank: list[Sentence], chance: Random) -> Iterator[Sentence]:
    """Any verb with what follows it, since the treebanks' own commands have few verbs."""

    def made() -> Iterator[Sentence]:
        for s, verb in _words(treebank, "VERB"):
            own = [w for w in s if w.head == verb.id]
            spare = {w.id for w in own if w.id < verb.id or w.deprel not in COMPLEMENTS}
            if {"obj", "obl"} & {w.deprel for w in own if w.id > verb.id}:
                phrase = subtree(s, verb.id, spare | _asides(s))
                yield with_verb(phrase, verb.lemma, "VB", "Mood=Imp|VerbForm=Fin")

    for command in _varied(made(), chance):
        command = _without_articles(command) if chance.random() < 0.6 else command
        yield _capitalised(framed(command, [], [STOP] * (chance.random() < 0.75)))


def titles(treebank: list[Sentence], chance: Random) -> Iterator[Sentence]:
    """Noun phrases that look like commands or headlines, so that not all such are taken for one."""
    verbs = {verb.lemma for _, verb in _words(treebank, "VERB")}

    def made() -> Iterator[Sentence]:
        for s, noun in _words(treebank, "NOUN"):
            own = [w for w in s if w.head == noun.id]
            outer = {w.id for w in own if w.deprel in ("case", "cc", "det", "mark", "nmod:poss")}
            if not any(w.deprel in ("cop", "nsubj") for w in own):
                title = subtree(s, noun.id, outer | _asides(s))
                if title.upos[0] in ("NOUN", "PROPN") and verbs & set(title.lemmas[:2]):
                    yield title

    for title in _varied(made(), chance):
        title = _capitalised(framed(title, [], [STOP] * (chance.random() < 0.2)))
        yield _in_title_case(title, chance) if chance.random() < 0.25 else title


def casual(treebank: list[Sentence], chance: Random) -> Iterator[Sentence]:
    for sentence in treebank:
        if 3 < len(sentence) <= LONGEST and chance.random() < CASUAL_SHARE:
            bare = without(sentence, {len(sentence)} if sentence.xpos[-1] == "." else ())
            yield replace(bare, forms=[form.lower() for form in bare.forms])


def _words(treebank: list[Sentence], upos: str) -> Iterator[tuple[Sentence, Word]]:
    return ((sentence, word) for sentence in treebank for word in sentence if word.upos == upos)


def _varied(phrases: Iterable[Sentence], chance: Random) -> Iterator[Sentence]:
    """A few of the short ones for each first word."""
    alike = defaultdict(list)
    for phrase in phrases:
        if 2 < len(phrase) <= LONGEST_NOTE:
            alike[phrase.lemmas[0].lower()].append(phrase)
    for own in alike.values():
        yield from chance.sample(own, min(MOST_ALIKE, len(own)))


def _asides(sentence: Sentence) -> set[int]:
    """Further clauses, and the marks that set them off."""
    return {
        w.id
        for w in sentence
        if w.deprel in ASIDES
        or (w.deprel == "punct" and w.xpos != "HYPH" and sentence.deprels[w.head - 1] != "conj")
    }


def _reported_clause(sentence: Sentence) -> Sentence | None:
    """The main clause of a statement whose subject is a noun."""
    root = root_of(sentence)
    own = [w for w in sentence if w.head == root]
    has_subject = any(
        w.id < root and w.deprel.startswith("nsubj") and w.upos in ("NOUN", "PROPN") for w in own
    )
    if not has_subject or sentence.upos[root - 1] != "VERB" or "?" in sentence.forms:
        return None
    joined = {w.id for w in own if w.deprel in ("cc", "conj", "punct")}
    clause = without(sentence, joined | _asides(sentence))
    return clause if 2 < len(clause) <= LONGEST else None


def _in_the_present(clause: Sentence, singulars: dict[str, str]) -> Sentence:
    """A passive keeps its participle, and a progressive its -ing."""
    verb = clause[root_of(clause) - 1]
    auxiliaries = [w for w in clause if w.head == verb.id and w.deprel.startswith("aux")]
    if "not" in clause.lemmas or any(w.lemma not in ("be", "have") for w in auxiliaries):
        return clause
    if not any(w.lemma == "be" for w in auxiliaries) and verb.xpos in ("VBD", "VBN"):
        if _has_plural_subject(clause):
            clause = with_verb(clause, verb.lemma, "VBP", PRESENT.format("Plur"))
        else:
            form = singulars.get(verb.lemma, _regular_singular(verb.lemma))
            clause = with_verb(clause, form, "VBZ", PRESENT.format("Sing"))
    return without(clause, {w.id for w in auxiliaries})


def _has_plural_subject(clause: Sentence) -> bool:
    root = root_of(clause)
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
    return without(sentence, {w.id for w in sentence if w.deprel == "det" and w.lemma in ARTICLES})


def _in_title_case(sentence: Sentence, chance: Random) -> Sentence:
    minor = MINOR_WORDS if chance.random() < 0.5 else ()
    forms = [
        w.form if (w.upos in minor and w.id > 1) or w.form == "n't" else _with_capital(w.form)
        for w in sentence
    ]
    return replace(sentence, forms=forms)


def _capitalised(sentence: Sentence) -> Sentence:
    return replace(sentence, forms=[_with_capital(sentence.forms[0]), *sentence.forms[1:]])


def _with_capital(form: str) -> str:
    return form[0].upper() + form[1:]
