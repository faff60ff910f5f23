"""The tags of a treebank: as strings, as the classes of several decisions, and as atoms."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tridep.arrays import I32, U32
from tridep.errors import require
from tridep.features.batch import TAG_ATOMS, Batch, columns
from tridep.kernels.hashing import hash_text
from tridep.kernels.scorer import CONJUNCTION, VERB
from tridep.pipeline.checks import require_cells, require_indices
from tridep.pipeline.key_map import KeyMap
from tridep.sentence import BLANK

_COLUMNS = columns(TAG_ATOMS)
_ATTRIBUTES = {
    "case": ("case",),
    "agreement": ("number", "gender", "nounclass"),
    "person": ("person", "number"),
    "verb": ("verbform", "mood", "voice"),
    "kind": ("prontype", "definite", "poss", "numtype", "polarity"),
}


class Tags(NamedTuple):
    """The three columns of tags, for all the words of a batch."""

    upos: list[str]
    xpos: list[str]
    feats: list[str]


def exception_keys(batch: Batch, combinations: I32) -> U32:
    return batch["lower"] + combinations.astype(np.uint32) * np.uint32(0x9E3779B1)


@dataclass
class Tagset:
    """Bundle b is (`upos[b]`, `xpos[b]`, `feats[b]`).

    UPOS, XPOS and each attribute of FEATS are separate decisions, with the classes
    `decisions[g]`. Only common values are classes; the rest share the class `_`. A combination
    is one class of each decision that the treebank has together. It stands for its `usual`
    bundle, but for the words among the `exceptions`.
    """

    upos: list[str]
    xpos: list[str]
    feats: list[str]
    decisions: list[list[str]]
    combinations: I32
    usual: I32
    exceptions: KeyMap
    groups: I32 = field(init=False)  # where each decision's classes start
    starts: I32 = field(init=False)  # where each UPOS's combinations start
    upos_class: dict[str, int] = field(init=False)
    xpos_class: dict[str, int] = field(init=False)
    filled: list[bool] = field(init=False)  # which of the three columns the treebank fills
    _strings: list[np.ndarray] = field(init=False)
    _atoms: U32 = field(init=False)

    def __post_init__(self) -> None:
        bundles = (self.upos, self.xpos, self.feats)
        for column in bundles:
            require_cells(column, "a tag")
        require(len(self.upos) == len(self.xpos) == len(self.feats), "the tags are malformed")
        require(len(self.decisions) >= 2 and all(self.decisions), "a decision has no classes")
        self.groups = np.cumsum([0, *map(len, self.decisions)], dtype=np.int32)
        shape = (*self.usual.shape, len(self.decisions))
        require(self.usual.size and self.combinations.shape == shape, "the tags are malformed")
        inside = (self.groups[:-1] <= self.combinations) & (self.combinations < self.groups[1:])
        first = self.combinations[:, 0]
        require(inside.all() and (np.diff(first) >= 0).all(), "a tag's class is out of place")
        require_indices(self.usual, len(self.upos), "a tag")
        require_indices(self.exceptions.values, len(self.upos), "a tag")
        self.starts = np.searchsorted(first, np.arange(self.groups[1] + 1)).astype(np.int32)
        self.upos_class = {tag: c for c, tag in enumerate(self.decisions[0])}
        self.xpos_class = {tag: c for c, tag in enumerate(self.decisions[1], int(self.groups[1]))}
        self.filled = [column.count(BLANK) < len(column) for column in bundles]
        self._strings = [np.array(column, object) for column in bundles]
        usual = zip(*(column[self.usual] for column in self._strings))
        self._atoms = np.array([self._atoms_of(*bundle) for bundle in usual], np.uint32)

    def spell_out(self, batch: Batch, combinations: I32) -> Tags:
        bundles = self.usual[combinations]
        if self.exceptions.keys.size:
            exceptional = self.exceptions.get(exception_keys(batch, combinations))
            bundles = np.where(exceptional < 0, bundles, exceptional)
        return Tags(*(column[bundles].tolist() for column in self._strings))

    def mark_combinations(self, batch: Batch, combinations: I32) -> None:
        _mark(batch, self._atoms.take(combinations, axis=0))

    def mark_tags(self, batch: Batch, tags: Tags) -> None:
        """Write the atoms of any tags, also of those that the treebank lacks."""
        distinct: dict[tuple[str, ...], int] = {}
        rows = [distinct.setdefault(bundle, len(distinct)) for bundle in zip(*tags)]
        _mark(batch, np.array([self._atoms_of(*bundle) for bundle in distinct], np.uint32)[rows])

    def _atoms_of(self, upos: str, xpos: str, feats: str) -> list[int]:
        """`tag_class`, then `TAG_ATOMS`. A column that training never saw is ignored."""
        xpos = xpos if xpos in self.xpos_class else BLANK
        feats = feats if self.filled[2] else BLANK
        if self.filled[0]:
            tag_class = self.upos_class.get(upos, 63) % 64
        else:
            upos, tag_class = xpos, self.xpos_class.get(xpos, 63) % 64
        values = dict(pair.partition("=")[::2] for pair in feats.lower().split("|"))
        joined = {
            atom: "|".join([values.get(name, "") for name in names])
            for atom, names in _ATTRIBUTES.items()
        }
        fine = f"{upos} {xpos} {joined['case']} {values.get('verbform', '')}"
        tag_class |= VERB * upos.startswith("V") | CONJUNCTION * upos.startswith(("CC", "CONJ"))
        texts = (upos, xpos, fine, f"{upos} {feats}", *joined.values())
        return [tag_class, *map(hash_text, texts)]


def _mark(batch: Batch, atoms: U32) -> None:
    batch["tag_class"][:] = atoms[:, 0]
    batch.atoms[:, _COLUMNS] = atoms[:, 1:]
