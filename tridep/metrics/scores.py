"""What `evaluate` returns."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, fields
from typing import Any

from tridep.metrics.brackets import BracketScores
from tridep.metrics.confusions import Confusion

CONFUSIONS_SHOWN = 10  # of each kind
CONFUSION_TITLES = {
    "label": "Labels",
    "tag": "Tags",
    "upos": "UPOS",
    "xpos": "XPOS",
    "feats": "FEATS",
}


@dataclass(frozen=True)
class GroupScores:
    """Scores for the arcs of one label or length. `gold` and `system` count those arcs."""

    precision: float
    recall: float
    f1: float
    gold: int
    system: int


@dataclass(frozen=True)
class Scores:
    """Percentages. Where the tokenisation differs, those over words are F1 scores."""

    uas: float
    las: float
    label_accuracy: float
    whole_las: float  # with label subtypes
    whole_label_accuracy: float
    root_accuracy: float
    complete_match: float
    labelled_complete_match: float
    upos: float
    xpos: float
    feats: float
    lemmas: float
    words: float
    tokens: float
    sentences: float
    p_value: float | None = None
    against: Scores | None = None  # the other system of the paired test
    breakdown: dict[str, GroupScores] | None = field(default=None, hash=False)
    _blank: frozenset[str] = field(default=frozenset(), repr=False)  # gold columns without values
    confusions: dict[str, list[Confusion]] | None = field(default=None, hash=False)

    def as_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON. What was not asked for is left out."""
        values = _values(self, [name for name, _, _ in _ROWS])
        if self.breakdown is not None:
            values["breakdown"] = {name: asdict(group) for name, group in self.breakdown.items()}
        return values

    def __str__(self) -> str:
        lines = _table(self)
        if self.breakdown is not None:
            lines += ["", f"{'':16}{'Gold':>8}{'System':>8}{'Precision':>11}{'Recall':>8}{'F1':>8}"]
            lines += [
                f"{_printable(name):16}{group.gold:8}{group.system:8}"
                f"{group.precision:11.2f}{group.recall:8.2f}{group.f1:8.2f}"
                for name, group in self.breakdown.items()
            ]
        return "\n".join(lines + _confusion_tables(self))


@dataclass(frozen=True)
class PhraseScores(BracketScores):
    """Bracket scores, with the paired test if there was one."""

    p_value: float | None = None
    against: PhraseScores | None = None
    confusions: dict[str, list[Confusion]] | None = field(default=None, hash=False)

    def as_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON."""
        return _values(self, [entry.name for entry in fields(BracketScores)])

    def __str__(self) -> str:
        return "\n".join(_table(self) + _confusion_tables(self))


def titles(scores: Scores | PhraseScores) -> dict[str, str]:
    """The name and title of each score that means something."""
    if isinstance(scores, Scores):
        return {name: title for name, title, column in _ROWS if column not in scores._blank}
    return {n: title for n, title in _PHRASE_TITLES.items() if getattr(scores, n) is not None}


def tested(scores: Scores | PhraseScores) -> str:
    """The score that a paired test compares."""
    if isinstance(scores, PhraseScores):
        return "F1"
    return "UAS" if "deprels" in scores._blank else "LAS"


def _values(scores: Scores | PhraseScores, names: list[str]) -> dict[str, Any]:
    values = {name: getattr(scores, name) for name in names}
    if scores.against:
        values |= {"p_value": scores.p_value, "against": scores.against.as_dict()}
    if scores.confusions is not None:
        values["confusions"] = {
            kind: [asdict(each) | {"examples": list(each.examples)} for each in found]
            for kind, found in scores.confusions.items()
        }
    return values


def _table(scores: Scores | PhraseScores) -> list[str]:
    if not scores.against:
        return [f"{title:32}{getattr(scores, name):8.2f}" for name, title in titles(scores).items()]
    lines = [f"{'':32}{'System':>8}{'Against':>9}{'Change':>8}"]
    for name, title in titles(scores).items():
        ours, theirs = getattr(scores, name), getattr(scores.against, name)
        lines.append(f"{title:32}{ours:8.2f}{theirs:9.2f}{ours - theirs:+8.2f}")
    return [*lines, f"{'p-value of ' + tested(scores):32}{scores.p_value:8.4f}"]


def _confusion_tables(scores: Scores | PhraseScores) -> list[str]:
    lines = []
    for kind, found in (scores.confusions or {}).items():
        title = f"{CONFUSION_TITLES[kind]}: gold"
        lines += ["", f"{title:20}{'System':20}{'Count':>6}{'% of gold':>11}  As in"]
        lines += [
            f"{_printable(each.gold):19} {_printable(each.system):19} {each.count:6}"
            f"{each.share:11.1f}  {', '.join(map(_printable, each.examples))}"
            for each in found[:CONFUSIONS_SHOWN]
        ] or ["No confusions."]
    return lines


def _printable(text: str) -> str:
    return text if text.isprintable() else ascii(text)


_PHRASE_TITLES = {
    "precision": "Bracket precision",
    "recall": "Bracket recall",
    "f1": "Bracket F1",
    "complete_match": "Complete match",
    "crossing": "Crossing brackets per sentence",
    "no_crossing": "No crossing",
    "tags": "Tags",
    "unknown_tags": "Tags of unknown words",
}
# Each score's name, its title, and the gold column without which it means nothing.
_ROWS = (
    ("uas", "UAS", "heads"),
    ("las", "LAS", "deprels"),
    ("whole_las", "LAS, with subtypes", "subtypes"),
    ("label_accuracy", "Label accuracy", "deprels"),
    ("whole_label_accuracy", "Label accuracy, with subtypes", "subtypes"),
    ("root_accuracy", "Root accuracy", "heads"),
    ("complete_match", "Complete match", "heads"),
    ("labelled_complete_match", "Complete match, labelled", "deprels"),
    ("upos", "UPOS", "upos"),
    ("xpos", "XPOS", "xpos"),
    ("feats", "FEATS", "feats"),
    ("lemmas", "Lemmas", "lemmas"),
    ("words", "Words", "forms"),
    ("tokens", "Tokens", "forms"),
    ("sentences", "Sentences", "forms"),
)
