"""What the official validator rejects in a tree, under the names that it reports.

A model stores the names of its rules, so a rule's meaning is part of the model format.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple, Self

from tridep.sentence import BLANK

UNIVERSAL_RELATIONS = frozenset(
    """
    acl advcl advmod amod appos aux case cc ccomp clf compound conj cop csubj dep det discourse
    dislocated expl fixed flat goeswith iobj list mark nmod nsubj nummod obj obl orphan parataxis
    punct reparandum root vocative xcomp
    """.split()
)


class Traits(NamedTuple):
    """All that the rules ask of a word's tags."""

    upos: str
    acts_as: str  # its ExtPos, or else its UPOS
    has_features: bool
    is_negation: bool
    is_possessive: bool
    is_typo: bool

    @classmethod
    def of(cls, upos: str, feats: str) -> Self:
        values = dict(pair.partition("=")[::2] for pair in feats.split("|"))
        return cls(
            upos,
            values.get("ExtPos", upos),
            feats != BLANK,
            upos in ("PART", "ADV") and values.get("Polarity") == "Neg",
            values.get("Poss") == "Yes",
            values.get("Typo") == "Yes",
        )


LabelTest = Callable[[str], bool]
TagTest = Callable[[Traits], bool]


class Words(NamedTuple):
    """Those that pass each test that is given. A blank label or UPOS passes none."""

    label: LabelTest | None = None
    tags: TagTest | None = None

    def has_label(self, label: str) -> bool:
        return self.label is None or (label != BLANK and self.label(label))

    def has_tags(self, traits: Traits) -> bool:
        return self.tags is None or (traits.upos != BLANK and self.tags(traits))


ANY = Words()
Condition = Literal["leftward", "repeated", "apart", "crossing", "crossed", "stranger"]


class Ban(NamedTuple):
    """No such `word` may have such a `head`, unless the head has a dependent with an `excuse`.

    With a condition, it holds only for a word that
    - leftward: stands before its head;
    - repeated: follows a sibling like itself;
    - apart: follows neither its head nor a sibling like itself at once;
    - crossing: spans with its arc a word that the head does not dominate;
    - crossed: lies within an arc whose ends do not dominate it, and has its own head outside;
    - stranger: is no member of the rule's closed class.
    """

    word: Words
    head: Words = ANY
    condition: Condition | None = None
    excuse: LabelTest | None = None


class Rule(NamedTuple):
    """`scope` has the words against which its breaches are counted."""

    breach: str
    scope: Words
    bans: tuple[Ban, ...]

    @property
    def has_closed_class(self) -> bool:
        return self.bans[0].condition == "stranger"


def relation_of(label: str) -> str:
    return label.partition(":")[0]


def _among(relations: str) -> LabelTest:
    listed = frozenset(relations.split())
    return lambda label: relation_of(label) in listed


def _besides(relations: str) -> LabelTest:
    listed = frozenset(relations.split())
    return lambda label: relation_of(label) not in listed


def _is_inner_subject(label: str) -> bool:
    return "subj" in relation_of(label) and label not in ("nsubj:outer", "csubj:outer")


def _rule(breach: str, word: Words, condition: Condition | None = None) -> Rule:
    return Rule(breach, word, (Ban(word, condition=condition),))


def _tagged(relation: str, breach: str, is_wrong: TagTest) -> Rule:
    label = _among(relation)
    return Rule(f"`{relation}` {breach}", Words(label), (Ban(Words(label, is_wrong)),))


def _only(relation: str, tags: str) -> Rule:
    breach = f"on a word that is not {_listed(tags)}"
    return _tagged(relation, breach, lambda traits: traits.acts_as not in tags.split())


def _never(relation: str, tags: str) -> Rule:
    breach = f"on a word that is {_listed(tags)}"
    return _tagged(relation, breach, lambda traits: traits.acts_as in tags.split())


def _leaf(relations: str, allowed: str, if_possessive: str = "") -> Rule:
    """A function word may have the `allowed` dependents, and a negation."""
    head = Words(_among(relations))
    bans = [Ban(Words(_besides(f"{allowed} {if_possessive} advmod")), head)]
    if "advmod" not in allowed:
        bans += [Ban(Words(_among("advmod"), lambda traits: not traits.is_negation), head)]
    if if_possessive:
        plain = Words(head.label, lambda traits: not traits.is_possessive)
        bans += [Ban(Words(_among(if_possessive)), plain)]
    names = " or ".join(f"`{relation}`" for relation in relations.split())
    return Rule(f"a dependent that a word with {names} may not have", head, tuple(bans))


