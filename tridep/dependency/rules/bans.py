"""Rules as bits. Each ban has one, so that a few ANDs check an arc against them all."""

from collections.abc import Iterable, Sequence
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from tridep.dependency.rules.catalogue import ANY, RULES, Condition, Traits
from tridep.kernels.columns import number_rows

U64 = NDArray[np.uint64]


class Bans:
    """Those of the named rules.

    The *role* of a label or of tags is three masks: the bans that it may break as a dependent and
    as a head, and those that it excuses. A word's role is the AND of the two.
    """

    def __init__(self, names: Iterable[str]) -> None:
        self._bans = [ban for name in names for ban in RULES[name].bans]
        self._names = [name for name in names for _ in RULES[name].bans]
        self.conditions = {
            name: _mask(ban.condition == name for ban in self._bans) for name in get_args(Condition)
        }
        self.conditions["headless"] = _mask(ban.head is ANY for ban in self._bans)

    def of_rule(self, name: str) -> int:
        return _mask(own == name for own in self._names)

    def label_roles(self, labels: list[str]) -> U64:
        distinct, rows = number_rows([labels])
        return np.array([self._label_role(label) for (label,) in distinct], np.uint64)[rows]

    def tag_roles(self, upos: list[str], feats: list[str]) -> U64:
        distinct, rows = number_rows([upos, feats])
        traits = [Traits.of(*tags) for tags in distinct]
        roles = {each: self._tag_role(each) for each in set(traits)}
        return np.array([roles[each] for each in traits], np.uint64)[rows]

    def _label_role(self, label: str) -> Sequence[int]:
        return (
            _mask(ban.word.has_label(label) for ban in self._bans),
            _mask(ban.head.has_label(label) for ban in self._bans),
            _mask(bool(ban.excuse and ban.excuse(label)) for ban in self._bans),
        )

    def _tag_role(self, traits: Traits) -> Sequence[int]:
        return (
            _mask(ban.word.has_tags(traits) for ban in self._bans),
            _mask(ban.head.has_tags(traits) for ban in self._bans),
            (1 << len(self._bans)) - 1,
        )


def _mask(bits: Iterable[bool]) -> int:
    return sum(1 << place for place, bit in enumerate(bits) if bit)
