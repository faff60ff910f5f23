"""The tags of a treebank: as strings, as the classes of several decisions, and as atoms."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tridep.arrays import I16, I32, U32
from tridep.core.batch import COLUMN, Batch
from tridep.core.checks import require_cells, require_indices
from tridep.core.key_map import KeyMap
from tridep.errors import require
from tridep.kernels.atoms import CONJUNCTION_FLAG, TAG_ATOMS, VERB_FLAG
from tridep.kernels.columns import number_rows, pick
from tridep.kernels.hashing import hash_text
from tridep.kernels.text.tagging import TagTable
from tridep.sentence import BLANK

_COLUMNS = slice(COLUMN[TAG_ATOMS[0]], COLUMN[TAG_ATOMS[-1]] + 1)
KEY_STEP = np.uint32(0x9E3779B1)  # between a word's exceptions for two combinations
REMEMBERED_BUNDLES = 10_000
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
    """As `exception_key` in the kernel."""
    return batch["lower"] + combinations.astype(np.uint32) * KEY_STEP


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
    table: TagTable = field(init=False)
    upos_class: dict[str, int] = field(init=False)
    xpos_class: dict[str, int] = field(init=False)
    filled: list[bool] = field(init=False)  # which of the three columns the treebank fills
    _atoms: U32 = field(init=False)
    _remembered: dict[tuple[str, ...], list[int]] = field(init=False, compare=False)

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
        self.upos_class = {tag: c for c, tag in enumerate(self.decisions[0])}
        self.xpos_class = {tag: c for c, tag in enumerate(self.decisions[1], int(self.groups[1]))}
        self.filled = [column.count(BLANK) < len(column) for column in bundles]
        self._remembered = {}
        usual = [self._remember(tuple(each[b] for each in bundles)) for b in self.usual.tolist()]
        self._atoms = np.array(usual, np.uint32)
        starts = np.searchsorted(first, np.arange(self.groups[1] + 1)).astype(np.int32)
        bundling = self.usual, self.exceptions.index, self.exceptions.values
        symbol = self.upos_class.get("SYM", -1)
        self.table = TagTable(
            self.groups, self.combinations, starts, self._atoms, *bundling, symbol
        )

    def choose(self, batch: Batch, scores: I16, doubt: float) -> None:
        """Tag the batch by these scores, as a pass of the tagger does."""
        self.table.choose(batch.atoms, scores, doubt)

    def spell_out(self, batch: Batch) -> Tags:
        """The tags of a tagged batch."""
        bundles = batch["bundle"]
        return Tags(pick(self.upos, bundles), pick(self.xpos, bundles), pick(self.feats, bundles))

    def mark_combinations(self, batch: Batch, combinations: I32) -> None:
        batch.atoms[:, _COLUMNS] = self._atoms.take(combinations, axis=0)

    def mark_tags(self, batch: Batch, tags: Tags) -> None:
        """Write the atoms of any tags, also of those that the treebank lacks."""
        distinct, rows = number_rows(tags)
        atoms = [self._remembered.get(bundle) or self._remember(bundle) for bundle in distinct]
        batch.atoms[:, _COLUMNS] = np.array(atoms, np.uint32).take(rows, axis=0)

    def _remember(self, bundle: tuple[str, ...]) -> list[int]:
        if len(self._remembered) >= REMEMBERED_BUNDLES:
            self._remembered.clear()
        return self._remembered.setdefault(bundle, self._atoms_of(*bundle))

    def _atoms_of(self, upos: str, xpos: str, feats: str) -> list[int]:
        """The `TAG_ATOMS`. A column that training never saw is ignored."""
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
        tag_class |= VERB_FLAG * upos.startswith("V")
        tag_class |= CONJUNCTION_FLAG * upos.startswith(("CC", "CONJ"))
        texts = (upos, xpos, fine, f"{upos} {feats}", *joined.values())
        return [tag_class, *map(hash_text, texts)]
