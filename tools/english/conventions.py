"""Brings treebanks to one set of conventions."""

from collections import Counter, defaultdict
from dataclasses import replace

from tridep import Sentence, Tree
from tridep.sentence import BLANK
from tridep.tree import fold

VERBS = ("VERB", "AUX")  # their features follow from the clause, so new ones may well be right
# The corpora bracket the inside of a noun phrase in three ways, and only CRAFT marks layout.
UNSHARED_PHRASES = ("NML", "NX", "CAPTION", "CIT", "HEADING", "TITLE")

Key = tuple[str, str, str]


class Conventions:
    """The FEATS and lemmas that a treebank gives to each word with each UPOS and XPOS."""

    def __init__(self, treebank: list[Sentence]) -> None:
        self._feats: defaultdict[Key, Counter[str]] = defaultdict(Counter)
        self._lemmas: defaultdict[Key, Counter[str]] = defaultdict(Counter)
        self._features: set[tuple[str, str]] = set()
        for word in (word for sentence in treebank for word in sentence):
            self._feats[word.form.lower(), word.upos, word.xpos][word.feats] += 1
            self._lemmas[word.form, word.upos, word.xpos][word.lemma] += 1
            self._features |= {(word.upos, feature) for feature in word.feats.split("|")}

    def imposed_on(self, sentence: Sentence) -> Sentence:
        return replace(
            sentence,
            feats=[self._own_feats(w.form, w.upos, w.xpos, w.feats) for w in sentence],
            lemmas=[self._own_lemma(w.form, w.upos, w.xpos, w.lemma) for w in sentence],
        )

    def _own_feats(self, form: str, upos: str, xpos: str, feats: str) -> str:
        features, known = set(feats.split("|")), self._feats.get((form.lower(), upos, xpos))
        if known and upos not in VERBS and "Typo=Yes" not in features:
            return min(known, key=lambda own: (len(features ^ set(own.split("|"))), -known[own]))
        if upos == "ADV":  # EWT gives a degree only to the few that have others too
            features.discard("Degree=Pos")
        kept = (feature for feature in features if (upos, feature) in self._features)
        return "|".join(sorted(kept, key=str.lower)) or BLANK

    def _own_lemma(self, form: str, upos: str, xpos: str, lemma: str) -> str:
        known = self._lemmas.get((form, upos, xpos), Counter())
        return lemma if lemma in known or known.total() < 2 else known.most_common(1)[0][0]


def with_shared_phrases(tree: Tree) -> Tree:
    """Without traces, function tags, and the phrases that only some corpora mark."""

    def splice(node: Tree, children: list[list[Tree] | str]) -> list[Tree]:
        if node.word is not None:
            return [node]
        kept = [child for each in children for child in each]
        return kept if node.label in UNSHARED_PHRASES else [Tree(node.label, kept)]

    return fold(tree.simplified(), splice)[0]