def _listed(names: str) -> str:
    *first, last = names.split()
    return f"{', '.join(first)} or {last}" if first else last


_PUNCT, _FIXED, _GOESWITH = (Words(_among(name)) for name in ("punct", "fixed", "goeswith"))
_MARK = Words(tags=lambda traits: traits.acts_as == "PUNCT")
_NAME = Words(tags=lambda traits: traits.acts_as == "PROPN")
_NOMINAL = Words(
    _among("nsubj obj iobj obl vocative dislocated expl nmod"),
    lambda traits: traits.upos in ("NOUN", "PROPN", "PRON"),
)
_OBLIQUE = Words(_among("obl"))
_JOINED = "goeswith fixed reparandum conj punct"  # what nearly every function word may have

RULES = {
    "too-many-subjects": _rule("a second subject", Words(_is_inner_subject), "repeated"),
    "too-many-objects": _rule("a second `obj`", Words(_among("obj")), "repeated"),
    **{
        f"right-to-left-{name}": _rule(f"`{name}` before its head", Words(_among(name)), "leftward")
        for name in ("conj", "fixed", "flat", "goeswith", "appos")
    },
    "rel-upos-det": _only("det", "DET PRON"),
    "rel-upos-nummod": _only("nummod", "NUM NOUN SYM"),
    "rel-upos-advmod": _only("advmod", "ADV ADJ CCONJ DET PART SYM"),
    "rel-upos-expl": _only("expl", "PRON DET PART"),
    "rel-upos-aux": _only("aux", "AUX"),
    "rel-upos-cop": _only("cop", "AUX PRON DET SYM"),
    "rel-upos-punct": _only("punct", "PUNCT"),
    "rel-upos-case": _never("case", "PROPN ADJ PRON DET NUM AUX"),
    "rel-upos-mark": _never("mark", "NOUN PROPN ADJ PRON DET NUM AUX INTJ"),
    "rel-upos-cc": _never("cc", "NOUN PROPN ADJ PRON DET NUM VERB AUX INTJ"),
    "rel-upos-fixed": Rule(
        "PROPN in a `fixed` expression",
        _FIXED,
        (Ban(Words(_FIXED.label, _NAME.tags)), Ban(_FIXED, _NAME)),
    ),
    "upos-rel-punct": Rule(
        "PUNCT without `punct`", _MARK, (Ban(Words(_besides("punct root"), _MARK.tags)),)
    ),
    "obl-should-be-nmod": Rule(
        "`obl` under a nominal that heads no clause",
        _OBLIQUE,
        (Ban(_OBLIQUE, _NOMINAL, excuse=_among("cop nsubj csubj")),),
    ),
    "leaf-mark-case": _leaf("mark case", f"{_JOINED} cc advmod obl"),
    "leaf-aux-cop": _leaf("aux cop", f"{_JOINED} cc"),
    "leaf-det": _leaf(
        "det",
        f"{_JOINED} cc advmod obl det case clf flat compound discourse parataxis",
        if_possessive="appos acl nmod",
    ),
    "leaf-clf": _leaf("clf", f"{_JOINED} cc advmod obl"),
    "leaf-cc": _leaf("cc", _JOINED),
    "leaf-fixed": _leaf("fixed", "goeswith reparandum conj punct"),
    "leaf-goeswith": _leaf("goeswith", ""),
    "leaf-punct": Rule(
        "a word under punctuation", _PUNCT, (Ban(Words(_besides("punct")), _PUNCT),)
    ),
    "punct-is-nonproj": _rule("punctuation whose arc is not projective", _PUNCT, "crossing"),
    "punct-causes-nonproj": _rule("punctuation that makes another arc cross", _PUNCT, "crossed"),
    "goeswith-gap": _rule("a gap before `goeswith`", _GOESWITH, "apart"),
    "goeswith-upos": _tagged("goeswith", "on a word that is not X", lambda t: t.upos != "X"),
    "goeswith-feats": _tagged("goeswith", "on a word with FEATS", lambda t: t.has_features),
    "goeswith-missing-typo": Rule(
        "`goeswith` under a word without Typo=Yes",
        _GOESWITH,
        (Ban(_GOESWITH, Words(tags=lambda traits: not traits.is_typo)),),
    ),
    "aux-lemma": _rule("an unknown auxiliary", Words(tags=lambda t: t.upos == "AUX"), "stranger"),
    "cop-lemma": _rule("an unknown copula", Words(_among("cop")), "stranger"),
}
