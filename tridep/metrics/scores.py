"""The result of scoring dependency trees."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import Any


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

    def as_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON. What was not asked for is left out."""
        values = {name: getattr(self, name) for name, _, _ in _ROWS}
        if self.against is not None:
            values |= {"p_value": self.p_value, "against": self.against.as_dict()}
        if self.breakdown is not None:
            values["breakdown"] = {name: asdict(group) for name, group in self.breakdown.items()}
        return values

    def __str__(self) -> str:
        lines = [f"{'':32}{'System':>8}{'Against':>9}{'Change':>8}"] if self.against else []
        for name, title, column in _ROWS:
            if column not in self._blank:
                lines.append(f"{title:32}{getattr(self, name):8.2f}")
                if self.against:
                    other = getattr(self.against, name)
                    lines[-1] += f"{other:9.2f}{getattr(self, name) - other:+8.2f}"
        if self.p_value is not None:
            title = f"p-value of {'UAS' if 'deprels' in self._blank else 'LAS'}"
            lines.append(f"{title:32}{self.p_value:8.4f}")
        if self.breakdown is not None:
            lines += ["", f"{'':16}{'Gold':>8}{'System':>8}{'Precision':>11}{'Recall':>8}{'F1':>8}"]
            lines += [
                f"{name if name.isprintable() else ascii(name):16}{group.gold:8}{group.system:8}"
                f"{group.precision:11.2f}{group.recall:8.2f}{group.f1:8.2f}"
                for name, group in self.breakdown.items()
            ]
        return "\n".join(lines)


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
