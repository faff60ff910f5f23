"""Feature templates, from their text to what the kernels take.

A template is a list of atoms such as `h.upos d-1.word dist`: the tag of the head, the word
before the dependent, and a property of the part's shape. Models store this text.
"""

import re
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from tridep.arrays import F32, I16
from tridep.core.batch import COLUMN
from tridep.errors import require
from tridep.kernels.dependency.scorer import PART_ROLES, SHAPES, Scorer
from tridep.kernels.hashing import hash_text
from tridep.kernels.keys import KeyMaker

ARITY = 6
LANES = 8
MOST_TEMPLATES = 256  # so that 8-bit weights sum within 16 bits
_ATOM = re.compile(r"([a-z][a-z0-9]*)([+-][0-9])?\.(\w+)")


class Atom(NamedTuple):
    role: int
    offset: int
    column: int


def compile_keys(
    templates: Sequence[str], roles: Sequence[str] = "w", column: Mapping[str, int] = COLUMN
) -> KeyMaker:
    """One key for each template, over the words that fill `roles`."""
    require(0 < len(templates) <= MOST_TEMPLATES, "a classifier has too few or too many templates")
    return _key_maker([(text, _atoms(text.split(), roles, column)) for text in templates])


def shortest_first(templates: Sequence[str]) -> list[str]:
    """For a sum of integers, which has no order. Eight keys take as long as their longest."""
    return sorted(templates, key=lambda text: text.count(" "))


class PartTemplates:
    """The templates of the graph parser, by kind of part: see `PART_ROLES` and `SHAPES`."""

    def __init__(self, templates: Mapping[str, Sequence[str]]) -> None:
        require(templates.get("arc") and set(templates) <= set(PART_ROLES), "a part is unknown")
        self.counts = [len(templates.get(kind, ())) for kind in PART_ROLES]
        require(max(self.counts) <= MOST_TEMPLATES, "a parser has too many templates")
        keys, shape_masks = [], []
        for kind, roles in PART_ROLES.items():
            for role in range(len(roles)):
                for text in templates.get(kind, ()):
                    names = [name for name in text.split() if name not in SHAPES]
                    shapes = [name for name in text.split() if name in SHAPES]
                    atoms = [a._replace(role=0) for a in _atoms(names, roles) if a.role == role]
                    # Templates that differ only by `dir` and `dist` share a cache line.
                    seed = [kind, str(role), *names, *sorted(set(shapes) - {"dir", "dist"})]
                    keys.append((" ".join(seed), atoms))
                    shape_masks.append(reduce(or_, map(SHAPES.__getitem__, shapes), 0))
        self.maker = _key_maker(keys)
        self.shape_masks = np.array(shape_masks, np.uint32)

    def scorer(self, weights: I16 | F32, scale: float = 1.0) -> Scorer:
        return Scorer(self.maker, self.shape_masks, self.counts, weights, scale)


def _atoms(
    names: Sequence[str], roles: Sequence[str], column: Mapping[str, int] = COLUMN
) -> list[Atom]:
    atoms = []
    for name in names:
        match = _ATOM.fullmatch(name)
        require(match and match[1] in roles and match[3] in column, f"{name!r} is no atom")
        assert match
        atoms.append(Atom(roles.index(match[1]), int(match[2] or 0), column[match[3]]))
    return atoms


def _key_maker(keys: Sequence[tuple[str, list[Atom]]]) -> KeyMaker:
    """`keys` holds the text that seeds each key, and its atoms."""
    arity = max(len(atoms) for _, atoms in keys)
    require(0 < arity <= ARITY, f"a template must join 1 to {ARITY} atoms of one word")
    distinct = sorted({atom for _, atoms in keys for atom in atoms})
    slots = {atom: slot for slot, atom in enumerate(distinct, 1)}
    table = np.zeros((arity, len(keys) + -len(keys) % LANES), np.int32)
    seeds = np.zeros(table.shape[1], np.uint32)
    for index, (text, atoms) in enumerate(keys):
        seeds[index] = hash_text(text)
        for place, atom in enumerate(atoms):
            table[place, index] = slots[atom]
    return KeyMaker(np.array(distinct, np.int32), table, seeds, len(keys))


def listed(text: str) -> list[str]:
    """Templates from text that has commas or line ends between them.

    One that ends in `*` stands for two: with the direction, and with the distance too.
    """
    templates = []
    for entry in re.split(r"[,\n]", text):
        names = " ".join(entry.removesuffix("*").split())
        if entry.endswith("*"):
            templates += [f"{names} dir", f"{names} dist"]
        elif names:
            templates.append(names)
    return templates
